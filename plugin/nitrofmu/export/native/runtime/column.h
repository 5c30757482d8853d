/* Four numbers that are worked on alike: in one register where the compiler may use AVX, else one by one. */
#ifndef COLUMN_H
#define COLUMN_H

#if defined(__GNUC__) && defined(__FMA__)
#include <immintrin.h>
typedef __m256d Column;
#define LANE(a, i) (a)[i]
static inline Column column(double a, double b, double c, double d) { return _mm256_setr_pd(a, b, c, d); }
static inline Column column_at(const double *from) { return _mm256_loadu_pd(from); }
static inline void column_store(double *to, Column a) { _mm256_storeu_pd(to, a); }
static inline Column column_sum(Column a, Column b) { return a + b; }
static inline Column column_times(Column a, double b) { return a * b; }
static inline Column column_plus(Column a, Column b, double c) { return _mm256_fmadd_pd(b, _mm256_set1_pd(c), a); }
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
