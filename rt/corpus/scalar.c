#include "rt/corpus/scalar.h"

#include "rt/corpus/floats.h"
#include "rt/corpus/input.h"

/* Enough to recognise a word or a list in a message. */
enum { QUOTED_BYTES = 60, LISTED_ENUMERATORS = 8 };

void cm_quote(struct cm_text *text, const char *word)
{
    const char *next = word;
    cm_text_put(text, "'");
    while (*next && next - word < QUOTED_BYTES) {
        size_t length = cm_utf8_length(next);
        if (length == 0 || (unsigned char)*next < ' ' || *next == '\177')
            cm_text_printf(text, "\\x%02x", (unsigned char)*next);
        else
            cm_text_add(text, next, length);
        next += length ? length : 1;
    }
    cm_text_put(text, *next ? "...'" : "'");
}

/* ---- Writing ---- */

static cm_bits extended(const struct cm_type *type, unsigned width, cm_bits bits)
{
    return type->kind == CM_TYPE_SIGNED ? (cm_bits)cm_bits_signed(bits, width) : bits;
}

static cm_bits enumerator_value(const struct cm_type *type, uint64_t index)
{
    cm_bits bits = (cm_bits)type->enumerators[index].value;
    unsigned width = type->width < 64 ? type->width : 64;
    return extended(type, width, bits & cm_bits_mask(width));
}

static void write_integer(const struct cm_type *type, unsigned width, cm_bits bits,
                          struct cm_text *text)
{
    cm_bits value = extended(type, width, bits);
    bool is_negative = type->kind == CM_TYPE_SIGNED && value >> 127;
    cm_text_put(text, is_negative ? "-" : "");
    cm_natural_write(is_negative ? -value : value, text);
}

void cm_scalar_write(const struct cm_type *type, unsigned width, cm_bits bits, struct cm_text *text)
{
    if (type->kind == CM_TYPE_FLOAT) {
        cm_float_write_exact(width, bits, text);
        return;
    }
    for (uint64_t i = 0; type->enumerators && i < type->count; i++) {
        if (enumerator_value(type, i) == extended(type, width, bits)) {
            cm_text_put(text, type->enumerators[i].name);
            return;
        }
    }
    if (type->kind != CM_TYPE_BOOL)
        write_integer(type, width, bits, text);
    else if (bits > 1)
        cm_pattern_write(width, bits, text);
    else
        cm_text_put(text, bits ? "true" : "false");
}

/* ---- Reading ---- */

static bool refuse(struct cm_text *error, const char *word, const char *cause)
{
    cm_quote(error, word);
    cm_text_printf(error, " %s", cause);
    return false;
}

/* Passes at most `most` digits. Returns false if there are none, or they overflow. */
static bool scan_digits(const char **next, unsigned base, size_t most, cm_bits *value)
{
    const char *first = *next;
    bool overflows = false;
    for (*value = 0; cm_digit_value(**next) < base && (size_t)(*next - first) < most; ++*next) {
        unsigned digit = cm_digit_value(**next);
        overflows |= *value >> 120 && *value > (~(cm_bits)0 - digit) / base;
        *value = *value * base + digit;
    }
    return *next != first && !overflows;
}

/* `next` is just past a backslash. */
static bool scan_escape(const char **next, unsigned char *byte)
{
    static const char letters[] = "abefnrtv\\\"'?", meanings[] = "\a\b\033\f\n\r\t\v\\\"'?";
    const char *letter = **next ? strchr(letters, **next) : NULL;
    if (letter) {
        *byte = meanings[letter - letters];
        ++*next;
        return true;
    }
    bool is_hexadecimal = **next == 'x';
    cm_bits value;
    *next += is_hexadecimal;
    bool has_digits = scan_digits(next, is_hexadecimal ? 16 : 8, is_hexadecimal ? 2 : 3, &value);
    *byte = (unsigned char)value;
    return has_digits && value <= 0xff;
}

bool cm_literal_read(const char *literal, struct cm_text *bytes, struct cm_text *error)
{
    const char *next = literal + 1;
    while (*next && *next != *literal) {
        size_t length = cm_utf8_length(next);
        if (length == 0)
            return refuse(error, literal, "is not UTF-8: save it as that, or write bytes as \\xNN");
        if (*next != '\\') {
            cm_text_add(bytes, next, length);
            next += length;
            continue;
        }
        unsigned char byte;
        next++;
        if (!scan_escape(&next, &byte))
            return refuse(error, literal, "has an unknown escape: write a backslash as \\\\");
        cm_text_add(bytes, &byte, 1);
    }
    if (!*next)
        return refuse(error, literal, "has no closing quote");
    return !next[1] || refuse(error, literal, "goes on after its closing quote");
}

