/* Natural numbers large enough to convert any float to and from decimal exactly. */
#ifndef CM_CORPUS_BIG_H
#define CM_CORPUS_BIG_H

#include "rt/common/bits.h"

/* The largest number is ten to the power of about 7,000: the digits of the longest number that is
 * read, times the scale of the smallest quadruple. That takes 364 limbs. */
enum { CM_BIG_LIMBS = 384 };

struct cm_big {
    unsigned count; /* the last limb is not zero */
    uint64_t limbs[CM_BIG_LIMBS];
};

void cm_big_set(struct cm_big *big, cm_bits value);
void cm_big_multiply_add(struct cm_big *big, uint64_t factor, uint64_t addend);
/* Multiplies by a power of ten, or of two. */
void cm_big_scale(struct cm_big *big, unsigned power);
void cm_big_shift(struct cm_big *big, unsigned power);
void cm_big_sum(struct cm_big *sum, const struct cm_big *left, const struct cm_big *right);
/* `amount` is at most `big`. */
void cm_big_subtract(struct cm_big *big, const struct cm_big *amount);
int cm_big_compare(const struct cm_big *left, const struct cm_big *right);
unsigned cm_big_width(const struct cm_big *big);

#endif
