/* Both directions treat a number as a fraction of two big integers. Reading divides them to a few
 * more bits than the float has, and rounds once. Writing takes decimal digits from the fraction
 * until no other float is as near to them (Steele and White's free-format method). */
#include "rt/corpus/floats.h"

#include "rt/corpus/big.h"
#include "rt/corpus/digits.h"
#include "rt/corpus/input.h"

struct layout {
    int precision;      /* bits of the significand, the leading one included */
    int stored;         /* bits below the exponent's field */
    int top_field;      /* that field in an infinity or NaN */
    int least;          /* the exponent of the smallest subnormal */
    cm_bits lead, sign; /* the significand's leading bit, and the float's sign bit */
};

static struct layout layout_of(unsigned width)
{
    int precision = width == 16 ? 11 : width == 32 ? 24 : width == 64 ? 53 : width == 80 ? 64 : 113;
    int stored = width == 80 ? precision : precision - 1;
    int top_field = (1 << ((int)width - 1 - stored)) - 1;
    return (struct layout){.precision = precision,
                           .stored = stored,
                           .top_field = top_field,
                           .least = 2 - top_field / 2 - precision,
                           .lead = (cm_bits)1 << (precision - 1),
                           .sign = (cm_bits)1 << (width - 1)};
}

static int width_of(cm_bits bits)
{
    if (bits >> 64)
        return 128 - __builtin_clzll((uint64_t)(bits >> 64));
    return bits ? 64 - __builtin_clzll((uint64_t)bits) : 0;
}

struct cm_float cm_float_split(unsigned width, cm_bits bits)
{
    struct layout layout = layout_of(width);
    int field = (int)(bits >> layout.stored) & layout.top_field;
    cm_bits fraction = bits & (layout.lead - 1);
    struct cm_float value = {.is_negative = (bits & layout.sign) != 0,
                             .significand = field ? fraction | layout.lead : fraction,
                             .exponent = layout.least + (field ? field - 1 : 0)};
    if (width == 80 && !(bits & layout.lead) != !field)
        value.class = CM_FLOAT_IRREGULAR;
    else if (field == layout.top_field && !fraction)
        value.class = CM_FLOAT_INFINITE;
    else if (field == layout.top_field)
        value.class = fraction & layout.lead >> 1 ? CM_FLOAT_QUIET_NAN : CM_FLOAT_SIGNALLING_NAN;
    return value;
}

static cm_bits join(const struct layout *layout, int field, cm_bits significand)
{
    return (cm_bits)field << layout->stored | (significand & cm_bits_mask(layout->stored));
}

/* Rounds to nearest, ties to even. The lowest bit of `significand` may stand for all below it if it
 * is two or more places below the float's last. */
static enum cm_rounding round_to(unsigned width, cm_bits significand, int exponent, cm_bits *bits)
{
    struct layout layout = layout_of(width);
    int last = exponent + width_of(significand) - layout.precision;
    if (last < layout.least)
        last = layout.least;
    int dropped = last - exponent > 120 ? 120 : last - exponent;
    cm_bits kept = dropped > 0 ? significand >> dropped : significand << -dropped, rest = 0;
    if (dropped > 0) {
        cm_bits half = (cm_bits)1 << (dropped - 1);
        rest = significand & cm_bits_mask(dropped);
        kept += rest > half || (rest == half && (kept & 1));
    }
    if (kept >> layout.precision) {
        kept >>= 1;
        last++;
    }
    int field = kept & layout.lead ? last - layout.least + 1 : 0;
    if (field >= layout.top_field) {
        *bits = join(&layout, layout.top_field, layout.lead);
        return CM_OVERFLOWED;
    }
    *bits = join(&layout, field, kept);
    return !rest ? CM_EXACT : kept ? CM_ROUNDED : CM_UNDERFLOWED;
}

/* ---- Reading ---- */

/* `digits` times powers of two and ten. */
struct literal {
    struct cm_big digits;
    int twos, tens;
    bool is_single;
};

/* Beyond ten to this power or its inverse, every float overflows or underflows. */
enum { DECIMAL_RANGE = 4970, EXPONENT_CEILING = 1000000 };

static const char *scan_exponent(const char *next, int *exponent)
{
    bool is_negative = cm_scan_sign(&next);
    if (cm_digit_value(*next) > 9)
        return NULL;
    int value = 0;
    for (; cm_digit_value(*next) <= 9; next++)
        if (value < EXPONENT_CEILING)
            value = value * 10 + (int)cm_digit_value(*next);
    *exponent += is_negative ? -value : value;
    return next;
}

