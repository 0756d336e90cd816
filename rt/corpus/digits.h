/* The small parts of numbers in text. The C library's counterparts heed the locale. */
#ifndef CM_CORPUS_DIGITS_H
#define CM_CORPUS_DIGITS_H

#include "rt/common/bits.h"
#include "rt/common/text.h"

static inline int cm_lower(int letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* 16 for what is no hexadecimal digit. */
static inline unsigned cm_digit_value(char digit)
{
    int letter = cm_lower(digit);
    if (letter >= '0' && letter <= '9')
        return letter - '0';
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : 16;
}

/* Passes a sign, if there is one, and says whether it was a minus. */
static inline bool cm_scan_sign(const char **next)
{
    bool is_minus = **next == '-';
    *next += is_minus || **next == '+';
    return is_minus;
}

/* Whether `string` is `lower_case`, in any case. */
bool cm_is_word(const char *string, const char *lower_case);

void cm_natural_write(cm_bits value, struct cm_text *text);
/* Adds "bits(0x...)", with all the digits of `width` bits. */
void cm_pattern_write(unsigned width, cm_bits bits, struct cm_text *text);

#endif