static bool has_prefix(const char *word, int letter)
{
    return word[0] == '0' && cm_lower(word[1]) == letter;
}

static bool read_pattern(const struct cm_type *type, unsigned width, const char *word,
                         cm_bits *bits, struct cm_text *error)
{
    const char *next = strchr(word, '(') + 1;
    next += strspn(next, " ");
    bool is_hexadecimal = has_prefix(next, 'x');
    next += is_hexadecimal ? 2 : 0;
    const char *first = next;
    if (!is_hexadecimal || !scan_digits(&next, 16, 32, bits) ||
        strcmp(next + strspn(next, " "), ")") != 0)
        return refuse(error, word, "is not of the form bits(0x7ff8000000000000)");
    /* The pattern of a narrower float would turn a NaN into a subnormal. */
    size_t digits = next - first;
    bool is_narrower = type->kind == CM_TYPE_FLOAT && digits * 4 < width &&
                       (digits == 8 || digits == 16 || digits == 20);
    if (*bits <= cm_bits_mask(width) && !is_narrower)
        return true;
    refuse(error, word, "does not have the type's width: ");
    cm_text_printf(error, "write %u bits in %u digits", width, (width + 3) / 4);
    return false;
}

static bool refuse_word(const struct cm_type *type, const char *word, struct cm_text *error)
{
    const char *comma = strchr(word, ',');
    if (comma && cm_digit_value(comma[1]) <= 9)
        return refuse(error, word, "has a comma: write a decimal point, and no group separators");
    if (!type->enumerators || !type->count)
        return refuse(error, word,
                      type->kind == CM_TYPE_BOOL    ? "is neither true nor false"
                      : type->kind == CM_TYPE_FLOAT ? "is not a number such as 1.5, 1e-3 or 0x1p-4"
                                                    : "is not an integer");
    refuse(error, word, "is neither an integer nor one of ");
    for (uint64_t i = 0; i < type->count && i < LISTED_ENUMERATORS; i++)
        cm_text_printf(error, "%s%s", i ? ", " : "", type->enumerators[i].name);
    cm_text_put(error, type->count > LISTED_ENUMERATORS ? ", ..." : "");
    return false;
}

static bool read_float(const struct cm_type *type, unsigned width, const char *word, cm_bits *bits,
                       struct cm_text *error)
{
    if (has_prefix(word, 'x') && strlen(word) == 2 + width / 4 && !strpbrk(word, ".pP"))
        return refuse(error, word, "is ambiguous: put a pattern in bits(), or end a value in p0");
    enum cm_rounding rounding = cm_float_read(width, word, bits);
    if (rounding == CM_NO_NUMBER)
        return refuse_word(type, word, error);
    if (rounding == CM_EXACT || rounding == CM_ROUNDED)
        return true;
    refuse(error, word, rounding == CM_OVERFLOWED ? "is too large for " : "is too small for ");
    bool ends_in_f =
        width > 32 && cm_lower(word[strlen(word) - 1]) == 'f' && !has_prefix(word, 'x');
    cm_text_printf(error, "%s: write %s if you mean that", ends_in_f ? "float" : type->name,
                   rounding == CM_OVERFLOWED ? "inf" : "0");
    return false;
}

struct integer {
    cm_bits magnitude;
    bool is_negative;
    bool is_huge; /* beyond 128 bits */
};

static bool scan_name(const struct cm_type *type, const char *word, struct integer *integer)
{
    for (uint64_t i = 0; type->enumerators && i < type->count; i++) {
        if (strcmp(word, type->enumerators[i].name) == 0) {
            cm_bits value = enumerator_value(type, i);
            *integer = (struct integer){value >> 127 ? -value : value, value >> 127, false};
            return true;
        }
    }
    *integer = (struct integer){.magnitude = cm_is_word(word, "true")};
    return integer->magnitude || cm_is_word(word, "false");
}

static bool scan_integer(const char *next, struct integer *integer)
{
    integer->is_negative = cm_scan_sign(&next);
    unsigned base = has_prefix(next, 'x') ? 16 : has_prefix(next, 'b') ? 2 : 10;
    next += base == 10 ? 0 : 2;
    if (cm_digit_value(*next) >= base)
        return false;
    integer->is_huge = !scan_digits(&next, base, SIZE_MAX, &integer->magnitude);
    return strlen(next) <= strlen("ull") && !next[strspn(next, "uUlL")];
}

