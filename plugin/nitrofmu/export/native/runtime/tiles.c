/* The LU of a large plant, on the dense tiles of nitrofmu's `tiles.py`. The matrix is given with the opposite sign.
   So are L and U kept, whose products are therefore added. A row holds the tiles of L, the inverse of the diagonal
   tile, and the tiles of U times that inverse. */
#include "solver.h"

#if N_GROUPS

#define EACH(i) for (int i = 0; i < 4; i++)

static inline Column product(const double *tile, Column x) {
    return column_sum(column_plus(column_times(column_at(tile), LANE(x, 0)), column_at(tile + 4), LANE(x, 1)),
                      column_plus(column_times(column_at(tile + 8), LANE(x, 2)), column_at(tile + 12), LANE(x, 3)));
}

/* A round of Gauss and Jordan's method, on the columns. */
static inline void eliminate(Column tile[4], Column inverse[4], int k) {
    const double scale = 1.0 / LANE(tile[k], k);
    tile[k] = column_times(tile[k], scale);
    inverse[k] = column_times(inverse[k], scale);
    EACH(j) {
        if (j == k) continue;
        inverse[j] = column_plus(inverse[j], inverse[k], -LANE(tile[j], k));
        tile[j] = column_plus(tile[j], tile[k], -LANE(tile[j], k));
    }
}

/* Works out a tile by its recipe. Returns the next recipe. */
static inline const int *work_out(Column tile[4], const int *recipe, const double *rest, const double *lu) {
    const double *given = rest + recipe[0];
    EACH(j) tile[j] = column_at(given + 4 * j);
    const int *end = recipe + 2 + recipe[1];
    for (recipe += 2; recipe < end; recipe += 2) {
        const double *lower = lu + recipe[0], *upper = lu + recipe[1];
        EACH(k) EACH(j) tile[j] = column_plus(tile[j], column_at(lower + 4 * k), upper[4 * j + k]);
    }
    return end;
}

void tiles_factor(const double *restrict rest, double *restrict lu) {
    const int *recipe = model_recipes;
    double *next = lu;
    for (const int *row = model_row_lengths; row < model_row_lengths + 2 * N_GROUPS; row += 2) {
        Column tile[4], inverse[4];
        for (int left = row[0]; left; left--, next += 16) {
            recipe = work_out(tile, recipe, rest, lu);
            EACH(j) column_store(next + 4 * j, tile[j]);
        }
        recipe = work_out(tile, recipe, rest, lu);
        EACH(j) inverse[j] = column(-(j == 0), -(j == 1), -(j == 2), -(j == 3));
        eliminate(tile, inverse, 0); /* not a loop, so that the lanes are known when compiling */
        eliminate(tile, inverse, 1);
        eliminate(tile, inverse, 2);
        eliminate(tile, inverse, 3);
        EACH(j) column_store(next + 4 * j, inverse[j]);
        const double *pivot = next;
        next += 16;
        for (int right = row[1]; right; right--, next += 16) {
            recipe = work_out(tile, recipe, rest, lu);
            EACH(j) column_store(next + 4 * j, product(pivot, tile[j]));
        }
    }
}

/* `first`, plus the products of these tiles with their parts of `known`. Two sums do not wait for each other. */
static inline Column along_row(Column first, int count, const double *tile, const int *columns, const double *known) {
    Column second = column(0.0, 0.0, 0.0, 0.0);
    for (int i = 0; i < count; i++, tile += 16) {
        const double *x = known + columns[i];
        first = column_plus(column_plus(first, column_at(tile), x[0]), column_at(tile + 8), x[2]);
        second = column_plus(column_plus(second, column_at(tile + 4), x[1]), column_at(tile + 12), x[3]);
    }
    return column_sum(first, second);
}

void tiles_solve(const double *restrict lu, double *restrict y) {
    const int *row = model_row_lengths, *columns = model_columns;
    double *own = y;
    for (; own < y + 4 * N_GROUPS; own += 4, row += 2) {
        column_store(own, product(lu + 16 * row[0], along_row(column_at(own), row[0], lu, columns, y)));
        lu += 16 * (row[0] + 1 + row[1]), columns += row[0] + 1 + row[1];
    }
    while (own > y) {
        own -= 4, row -= 2;
        column_store(own, along_row(column_at(own), row[1], lu - 16 * row[1], columns - row[1], y));
        lu -= 16 * (row[0] + 1 + row[1]), columns -= row[0] + 1 + row[1];
    }
}

#endif
