/* Four numbers that are worked on alike: as one vector where the compiler may use AVX2, else one by one. */
#ifndef COLUMN_H
#define COLUMN_H

#include <math.h>

#if defined(__GNUC__) && defined(__AVX2__) && defined(__FMA__)
typedef double Column __attribute__((vector_size(32)));
typedef double LooseColumn __attribute__((vector_size(32), aligned(8), may_alias));
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define LANE(a, i) (a)[i]
#define column(a, b, c, d) ((Column){a, b, c, d})
#define COLUMN_AT(first) (*(LooseColumn *)&(first))
#define column_at(from) COLUMN_AT(*(from))
#define column_store(to, a) (COLUMN_AT(*(to)) = (a))
#define column_sum(a, b) ((a) + (b))
#define column_times(a, b) ((a) * (b))
#define column_plus(a, b, c) column_fused(a, b, column_of(c))
ALWAYS_INLINE Column column_of(double a) { return column(a, a, a, a); }

/* a + b c and a - b c. These do without immintrin.h, which is slow to compile. */
#if !defined(__clang__)
#define column_fused(a, b, c) __builtin_ia32_vfmaddpd256(b, c, a)
#define column_less(a, b, c) __builtin_ia32_vfnmaddpd256(b, c, a)
#elif __has_builtin(__builtin_elementwise_fma)
#define column_fused(a, b, c) __builtin_elementwise_fma((Column)(b), (Column)(c), (Column)(a))
#define column_less(a, b, c) column_fused(a, -(b), c)
#else
#define column_fused(a, b, c) ((a) + (b) * (c))
#define column_less(a, b, c) ((a) - (b) * (c))
#endif

/* Only equations that are printed in lanes need the rest. */
typedef __typeof__((Column){0} < (Column){0}) Mask;
#define column_where(mask, a) ((Column)((mask) & (Mask)(a)))
#define column_truth(mask) column_where(mask, column(1.0, 1.0, 1.0, 1.0))
#define column_abs(a) column_where(~(Mask)column(-0.0, -0.0, -0.0, -0.0), a)
ALWAYS_INLINE Column column_choice(Mask mask, Column a, Column b) {
    return (Column)((mask & (Mask)a) | (~mask & (Mask)b));
}
ALWAYS_INLINE Column column_sign(Column a) { return column_truth(a > 0.0) - column_truth(a < 0.0); }

/* glibc's libmvec comes with -lm, but not under Zig. */
#if defined(__x86_64__) && __GLIBC_MINOR__ >= 22 && !defined(__clang__)
Column _ZGVdN4v_exp(Column);
#define column_exp _ZGVdN4v_exp
#else
ALWAYS_INLINE Column column_exp(Column a) { return column(exp(a[0]), exp(a[1]), exp(a[2]), exp(a[3])); }
#endif

#else
typedef struct {
    double lanes[4];
} Column;
#define LANE(a, i) (a).lanes[i]
static inline Column column(double a, double b, double c, double d) { return (Column){{a, b, c, d}}; }
static inline Column column_at(const double *from) { return column(from[0], from[1], from[2], from[3]); }
static inline void column_store(double *to, Column a) {
    for (int i = 0; i < 4; i++) to[i] = LANE(a, i);
}
static inline Column column_sum(Column a, Column b) {
    for (int i = 0; i < 4; i++) LANE(a, i) += LANE(b, i);
    return a;
}
static inline Column column_times(Column a, double b) {
    for (int i = 0; i < 4; i++) LANE(a, i) *= b;
    return a;
}
static inline Column column_plus(Column a, Column b, double c) { return column_sum(a, column_times(b, c)); }
#endif

#endif
