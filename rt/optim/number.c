#include "rt/optim/number.h"

#define LARGEST ((cm_integer)(~(cm_bits)0 >> 1))

cm_integer cm_ordinal_add(cm_integer a, cm_integer b)
{
    cm_integer sum;
    if (__builtin_add_overflow(a, b, &sum))
        return b > 0 ? LARGEST : -LARGEST - 1;
    return sum;
}

cm_integer cm_round(double value)
{
    if (cm_abs(value) < 0x1p62)
        return _mm_cvtsd_si64(_mm_set_sd(value));
    if (cm_abs(value) < 0x1p127)
        return (cm_integer)value;
    return value > 0 ? LARGEST : value < 0 ? -LARGEST : 0;
}

/* A finite number: its sign, and `digits` times two to the `exponent`. */
struct parts {
    bool is_negative;
    cm_bits digits;
    int exponent;
};

static int bit_length(cm_bits bits)
{
    uint64_t high = (uint64_t)(bits >> 64), low = (uint64_t)bits;
    return high ? 128 - __builtin_clzll(high) : low ? 64 - __builtin_clzll(low) : 0;
}

/* Multiplies by two to the `shift`, and rounds. */
static cm_bits scale(cm_bits digits, int shift)
{
    if (shift >= 128 || shift < -128)
        return 0;
    return shift >= 0 ? digits << shift : ((digits >> (-shift - 1)) + 1) >> 1;
}

static struct parts split(struct cm_format format, cm_bits bits)
{
    if (!format.mantissa) {
        cm_integer value = cm_ordinal(format, bits);
        return (struct parts){value < 0, cm_gap(value, 0), 0};
    }
    int field = (int)((bits & cm_infinity_bits(format)) >> format.mantissa);
    cm_bits digits = (bits & cm_bits_mask(format.mantissa)) | (cm_bits)(field > 0)
                                                                  << format.mantissa;
    return (struct parts){(bits & cm_sign_bit(format)) != 0, digits,
                          (field ? field : 1) - cm_exponent_bias(format) - format.mantissa};
}

static cm_bits float_magnitude(struct cm_format format, struct parts parts)
{
    if (parts.digits == 0)
        return 0;
    int bias = cm_exponent_bias(format);
    int field = bit_length(parts.digits) - 1 + parts.exponent + bias;
    if (field > 2 * bias)
        return cm_infinity_bits(format);
    field = field < 1 ? 1 : field;
    /* The leading digit carries into the exponent field. */
    return ((cm_bits)(field - 1) << format.mantissa) +
           scale(parts.digits, parts.exponent - (field - bias - format.mantissa));
}

static cm_bits convert_special(struct cm_format from, cm_bits bits, struct cm_format to)
{
    if (!to.mantissa)
        return 0;
    bool is_nan = (bits & cm_bits_mask(from.mantissa)) != 0;
    return (bits & cm_sign_bit(from) ? cm_sign_bit(to) : 0) | cm_infinity_bits(to) |
           (cm_bits)is_nan << (to.mantissa - 1);
}

static bool convert_in_hardware(struct cm_format from, cm_bits *bits, struct cm_format to)
{
    float narrow;
    uint32_t narrow_bits = (uint32_t)*bits;
    if (from.mantissa == 23 && to.mantissa == 52) {
        memcpy(&narrow, &narrow_bits, sizeof narrow);
        *bits = cm_double_bits(narrow);
        return true;
    }
    if (from.mantissa == 52 && to.mantissa == 23) {
        narrow = (float)cm_bits_double((uint64_t)*bits);
        memcpy(&narrow_bits, &narrow, sizeof narrow);
        *bits = narrow_bits;
        return true;
    }
    return from.mantissa && from.mantissa == to.mantissa;
}

cm_bits cm_convert(struct cm_format from, cm_bits bits, struct cm_format to)
{
    if (convert_in_hardware(from, &bits, to))
        return bits;
    if (from.mantissa && (bits & cm_infinity_bits(from)) == cm_infinity_bits(from))
        return convert_special(from, bits, to);
    struct parts parts = split(from, bits);
    if (to.mantissa)
        return (parts.is_negative ? cm_sign_bit(to) : 0) | float_magnitude(to, parts);
    cm_bits magnitude = scale(parts.digits, parts.exponent);
    return (parts.is_negative ? -magnitude : magnitude) & cm_bits_mask(to.width);
}

/* The distance between the floats around this one, if `change` is small enough to be counted in
 * such steps and a double would lose part of it; otherwise 0. */
static double fine_step(struct cm_format format, cm_bits bits, double change)
{
    if (format.mantissa <= CM_DOUBLE.mantissa)
        return 0;
    double power = cm_real(format, bits & cm_infinity_bits(format));
    bool is_small = cm_is_finite(power) && cm_abs(change) < power * 0x1p-20;
    return is_small ? power * cm_power_of_two(-format.mantissa) : 0;
}

double cm_difference(struct cm_format format, cm_bits a, cm_bits b)
{
    double rough = cm_real(format, a) - cm_real(format, b), step = fine_step(format, a, rough);
    return step > 0 ? step * (double)(cm_ordinal(format, a) - cm_ordinal(format, b)) : rough;
}

cm_bits cm_sum(struct cm_format format, cm_bits a, double change)
{
    double step = fine_step(format, a, change);
    if (step > 0)
        return cm_ordinal_bits(format, cm_ordinal(format, a) + cm_round(change / step));
    return cm_real_bits(format, cm_real(format, a) + change);
}

cm_bits cm_shorten(struct cm_format format, cm_bits bits, unsigned kept)
{
    cm_bits magnitude = bits & (cm_sign_bit(format) - 1);
    int digits = bit_length(magnitude) - 1;
    int dropped = (digits < format.mantissa ? digits : format.mantissa) - (int)kept;
    if (dropped <= 0 || magnitude >= cm_infinity_bits(format))
        return bits;
    cm_bits rounded = scale(magnitude, -dropped) << dropped;
    if (rounded >= cm_infinity_bits(format))
        rounded = magnitude >> dropped << dropped;
    return (bits & cm_sign_bit(format)) | rounded;
}
