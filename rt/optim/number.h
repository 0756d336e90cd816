/* Integers and floats of every width, handled alike.
 *
 * A number's bits are those in memory, except that a long double loses its explicit integer bit and
 * becomes an ordinary IEEE format of 79 bits. Its ordinal is its rank among the values of its
 * format: neighbouring floats differ by one, -0 is -1, and the NaNs lie beyond the infinities. */
#ifndef CM_OPTIM_NUMBER_H
#define CM_OPTIM_NUMBER_H

#include "rt/common/bits.h"
#include "rt/optim/numeric.h"

/* Aligned, so that it is copied as one word and not byte by byte. */
struct cm_format {
    _Alignas(4) uint8_t width;
    uint8_t mantissa; /* 0 for an integer */
    bool is_signed;
};

#define CM_DOUBLE ((struct cm_format){64, 52, true})

/* The sizes of floats that ordinary callers pass, besides 0. */
#define CM_LEAST_ORDINARY 1e-9
#define CM_MOST_ORDINARY 1e9

static inline struct cm_format cm_float_format(unsigned width)
{
    unsigned mantissa = width == 64   ? 52
                        : width == 32 ? 23
                        : width == 80 ? 63
                        : width == 16 ? 10
                                      : 112;
    return (struct cm_format){(uint8_t)(width == 80 ? 79 : width), (uint8_t)mantissa, true};
}

/* Ordinals are signed, so the widest unsigned type is ordered as its signed twin. */
static inline struct cm_format cm_integer_format(unsigned width, bool is_signed)
{
    return (struct cm_format){(uint8_t)width, 0, is_signed || width == 128};
}

static inline cm_bits cm_sign_bit(struct cm_format format)
{
    return (cm_bits)1 << (format.width - 1);
}

static inline cm_bits cm_infinity_bits(struct cm_format format)
{
    return cm_sign_bit(format) - ((cm_bits)1 << format.mantissa);
}

static inline int cm_exponent_bias(struct cm_format format)
{
    return (1 << (format.width - format.mantissa - 2)) - 1;
}

static inline cm_bits cm_from_memory(struct cm_format format, cm_bits bits)
{
    return format.width == 79 ? bits >> 64 << 63 | (bits & INT64_MAX) : bits;
}

static inline cm_bits cm_to_memory(struct cm_format format, cm_bits bits)
{
    if (format.width != 79)
        return bits;
    cm_bits is_normal = (bits & cm_infinity_bits(format)) != 0;
    return bits >> 63 << 64 | is_normal << 63 | (bits & INT64_MAX);
}

static inline cm_integer cm_ordinal(struct cm_format format, cm_bits bits)
{
    if (format.width == 64 && format.mantissa)
        return (int64_t)bits < 0 ? (int64_t)bits ^ INT64_MAX : (int64_t)bits;
    if (!format.is_signed)
        return (cm_integer)bits;
    cm_integer value = cm_bits_signed(bits, format.width);
    return format.mantissa && value < 0 ? value ^ (cm_integer)(cm_sign_bit(format) - 1) : value;
}

static inline cm_bits cm_ordinal_bits(struct cm_format format, cm_integer ordinal)
{
    if (format.width == 64 && format.mantissa)
        return (uint64_t)(ordinal < 0 ? (int64_t)ordinal ^ INT64_MAX : (int64_t)ordinal);
    if (format.mantissa && ordinal < 0)
        ordinal ^= (cm_integer)(cm_sign_bit(format) - 1);
    return (cm_bits)ordinal & cm_bits_mask(format.width);
}

static inline cm_bits cm_gap(cm_integer a, cm_integer b)
{
    return a > b ? (cm_bits)a - (cm_bits)b : (cm_bits)b - (cm_bits)a;
}

static inline double cm_gap_size(cm_bits gap)
{
    return gap <= INT64_MAX ? (double)(int64_t)gap
                            : (double)(uint64_t)(gap >> 64) * 0x1p64 + (double)(uint64_t)gap;
}

/* Saturates. */
cm_integer cm_ordinal_add(cm_integer a, cm_integer b);
/* Rounds to nearest and saturates; a NaN gives 0. */
cm_integer cm_round(double value);

/* The nearest number of another format. An integer that does not fit wraps, as in C. */
cm_bits cm_convert(struct cm_format from, cm_bits bits, struct cm_format to);

static inline double cm_real(struct cm_format format, cm_bits bits)
{
    if (format.mantissa != 52)
        bits = cm_convert(format, bits, CM_DOUBLE);
    return cm_bits_double((uint64_t)bits);
}

static inline cm_bits cm_real_bits(struct cm_format format, double value)
{
    cm_bits bits = cm_double_bits(value);
    return format.mantissa == 52 ? bits : cm_convert(CM_DOUBLE, bits, format);
}

/* a - b, and a + change. For a float wider than a double, a small difference keeps the digits that
 * a double would lose. */
double cm_difference(struct cm_format format, cm_bits a, cm_bits b);
cm_bits cm_sum(struct cm_format format, cm_bits a, double change);

/* The nearest float with no more than `kept` bits after its leading one. */
cm_bits cm_shorten(struct cm_format format, cm_bits bits, unsigned kept);

#endif