static bool scan_literal(const char *next, struct literal *literal)
{
    unsigned base = next[0] == '0' && cm_lower(next[1]) == 'x' ? 16 : 10;
    int *exponent = base == 16 ? &literal->twos : &literal->tens;
    bool has_point = false, has_digit = false;
    literal->digits.count = 0;
    literal->twos = literal->tens = 0;
    for (next += base == 16 ? 2 : 0;; next++) {
        if (*next == '.' && !has_point) {
            has_point = true;
            continue;
        }
        if (cm_digit_value(*next) >= base)
            break;
        cm_big_multiply_add(&literal->digits, base, cm_digit_value(*next));
        has_digit = true;
        if (has_point)
            *exponent -= base == 16 ? 4 : 1;
    }
    if (cm_lower(*next) == (base == 16 ? 'p' : 'e'))
        next = scan_exponent(next + 1, exponent);
    if (!has_digit || !next)
        return false;
    literal->is_single = cm_is_word(next, "f");
    return !*next || literal->is_single || cm_is_word(next, "l") || cm_is_word(next, "q");
}

static enum cm_rounding round_literal(unsigned width, struct literal *literal, cm_bits *bits)
{
    struct cm_big *numerator = &literal->digits, denominator;
    if (!numerator->count) {
        *bits = 0;
        return CM_EXACT;
    }
    int magnitude = literal->tens + (int)cm_big_width(numerator) * 30103 / 100000;
    if (magnitude > DECIMAL_RANGE || magnitude < -DECIMAL_RANGE)
        return round_to(width, 1, magnitude > 0 ? EXPONENT_CEILING : -EXPONENT_CEILING, bits);
    cm_big_set(&denominator, 1);
    if (literal->tens > 0)
        cm_big_scale(numerator, literal->tens);
    else
        cm_big_scale(&denominator, -literal->tens);
    int gap = (int)cm_big_width(numerator) - (int)cm_big_width(&denominator);
    cm_big_shift(gap > 0 ? &denominator : numerator, gap > 0 ? gap : -gap);
    int places = layout_of(width).precision + 3;
    cm_bits quotient = 0;
    for (int i = 0; i < places; i++) {
        bool fits = cm_big_compare(numerator, &denominator) >= 0;
        if (fits)
            cm_big_subtract(numerator, &denominator);
        quotient = quotient << 1 | fits;
        cm_big_shift(numerator, 1);
    }
    quotient |= numerator->count != 0;
    return round_to(width, quotient, literal->twos + gap - places + 1, bits);
}

static enum cm_rounding round_through_single(unsigned width, struct literal *literal, cm_bits *bits)
{
    enum cm_rounding rounding = round_literal(32, literal, bits);
    struct cm_float single = cm_float_split(32, *bits);
    if (rounding == CM_OVERFLOWED)
        return round_to(width, 1, EXPONENT_CEILING, bits);
    if (single.significand)
        round_to(width, single.significand, single.exponent, bits);
    return rounding;
}

static enum cm_rounding read_magnitude(unsigned width, const char *word, cm_bits *bits)
{
    struct layout layout = layout_of(width);
    bool is_nan = cm_is_word(word, "nan");
    if (is_nan || cm_is_word(word, "inf") || cm_is_word(word, "infinity")) {
        *bits = join(&layout, layout.top_field, layout.lead | (is_nan ? layout.lead >> 1 : 0));
        return CM_EXACT;
    }
    struct literal literal;
    if (strlen(word) > CM_MAX_NUMBER || !scan_literal(word, &literal))
        return CM_NO_NUMBER;
    if (literal.is_single && width > 32)
        return round_through_single(width, &literal, bits);
    return round_literal(width, &literal, bits);
}

enum cm_rounding cm_float_read(unsigned width, const char *word, cm_bits *bits)
{
    bool is_negative = cm_scan_sign(&word);
    *bits = 0;
    enum cm_rounding rounding = read_magnitude(width, word, bits);
    if (is_negative)
        *bits |= layout_of(width).sign;
    return rounding;
}

/* ---- Writing ---- */

static void write_exponent(const char *letter, int exponent, bool padded, struct cm_text *text)
{
    cm_text_put(text, letter);
    cm_text_put(text, exponent < 0 ? "-" : "+");
    if (padded && exponent > -10 && exponent < 10)
        cm_text_put(text, "0");
    cm_natural_write(exponent < 0 ? -exponent : exponent, text);
}

void cm_float_write_exact(unsigned width, cm_bits bits, struct cm_text *text)
{
    struct cm_float value = cm_float_split(width, bits);
    if (value.class != CM_FLOAT_FINITE && value.class != CM_FLOAT_INFINITE) {
        cm_pattern_write(width, bits, text);
        return;
    }
    cm_text_put(text, value.is_negative ? "-" : "");
    if (value.class == CM_FLOAT_INFINITE || !value.significand) {
        cm_text_put(text, value.class == CM_FLOAT_INFINITE ? "inf" : "0x0p+0");
        return;
    }
    int places = width_of(value.significand) - 1;
    cm_bits fraction = places ? value.significand << (128 - places) : 0;
    cm_text_put(text, fraction ? "0x1." : "0x1");
    for (; fraction; fraction <<= 4)
        cm_text_add(text, &"0123456789abcdef"[fraction >> 124], 1);
    write_exponent("p", value.exponent + places, false, text);
}

