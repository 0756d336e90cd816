/* The little mathematics that the search needs, without libm, which may be the code under test. */
#ifndef CM_OPTIM_NUMERIC_H
#define CM_OPTIM_NUMERIC_H

#include <emmintrin.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define CM_INFINITY __builtin_inf()
#define CM_LN2 0.6931471805599453

static inline uint64_t cm_double_bits(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double cm_bits_double(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline double cm_abs(double value)
{
    return __builtin_fabs(value);
}

static inline double cm_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double cm_max(double a, double b)
{
    return a > b ? a : b;
}

static inline bool cm_is_finite(double value)
{
    return cm_abs(value) < CM_INFINITY;
}

static inline double cm_sqrt(double value)
{
    return _mm_cvtsd_f64(_mm_sqrt_pd(_mm_set_sd(value)));
}

/* For an exponent from -1022 to 1023. */
static inline double cm_power_of_two(int exponent)
{
    return cm_bits_double((uint64_t)(exponent + 1023) << 52);
}

/* Increasing, exact at powers of two, and within 0.09 between them. For a value of at least 0. */
static inline double cm_rough_log2(double value)
{
    return (double)((int64_t)cm_double_bits(value) - (INT64_C(1023) << 52)) * 0x1p-52;
}

/* To about 9 digits, for a value of at most 0. */
static inline double cm_exp(double value)
{
    if (!(value > -700))
        return 0;
    int halvings = (int)(-value / CM_LN2);
    double rest = value + halvings * CM_LN2, sum = 1;
    for (int term = 10; term > 0; term--)
        sum = 1 + sum * rest / term;
    return sum * cm_power_of_two(-halvings);
}

#endif
