/* One step of Rodas3 (Sandu et al. 1997), on a sparse LU whose order was fixed when the FMU was built. */
#include "solver.h"

#define EACH_STATE for (int i = 0; i < N_STATES; i++)

/* The factors lie as: the diagonal, left inverted; the lower entries; the upper entries. */
static void factor(Solver *s, double diagonal) {
    double *a = s->factors;
    for (int i = 0; i < N_FACTORS; i++) a[i] = -s->jacobian[i];
    EACH_STATE a[i] += diagonal;
    const Index *target = model_targets;
    for (int p = 0; p < N_STATES; p++) {
        const Pivot *pivot = &model_pivots[p];
        const double inverse = a[pivot->index] = 1.0 / a[pivot->index];
        for (int lower = pivot->lower; lower < pivot[1].lower; lower++) {
            const double multiple = a[lower] *= inverse;
            for (int upper = pivot->upper; upper < pivot[1].upper; upper++) a[*target++] -= multiple * a[upper];
        }
    }
}

static void solve(const double *a, double *y) {
    for (int p = 0; p < N_STATES; p++) {
        const Pivot *pivot = &model_pivots[p];
        const double known = y[pivot->index];
        for (int lower = pivot->lower; lower < pivot[1].lower; lower++) y[model_partners[lower]] -= a[lower] * known;
    }
    for (int p = N_STATES - 1; p >= 0; p--) {
        const Pivot *pivot = &model_pivots[p];
        double rest = y[pivot->index];
        for (int upper = pivot->upper; upper < pivot[1].upper; upper++) rest -= a[upper] * y[model_partners[upper]];
        y[pivot->index] = rest * a[pivot->index];
    }
}

void rosenbrock_linearise(Solver *s) {
    model_linearise(s->now.t, s->now.x, s->k, s->slope, s->by_time, s->jacobian, s->work);
}

void rosenbrock_step(Solver *s, double h) {
    double *k1 = s->stages[0], *k2 = s->stages[1], *k3 = s->stages[2], *k4 = s->stages[3], *x = s->trial;
    const double inverse = 1.0 / h, end = s->now.t + h;
    factor(s, 2.0 * inverse);

    EACH_STATE k1[i] = s->slope[i] + 0.5 * h * s->by_time[i];
    solve(s->factors, k1);
    EACH_STATE k2[i] = s->slope[i] + 4.0 * inverse * k1[i] + 1.5 * h * s->by_time[i];
    solve(s->factors, k2);

    double *carried = k2;
    EACH_STATE {
        x[i] = s->now.x[i] + 2.0 * k1[i];
        carried[i] = inverse * (k1[i] - k2[i]);
    }
    model_slope(end, x, s->k, k3, s->work);
    EACH_STATE k3[i] += carried[i];
    solve(s->factors, k3);

    EACH_STATE x[i] += k3[i];
    model_slope(end, x, s->k, k4, s->work);
    EACH_STATE k4[i] = k4[i] + carried[i] - 8.0 / 3.0 * inverse * k3[i];
    solve(s->factors, k4);

    EACH_STATE x[i] += k4[i];
    for (int i = 0; i < N_DYNAMIC; i++) k4[i] = fabs(k4[i]) / (model_nominals[i] + fabs(x[i]));
}