/* A float is `rest / unit`. What lies within `below / unit` or `above / unit` rounds to it. */
struct interval {
    struct cm_big rest, unit, below, above;
    bool is_closed; /* its ends do too */
};

static void set_interval(struct interval *interval, unsigned width, const struct cm_float *value)
{
    struct layout layout = layout_of(width);
    bool starts_binade = value->significand == layout.lead && value->exponent > layout.least;
    interval->is_closed = !(value->significand & 1);
    cm_big_set(&interval->rest, value->significand * 4);
    cm_big_set(&interval->unit, 4);
    cm_big_set(&interval->below, starts_binade ? 1 : 2);
    cm_big_set(&interval->above, 2);
    if (value->exponent < 0) {
        cm_big_shift(&interval->unit, -value->exponent);
        return;
    }
    cm_big_shift(&interval->rest, value->exponent);
    cm_big_shift(&interval->below, value->exponent);
    cm_big_shift(&interval->above, value->exponent);
}

static void magnify(struct interval *interval, unsigned power)
{
    cm_big_scale(&interval->rest, power);
    cm_big_scale(&interval->below, power);
    cm_big_scale(&interval->above, power);
}

static bool reaches_unit(const struct interval *interval)
{
    struct cm_big top;
    cm_big_sum(&top, &interval->rest, &interval->above);
    return cm_big_compare(&top, &interval->unit) + interval->is_closed > 0;
}

/* Brings the interval below 1, and returns the power of ten that it was divided by. */
static int normalise(struct interval *interval, const struct cm_float *value)
{
    int power = (value->exponent + width_of(value->significand) - 1) * 30103 / 100000 - 1;
    if (power < 0)
        magnify(interval, -power);
    else
        cm_big_scale(&interval->unit, power);
    for (; reaches_unit(interval); power++)
        cm_big_scale(&interval->unit, 1);
    return power;
}

static bool rounds_up(const struct interval *interval, int digit)
{
    struct cm_big twice;
    cm_big_sum(&twice, &interval->rest, &interval->rest);
    return cm_big_compare(&twice, &interval->unit) + (digit & 1) > 0;
}

static int take_digits(struct interval *interval, char *digits)
{
    for (int count = 0;; count++) {
        int digit = 0;
        magnify(interval, 1);
        for (; cm_big_compare(&interval->rest, &interval->unit) >= 0; digit++)
            cm_big_subtract(&interval->rest, &interval->unit);
        bool may_stay = cm_big_compare(&interval->below, &interval->rest) + interval->is_closed > 0;
        bool may_rise = reaches_unit(interval);
        bool rises = may_rise && (!may_stay || rounds_up(interval, digit));
        digits[count] = (char)('0' + digit + rises);
        if (may_stay || may_rise)
            return count + 1;
    }
}

/* The value is 0.DIGITS times ten to `power`. */
static void write_digits(const char *digits, int count, int power, struct cm_text *text)
{
    static const char zeros[] = "0000000000000000";
    bool is_plain = power > -4 && power <= (int)sizeof zeros - 1;
    int whole = is_plain ? power : 1;
    if (whole <= 0) {
        cm_text_put(text, "0.");
        cm_text_add(text, zeros, -whole);
        cm_text_add(text, digits, count);
    } else if (whole >= count) {
        cm_text_add(text, digits, count);
        cm_text_add(text, zeros, whole - count);
    } else {
        cm_text_add(text, digits, whole);
        cm_text_put(text, ".");
        cm_text_add(text, digits + whole, count - whole);
    }
    if (!is_plain)
        write_exponent("e", power - 1, true, text);
}

void cm_float_write_decimal(unsigned width, cm_bits bits, struct cm_text *text)
{
    struct cm_float value = cm_float_split(width, bits);
    if (value.class != CM_FLOAT_FINITE && value.class != CM_FLOAT_INFINITE) {
        cm_text_put(text, "nan");
        return;
    }
    cm_text_put(text, value.is_negative ? "-" : "");
    if (value.class == CM_FLOAT_INFINITE || !value.significand) {
        cm_text_put(text, value.class == CM_FLOAT_INFINITE ? "inf" : "0");
        return;
    }
    struct interval interval;
    char digits[40]; /* a quadruple needs at most 36 */
    set_interval(&interval, width, &value);
    int power = normalise(&interval, &value);
    write_digits(digits, take_digits(&interval, digits), power, text);
}
