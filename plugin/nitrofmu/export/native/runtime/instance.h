/* An instance of the FMU, whatever the FMI version. Time is in seconds here.

   A call that is refused logs its reason and changes nothing. Only a step that fails ends the simulation. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include <stddef.h>
#include <stdint.h>

#include "solver.h"

/* The host's solver may undershoot zero by its tolerance. This share of a nominal size is more than that. */
#define UNDERSHOOT 0.01

/* After an event the states are reported as changed, to the values that they had. The derivatives have jumped, and
   some hosts restart their solver only on this report. */
#define RESTART_SOLVER (N_CONTINUOUS > 0)

/* Both FMI versions number these alike. */
typedef enum { STATUS_OK, STATUS_WARNING, STATUS_DISCARD, STATUS_ERROR } Status;

typedef enum {
    INSTANTIATED = 1,
    INITIALISING = 2,
    STEPPING = 4,
    AT_EVENT = 8,
    CONTINUOUS = 16,
    TERMINATED = 32,
    BROKEN = 64,
    STARTING = INSTANTIATED | INITIALISING,
    EXCHANGING = AT_EVENT | CONTINUOUS,
    ANY_MODE = 127
} Mode;

typedef uint32_t Reference;
typedef void (*Callback)(void);

/* With the solver's point, all that a saved state holds. */
typedef struct {
    int32_t mode, exchange, stepped, warned;
    int32_t begun;   /* the time has moved, so the start values are spent */
    int32_t updated; /* in model exchange, the host has handled an event */
    double time;
    double armed; /* in model exchange, the day of the last event */
    double starts[N_STARTS];
} Progress;

typedef enum { LOG_NOTHING, LOG_ERRORS, LOG_WARNINGS, LOG_ALL } Logs;

typedef struct {
    const char *name;
    void *environment;
    Callback logger;
    int logs;
} Host;

typedef struct {
    Host host;
    Progress progress;
    Solver solver;

    /* What a reader sees, worked out when it is first asked for. */
    bool has_view, has_outputs, has_slopes;
    double x[N_STATES + 1], d[N_DISCRETES + 1], outputs[N_OUTPUTS + 1], slopes[N_STATES + 1];
    double changes[N_VARIABLES + 1], slope_changes[N_STATES + 1];
} Instance;

/* The FMI layer supplies this one. */
void host_log(const Host *host, Status status, const char *category, const char *message);

/* instance.c */
Status report(const Host *host, Status status, const char *format, ...);
bool allowed(Instance *m, int modes, const char *call);
bool given(Instance *m, const void *pointer, const char *call);
Status unsupported(Instance *m, const char *call);
Status no_such_type(Instance *m, size_t count, const char *call);
Status instance_failed(Instance *m);
void instance_moved(Instance *m);
void instance_restart_discretes(Instance *m);
Instance *instance_new(Host host, const char *guid, bool exchange);
Status instance_reset(Instance *m);
Status instance_choose_logs(Instance *m, bool on, size_t count, const char *const categories[]);
Status instance_setup(Instance *m, bool has_tolerance, double tolerance, double time);
Status instance_enter(Instance *m, int from, Mode to, const char *call);
Status instance_settle_start(Instance *m);
Status instance_exit_initialisation(Instance *m);
Status instance_step(Instance *m, double time, double size);

/* values.c */
bool values_view(Instance *m);
const double *values_outputs(Instance *m);
const double *values_slopes(Instance *m);
bool values_accept(int mode, Reference reference, double value);
Status values_get(Instance *m, const Reference references[], size_t count, double values[]);
Status values_set(Instance *m, const Reference references[], size_t count, const double values[]);
Status values_differentiate(Instance *m, const Reference unknowns[], size_t n_unknowns, const Reference knowns[],
                            size_t n_knowns, const double seed[], double result[]);

/* exchange.c */
double exchange_indicator(Instance *m);
Status exchange_set_time(Instance *m, double time);
Status exchange_set_states(Instance *m, const double x[], size_t count);
Status exchange_get_states(Instance *m, double x[], size_t count);
Status exchange_get_nominals(Instance *m, double nominals[], size_t count);
Status exchange_get_derivatives(Instance *m, double derivatives[], size_t count);
Status exchange_get_indicators(Instance *m, double indicators[], size_t count);
Status exchange_complete_step(Instance *m, bool *event);
Status exchange_update(Instance *m, bool *has_next, double *next);

/* saving.c */
Status saving_get(Instance *m, void **state);
Status saving_set(Instance *m, const void *state);
Status saving_free(Instance *m, void **state);
Status saving_size(Instance *m, size_t *size);
Status saving_serialise(Instance *m, const void *state, void *bytes, size_t size);
Status saving_deserialise(Instance *m, const void *bytes, size_t size, void **state);

#endif
