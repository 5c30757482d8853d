/* The built-in solver. Time is in days here.

   v  parameters and inputs      d  discretes      k  what the derivatives need from v and d
   x  states that must stay positive, signed states, totals, then the means over a step

   Every array has a spare element, because C has no empty arrays. */
#ifndef SOLVER_H
#define SOLVER_H

#include <stdbool.h>

#include "model.h"

#define MESSAGE_SIZE 1024

typedef struct {
    double t, h, tolerance;
    double v[N_SETTINGS + 1], x[N_STATES + 1], d[N_DISCRETES + 1];
} Point;

typedef struct {
    double due;    /* the next time at which an event becomes possible */
    double level;  /* above zero if an event is ready */
    int failed;    /* 0, or the number from 1 of a check that fails */
} Outlook;

typedef struct {
    Point now;
    char failure[MESSAGE_SIZE];

    bool prepared; /* k belongs to now.v and to prepared_d. Clear it when now.v changes. */
    double k[N_CONSTANTS], prepared_d[N_DISCRETES + 1];

    double slope[N_STATES + 1], by_time[N_STATES + 1], jacobian[N_JACOBIAN + 1], factors[N_FACTORS + 1];
    double of_sums[N_OF_SUMS + 1], added[N_STATES + 1]; /* the Jacobian of the totals and means, and their gain */
    double side[N_STATES + 1], stages[4][N_STATES + 1], trial[N_STATES + 1], crossed[N_STATES + 1], work[N_WORK + 1];
#if N_GROUPS
    double rest[N_REST], tiles[N_IN_TILES], halfway[N_HALFWAY];
#endif
} Solver;

/* Those that return a bool leave the reason for a false in `failure`. */
bool solver_advance(Solver *s, double end);
bool solver_settle(Solver *s, double *d, double *due);
bool solver_fail(Solver *s, const char *subject, const char *reason);
Outlook solver_outlook(Solver *s, double armed, double t, const double *x, const double *d);
void solver_prepare(Solver *s, const double *d);
int solver_guarded(const Solver *s);

/* In tables.c. Gives the discretes that follow a table their values from that time on. */
void tables_look_up(double t, double *d);

/* In tiles.c. They factorise what `model_factor` leaves of a large plant's matrix, and solve with it in place. */
void tiles_factor(const double *restrict rest, double *restrict lu);
void tiles_solve(const double *restrict lu, double *restrict y);

/* In rosenbrock.c. A step starts from the last linearisation, and leaves its end in `trial` and its error in ERRORS. */
void rosenbrock_linearise(Solver *s);
void rosenbrock_step(Solver *s, double h);
/* Adds up the squared errors, and says whether `trial` is finite. */
bool rosenbrock_measure(const Solver *s, double *squares);
/* The lowest of zero and the states in `trial` that must stay positive. */
double rosenbrock_lowest(const Solver *s);
#define ERRORS(s) ((s)->stages[3])

#endif
