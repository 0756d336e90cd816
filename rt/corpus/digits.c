#include "rt/corpus/digits.h"

bool cm_is_word(const char *string, const char *lower_case)
{
    while (*lower_case && cm_lower(*string) == *lower_case) {
        string++;
        lower_case++;
    }
    return !*string && !*lower_case;
}

void cm_natural_write(cm_bits value, struct cm_text *text)
{
    char digits[40], *first = digits + sizeof digits;
    for (; value >> 64; value /= 10)
        *--first = (char)('0' + value % 10);
    uint64_t rest = (uint64_t)value;
    do {
        *--first = (char)('0' + rest % 10);
    } while (rest /= 10);
    cm_text_add(text, first, digits + sizeof digits - first);
}

void cm_pattern_write(unsigned width, cm_bits bits, struct cm_text *text)
{
    cm_text_put(text, "bits(0x");
    for (unsigned digit = (width + 3) / 4; digit--;)
        cm_text_add(text, &"0123456789abcdef"[bits >> 4 * digit & 15], 1);
    cm_text_put(text, ")");
}

/* The value of a scalar or an enumerator, extended to 128 bits. */
