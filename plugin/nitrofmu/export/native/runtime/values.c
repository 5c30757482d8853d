/* Variables by value reference, which is a position in:

   settings | starts | x | discretes | step | outputs | der(x) | time | event indicator */
#include <string.h>

#include "instance.h"

#define IS_CONTINUOUS_STATE(reference) ((reference) >= FIRST_STATE && (reference) < FIRST_STATE + N_CONTINUOUS)

const double *values_slopes(Instance *m) {
    Solver *s = &m->solver;
    if (!m->has_slopes) {
        solver_prepare(s, m->d);
        model_slope(s->now.t, s->now.x, s->k, m->slopes, s->work);
        m->has_slopes = true;
    }
    return m->slopes;
}

/* Brings m->x and m->d up to date. Outside the modes in which the host handles events, a reader sees them fired. */
bool values_view(Instance *m) {
    if (m->has_view) return true;
    Solver *s = &m->solver;
    double due;
    memcpy(m->x, s->now.x, sizeof m->x);
    memcpy(m->d, s->now.d, sizeof m->d);
    if (!(m->progress.mode & EXCHANGING) && !solver_settle(s, m->d, &due)) {
        report(&m->host, STATUS_ERROR, "the outputs cannot be computed: %s", s->failure);
        return false;
    }
    if (!m->progress.stepped)
        for (int i = N_CONTINUOUS; i < N_STATES; i++) m->x[i] = values_slopes(m)[i];
    return m->has_view = true;
}

const double *values_outputs(Instance *m) {
    Solver *s = &m->solver;
    if (!m->has_outputs) model_observe(s->now.t, m->x, s->now.v, m->d, m->outputs, s->work);
    m->has_outputs = true;
    return m->outputs;
}

static double value_of(Instance *m, int reference) {
    if (reference < N_SETTINGS) return m->solver.now.v[reference];
    if (reference < FIRST_STATE) return m->progress.starts[reference - N_SETTINGS];
    if (reference < FIRST_DISCRETE) return m->x[reference - FIRST_STATE];
    if (reference < STEP_REFERENCE) return m->d[reference - FIRST_DISCRETE];
    if (reference == STEP_REFERENCE) return m->solver.now.h;
    if (reference < FIRST_DERIVATIVE) return values_outputs(m)[reference - FIRST_OUTPUT];
    if (reference < TIME_REFERENCE) return values_slopes(m)[reference - FIRST_DERIVATIVE] / DAY;
    return reference == TIME_REFERENCE ? m->progress.time : exchange_indicator(m);
}

static bool exist(Instance *m, const Reference references[], size_t count, const void *values, const char *call) {
    if (!m || (count && !(given(m, references, call) && given(m, values, call)))) return false;
    for (size_t i = 0; i < count; i++) {
        if (references[i] < N_VARIABLES) continue;
        report(&m->host, STATUS_ERROR, "no variable has the value reference %lu.", (unsigned long)references[i]);
        return false;
    }
    return true;
}

static Status not_finite(Instance *m, Reference reference) {
    solver_fail(&m->solver, "", NOT_FINITE);
    return report(&m->host, STATUS_ERROR, "%s cannot be computed: %s", model_names[reference], m->solver.failure);
}

Status values_get(Instance *m, const Reference references[], size_t count, double values[]) {
    if (!exist(m, references, count, values, "Get") || !values_view(m)) return STATUS_ERROR;
    for (size_t i = 0; i < count; i++) {
        values[i] = value_of(m, (int)references[i]);
        if (!isfinite(values[i])) return not_finite(m, references[i]);
    }
    return STATUS_OK;
}

/* In model exchange an input may be a state of the host's, which its solver tries below zero and may leave there. */
bool values_accept(int mode, Reference reference, double value) {
    if (!isfinite(value)) return false;
    if (reference >= FIRST_STATE) return true;
    double lowest = model_lowest[reference];
    if (lowest <= 0.0 && (mode & EXCHANGING)) lowest = mode == CONTINUOUS ? -INFINITY : smaller(lowest, -UNDERSHOOT);
    return value >= lowest && value <= model_highest[reference];
}

/* Start values are taken until the time first moves, because some hosts set parameters only after initialisation. */
static bool is_settable(const Progress *progress, int reference) {
    if (reference < N_SETTINGS) return true;
    return reference < FIRST_STATE ? !progress->begun : IS_CONTINUOUS_STATE(reference) && progress->mode == CONTINUOUS;
}

