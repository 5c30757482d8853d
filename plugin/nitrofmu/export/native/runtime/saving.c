/* Saved states. Serialised, one is its own bytes followed by their checksum. */
#include <stdlib.h>
#include <string.h>

#include "instance.h"

typedef struct {
    char guid[(sizeof GUID + 7) / 8 * 8]; /* fills its words, so that no byte is padding */
    Progress progress;
    Point point;
} Saved;

#define SERIALISED_SIZE (sizeof(Saved) + sizeof(uint64_t))

/* FNV-1a */
static uint64_t checksum(const void *saved) {
    uint64_t hash = 14695981039346656037u;
    for (size_t i = 0; i < sizeof(Saved); i++) hash = (hash ^ ((const unsigned char *)saved)[i]) * 1099511628211u;
    return hash;
}

static bool belongs(Instance *m, const Saved *saved, const char *call) {
    if (!given(m, saved, call)) return false;
    if (!memcmp(saved->guid, GUID, sizeof GUID) && saved->progress.exchange == m->progress.exchange) return true;
    report(&m->host, STATUS_ERROR, "%s was given the state of another FMU, or of its other interface.", call);
    return false;
}

static bool all_finite(const double *values, int count) {
    for (int i = 0; i < count; i++)
        if (!isfinite(values[i])) return false;
    return true;
}

static bool is_sound(const Saved *saved) {
    const Progress *progress = &saved->progress;
    const Point *point = &saved->point;
    const int mode = progress->mode, modes = ANY_MODE & ~(progress->exchange ? STEPPING : EXCHANGING);
    if (mode <= 0 || (mode & (mode - 1)) || !(mode & modes)) return false;
    const int loosest = progress->exchange ? CONTINUOUS : STEPPING;
    for (int i = 0; i < FIRST_STATE; i++)
        if (!values_accept(loosest, i, i < N_SETTINGS ? point->v[i] : progress->starts[i - N_SETTINGS])) return false;
    const double times[] = {progress->time, progress->armed, point->t, point->h};
    return all_finite(times, 4) && all_finite(point->x, N_STATES) && all_finite(point->d, N_DISCRETES) &&
           point->h > 0.0 && point->tolerance >= TIGHTEST_TOLERANCE && point->tolerance <= LOOSEST_TOLERANCE;
}

static Saved *allocate(Instance *m) {
    Saved *saved = calloc(1, sizeof *saved);
    if (!saved) report(&m->host, STATUS_ERROR, "there is not enough memory.");
    return saved;
}

Status saving_get(Instance *m, void **state) {
    if (!given(m, state, "GetFMUState") || (*state && !belongs(m, *state, "GetFMUState"))) return STATUS_ERROR;
    Saved *saved = *state ? *state : allocate(m);
    if (!saved) return STATUS_ERROR;
    memcpy(saved->guid, GUID, sizeof GUID);
    saved->progress = m->progress;
    saved->point = m->solver.now;
    *state = saved;
    return STATUS_OK;
}

Status saving_set(Instance *m, const void *state) {
    const Saved *saved = state;
    if (!belongs(m, saved, "SetFMUState")) return STATUS_ERROR;
    m->progress = saved->progress;
    m->solver.now = saved->point;
    m->solver.prepared = false;
    instance_moved(m);
    return STATUS_OK;
}

Status saving_free(Instance *m, void **state) {
    if (!m) return STATUS_ERROR;
    if (!state || !*state) return STATUS_OK; /* the standard has a null state ignored */
    if (!belongs(m, *state, "FreeFMUState")) return STATUS_ERROR;
    free(*state);
    *state = NULL;
    return STATUS_OK;
}

Status saving_size(Instance *m, size_t *size) {
    if (!given(m, size, "SerializedFMUStateSize")) return STATUS_ERROR;
    *size = SERIALISED_SIZE;
    return STATUS_OK;
}

Status saving_serialise(Instance *m, const void *state, void *bytes, size_t size) {
    if (!belongs(m, state, "SerializeFMUState") || !given(m, bytes, "SerializeFMUState")) return STATUS_ERROR;
    if (size < SERIALISED_SIZE)
        return report(&m->host, STATUS_ERROR, "a serialised state needs %lu bytes.", (unsigned long)SERIALISED_SIZE);
    const uint64_t hash = checksum(state);
    memcpy(bytes, state, sizeof(Saved));
    memcpy((char *)bytes + sizeof(Saved), &hash, sizeof hash);
    return STATUS_OK;
}

static bool is_whole(const void *bytes, size_t size) {
    if (size < SERIALISED_SIZE) return false;
    const uint64_t hash = checksum(bytes);
    return !memcmp((const char *)bytes + sizeof(Saved), &hash, sizeof hash);
}

Status saving_deserialise(Instance *m, const void *bytes, size_t size, void **state) {
    const char *call = "DeserializeFMUState", *damaged = "the serialised state is damaged, or is another FMU's.";
    if (!given(m, bytes, call) || !given(m, state, call)) return STATUS_ERROR;
    if (!is_whole(bytes, size)) return report(&m->host, STATUS_ERROR, damaged);
    Saved *saved = allocate(m);
    if (!saved) return STATUS_ERROR;
    memcpy(saved, bytes, sizeof *saved);
    if (belongs(m, saved, call)) {
        if (is_sound(saved)) {
            *state = saved;
            return STATUS_OK;
        }
        report(&m->host, STATUS_ERROR, damaged);
    }
    free(saved);
    return STATUS_ERROR;
}
