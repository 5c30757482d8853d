/* One step of Rodas3 (Sandu et al. 1997), on a sparse LU whose order was fixed when the FMU was built. */
#include "solver.h"

#define EACH_DYNAMIC for (int i = 0; i < N_DYNAMIC; i++)
#define EACH_SUM for (int i = N_DYNAMIC; i < N_STATES; i++)

void rosenbrock_linearise(Solver *s) {
    model_linearise(s->now.t, s->now.x, s->k, s->slope, s->by_time, s->jacobian, s->of_sums, s->work);
}

#if N_GROUPS
static void factor(Solver *s, double diagonal) {
    model_factor(diagonal, s->jacobian, s->factors, s->rest, s->work);
    tiles_factor(s->rest, s->tiles);
}

static void solve(Solver *s, const double *side, double *solution) {
    model_forward(s->factors, side, s->halfway, s->work);
    tiles_solve(s->tiles, s->halfway);
    model_backward(s->factors, s->halfway, solution, s->work);
}
#else
static void factor(Solver *s, double diagonal) { model_factor(diagonal, s->jacobian, s->factors, s->work); }
static void solve(Solver *s, const double *side, double *solution) { model_solve(s->factors, side, solution, s->work); }
#endif

/* Nothing depends on a total or a mean, so their four stages reduce to one sum. */
void rosenbrock_step(Solver *s, double h) {
    double *k1 = s->stages[0], *k2 = s->stages[1], *k3 = s->stages[2], *k4 = s->stages[3], *x = s->trial;
    const double inverse = 1.0 / h, end = s->now.t + h;
    double *side = s->side, *added = s->added;
    factor(s, 2.0 * inverse);

    EACH_DYNAMIC side[i] = PLUS_PRODUCT(s->slope[i], 0.5 * h, s->by_time[i]);
    solve(s, side, k1);
    EACH_DYNAMIC {
        side[i] = PLUS_PRODUCT(PLUS_PRODUCT(side[i], h, s->by_time[i]), 4.0 * inverse, k1[i]);
        x[i] = PLUS_PRODUCT(s->now.x[i], 2.0, k1[i]);
    }
    solve(s, side, k2);

    model_slope(end, x, s->k, side, s->work);
    EACH_DYNAMIC {
        k2[i] = k1[i] - k2[i]; /* from here on, only this difference is needed */
        side[i] = PLUS_PRODUCT(side[i], inverse, k2[i]);
    }
    EACH_SUM added[i] = 4.0 * s->slope[i] - side[i];
    solve(s, side, k3);

    EACH_DYNAMIC x[i] += k3[i];
    model_slope(end, x, s->k, side, s->work);
    EACH_DYNAMIC side[i] = PLUS_PRODUCT(side[i], inverse, LESS_PRODUCT(k2[i], 8.0 / 3.0, k3[i]));
    EACH_SUM added[i] = added[i] + 3.0 * side[i] + h * s->by_time[i];
    solve(s, side, k4);

    EACH_DYNAMIC {
        k1[i] = PLUS_PRODUCT(PLUS_PRODUCT(k2[i] - k3[i], 4.0, k1[i]), 3.0, k4[i]);
        x[i] += k4[i];
        k4[i] = fabs(k4[i]) / (model_nominals[i] + fabs(x[i]));
    }
    model_sums_change(s->of_sums, k1, side + N_DYNAMIC, s->work);
    EACH_SUM x[i] = s->now.x[i] + h / 6.0 * (added[i] + side[i]);
}

/* These two work in lanes, as a single running sum would wait for itself at every term. */
#define LANES 4
#define EACH_LANE for (int lane = 0; lane < LANES; lane++)

bool rosenbrock_measure(const Solver *s, double *squares) {
    double sums[LANES] = {0.0}, parts[LANES] = {0.0};
    for (int i = 0; i + LANES <= N_STATES; i += LANES) EACH_LANE sums[lane] += s->trial[i + lane];
    for (int i = N_STATES / LANES * LANES; i < N_STATES; i++) sums[0] += s->trial[i];
    for (int i = 0; i + LANES <= N_DYNAMIC; i += LANES)
        EACH_LANE parts[lane] += ERRORS(s)[i + lane] * ERRORS(s)[i + lane];
    for (int i = N_DYNAMIC / LANES * LANES; i < N_DYNAMIC; i++) parts[0] += ERRORS(s)[i] * ERRORS(s)[i];
    *squares = parts[0] + parts[1] + parts[2] + parts[3];
    return isfinite(sums[0] + sums[1] + sums[2] + sums[3]);
}

double rosenbrock_lowest(const Solver *s) {
    double lows[LANES] = {0.0};
    for (int i = 0; i + LANES <= N_GUARDED; i += LANES) EACH_LANE lows[lane] = smaller(lows[lane], s->trial[i + lane]);
    for (int i = N_GUARDED / LANES * LANES; i < N_GUARDED; i++) lows[0] = smaller(lows[0], s->trial[i]);
    return smaller(smaller(lows[0], lows[1]), smaller(lows[2], lows[3]));
}