/* 3.0 or 1e6, as a spreadsheet writes them, or as the corpus does for a float. */
static bool scan_whole_float(const char *word, struct integer *integer)
{
    cm_bits bits;
    enum cm_rounding rounding = cm_float_read(128, word, &bits);
    struct cm_float value = cm_float_split(128, bits);
    /* The significand has 113 bits, so 15 more fit. */
    *integer = (struct integer){0, value.is_negative, value.exponent > 15};
    if (rounding == CM_NO_NUMBER || value.class != CM_FLOAT_FINITE)
        return rounding == CM_OVERFLOWED;
    if (integer->is_huge || rounding != CM_EXACT || !value.significand)
        return integer->is_huge || rounding == CM_EXACT;
    if (value.exponent >= 0) {
        integer->magnitude = value.significand << value.exponent;
        return true;
    }
    if (value.significand & cm_bits_mask(-value.exponent))
        return false;
    integer->magnitude = value.significand >> -value.exponent;
    return true;
}

static bool read_character(const struct cm_type *type, const char *word, struct integer *integer,
                           struct cm_text *error)
{
    struct cm_text bytes = {0};
    bool is_read = cm_literal_read(word, &bytes, error) &&
                   (bytes.size == 1 || refuse(error, word, "is not one byte"));
    unsigned char byte = *cm_text_string(&bytes);
    bool wraps = type->kind == CM_TYPE_SIGNED && type->size == 1 && byte >= 0x80;
    *integer = (struct integer){wraps ? 0x100 - byte : byte, wraps, false};
    cm_text_release(&bytes);
    return is_read;
}

/* 010 is eight to C and ten to a spreadsheet. */
static bool may_be_octal(const char *word)
{
    cm_scan_sign(&word);
    size_t zeros = strspn(word, "0"), digits = strspn(word + zeros, "01234567");
    return zeros && digits > 1 && !word[zeros + digits + strspn(word + zeros + digits, "uUlL")];
}

static bool read_integer(const struct cm_type *type, const char *word, struct integer *integer,
                         struct cm_text *error)
{
    if (*word == '\'')
        return read_character(type, word, integer, error);
    if (may_be_octal(word))
        return refuse(error, word, "could be octal or decimal: leave out the leading zero");
    return scan_name(type, word, integer) || scan_integer(word, integer) ||
           scan_whole_float(word, integer) || refuse_word(type, word, error);
}

static bool fit_integer(const struct cm_type *type, unsigned width, const char *word,
                        const struct integer *integer, cm_bits *bits, struct cm_text *error)
{
    bool is_signed = type->kind == CM_TYPE_SIGNED;
    cm_bits most = type->kind == CM_TYPE_BOOL ? 1 : cm_bits_mask(width - is_signed);
    cm_bits least = is_signed ? most + 1 : 0;
    *bits = (integer->is_negative ? -integer->magnitude : integer->magnitude) & cm_bits_mask(width);
    if (!integer->is_huge && integer->magnitude <= (integer->is_negative ? least : most))
        return true;
    refuse(error, word, "is out of range: ");
    if (width < type->width)
        cm_text_printf(error, "this field of %u bit%s holds ", width, width == 1 ? "" : "s");
    else
        cm_text_printf(error, "%s holds ", type->name);
    cm_text_put(error, is_signed ? "-" : "");
    cm_natural_write(least, error);
    cm_text_put(error, " to ");
    cm_natural_write(most, error);
    return false;
}

bool cm_scalar_read(const struct cm_type *type, unsigned width, const char *word, cm_bits *bits,
                    struct cm_text *error)
{
    if (strlen(word) > CM_MAX_NUMBER) {
        refuse(error, word, "is longer than the limit of ");
        cm_text_printf(error, "%d characters for a number", CM_MAX_NUMBER);
        return false;
    }
    if (cm_starts_with(word, "bits(") || cm_starts_with(word, "bits (") ||
        cm_starts_with(word, "BITS("))
        return read_pattern(type, width, word, bits, error);
    if (type->kind == CM_TYPE_FLOAT)
        return read_float(type, width, word, bits, error);
    struct integer integer = {0};
    return read_integer(type, word, &integer, error) &&
           fit_integer(type, width, word, &integer, bits, error);
}
