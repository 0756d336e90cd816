/* Floats of 16, 32, 64, 80 and 128 bits, to and from text. Integer arithmetic does it all, so
 * neither the locale nor the rounding mode has a say, and no exception flag is raised. */
#ifndef CM_CORPUS_FLOATS_H
#define CM_CORPUS_FLOATS_H

#include "rt/common/bits.h"
#include "rt/common/text.h"

/* Characters in a number. The exact decimal of any double is shorter. */
enum { CM_MAX_NUMBER = 2000 };

enum cm_float_class {
    CM_FLOAT_FINITE,
    CM_FLOAT_INFINITE,
    CM_FLOAT_QUIET_NAN,
    CM_FLOAT_SIGNALLING_NAN,
    CM_FLOAT_IRREGULAR, /* an x87 pattern whose leading bit contradicts its exponent */
};

/* A finite value is `significand` times two to the power of `exponent`. */
struct cm_float {
    enum cm_float_class class;
    bool is_negative;
    cm_bits significand;
    int exponent;
};

struct cm_float cm_float_split(unsigned width, cm_bits bits);

enum cm_rounding {
    CM_EXACT,
    CM_ROUNDED,
    CM_OVERFLOWED,  /* to an infinity */
    CM_UNDERFLOWED, /* to a zero */
    CM_NO_NUMBER,
};

/* Reads a decimal or hexadecimal number, inf or nan, as the nearest float. As in C, the suffix f
 * rounds to a float first. */
enum cm_rounding cm_float_read(unsigned width, const char *word, cm_bits *bits);

/* Adds the float in C's hexadecimal form, as "inf", or else as "bits(...)". */
void cm_float_write_exact(unsigned width, cm_bits bits, struct cm_text *text);

#endif
