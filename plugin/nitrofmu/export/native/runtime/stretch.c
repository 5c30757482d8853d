/* Many FMI 2 steps in one call, which spares the fused engine four calls from Python for each. No exported FMU has it. */
#include <string.h>

#include "fmi2Functions.h"
#include "instance.h"

/* As fmi2GetReal, for settings, states, discretes and outputs. What is not finite is left for that to report. */
static bool read_row(Instance *m, const Reference references[], size_t count, double row[]) {
    double *all = m->changes, sum = 0.0; /* free, as only an exported FMU has directional derivatives */
    if (!values_view(m)) return false;
    memcpy(all, m->solver.now.v, N_SETTINGS * sizeof *all);
    memcpy(all + FIRST_STATE, m->x, N_STATES * sizeof *all);
    memcpy(all + FIRST_DISCRETE, m->d, N_DISCRETES * sizeof *all);
    memcpy(all + FIRST_OUTPUT, values_outputs(m), N_OUTPUTS * sizeof *all);
    for (size_t i = 0; i < count; i++) sum += row[i] = all[references[i]];
    return isfinite(sum) || values_get(m, references, count, row) == STATUS_OK;
}

/* Steps from `time` to each of `ends`, in seconds. After a step it sets the inputs to row `pieces[i]` of `table`, unless
   that is negative, and then, if `reads[i]`, adds the outputs to `rows`. Returns how many steps succeeded. */
FMI2_Export size_t nitrofmuStretch(fmi2Component c, double time, size_t count, const double ends[], const int pieces[],
                                   const char reads[], const fmi2ValueReference inputs[], size_t n_inputs,
                                   const double table[], const fmi2ValueReference outputs[], size_t n_outputs,
                                   double rows[]) {
    for (size_t i = 0; i < count; time = ends[i++]) {
        if (fmi2DoStep(c, time, ends[i] - time, fmi2False) > fmi2Warning) return i;
        if (pieces[i] >= 0 && fmi2SetReal(c, inputs, n_inputs, table + pieces[i] * n_inputs) > fmi2Warning) return i;
        if (!reads[i]) continue;
        if (!read_row(c, outputs, n_outputs, rows)) return i;
        rows += n_outputs;
    }
    return count;
}