Status values_set(Instance *m, const Reference references[], size_t count, const double values[]) {
    if (!allowed(m, STARTING | STEPPING | EXCHANGING, "Set") || !exist(m, references, count, values, "Set"))
        return STATUS_ERROR;
    for (size_t i = 0; i < count; i++) {
        const char *name = model_names[references[i]];
        if (!is_settable(&m->progress, (int)references[i]))
            return report(&m->host, STATUS_ERROR, "%s cannot be set now.", name);
        if (!values_accept(m->progress.mode, references[i], values[i]))
            return report(&m->host, STATUS_ERROR, "%s cannot be %.15g.", name, values[i]);
    }
    Solver *s = &m->solver;
    bool restarts = !m->progress.begun && !m->progress.updated;
    for (size_t i = 0; i < count; i++) {
        const int reference = (int)references[i];
        if (reference >= FIRST_STATE) {
            s->now.x[reference - FIRST_STATE] = values[i];
        } else if (reference >= N_SETTINGS) {
            const int index = reference - N_SETTINGS;
            restarts |= m->progress.starts[index] != values[i];
            m->progress.starts[index] = values[i];
            if (index < N_DYNAMIC) s->now.x[index] = values[i];
        } else if (s->now.v[reference] != values[i]) {
            s->now.v[reference] = values[i];
            s->prepared = false;
        }
    }
    instance_moved(m);
    if (!restarts) return STATUS_OK;
    instance_restart_discretes(m); /* what fired at the start did so on the earlier values */
    return instance_settle_start(m);
}

#if HAS_TANGENTS
/* From the changes of the knowns to those of all other variables. */
static void propagate(Instance *m) {
    Solver *s = &m->solver;
    double *all = m->changes, *dx = all + FIRST_STATE, *dd = all + FIRST_DISCRETE;
    const double dt = all[TIME_REFERENCE] / DAY;
    for (int i = 0; i < N_DYNAMIC; i++) dx[i] += all[N_SETTINGS + i];
    for (int i = 0; i < N_DISCRETES; i++) dd[i] = m->d[i] == s->now.d[i] ? all[N_SETTINGS + N_DYNAMIC + i] : 0.0;
    model_slope_tangent(s->now.t, m->x, s->now.v, m->d, dt, dx, all, dd, m->slope_changes, s->work);
    for (int i = 0; i < N_CONTINUOUS; i++) all[FIRST_DERIVATIVE + i] = m->slope_changes[i] / DAY;
    if (!m->progress.stepped)
        for (int i = N_CONTINUOUS; i < N_STATES; i++) dx[i] = m->slope_changes[i];
    model_output_tangent(s->now.t, m->x, s->now.v, m->d, dt, dx, all, dd, all + FIRST_OUTPUT, s->work);
}

static bool is_known(int mode, int reference) {
    if (reference < N_SETTINGS || reference == TIME_REFERENCE) return true;
    return reference < FIRST_STATE ? mode == INITIALISING : IS_CONTINUOUS_STATE(reference);
}
#endif

Status values_differentiate(Instance *m, const Reference unknowns[], size_t n_unknowns, const Reference knowns[],
                            size_t n_knowns, const double seed[], double result[]) {
    const char *call = "GetDirectionalDerivative";
#if HAS_TANGENTS
    if (!allowed(m, ANY_MODE & ~INSTANTIATED, call) || !exist(m, unknowns, n_unknowns, result, call) ||
        !exist(m, knowns, n_knowns, seed, call) || !values_view(m))
        return STATUS_ERROR;
    memset(m->changes, 0, sizeof m->changes);
    for (size_t i = 0; i < n_knowns; i++) {
        const char *name = model_names[knowns[i]];
        if (!is_known(m->progress.mode, (int)knowns[i]))
            return report(&m->host, STATUS_ERROR, "there is no derivative with respect to %s now.", name);
        if (!isfinite(seed[i])) return report(&m->host, STATUS_ERROR, "the seed of %s cannot be %g.", name, seed[i]);
        m->changes[knowns[i]] += seed[i];
    }
    propagate(m);
    for (size_t i = 0; i < n_unknowns; i++) {
        if (unknowns[i] > TIME_REFERENCE) return unsupported(m, "derivatives of the event indicator");
        result[i] = m->changes[unknowns[i]];
        if (!isfinite(result[i])) return not_finite(m, unknowns[i]);
    }
    return STATUS_OK;
#else
    return unsupported(m, call);
#endif
}
