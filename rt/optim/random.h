/* A small, seeded generator (SplitMix64: Steele, Lea and Flood, OOPSLA 2014). */
#ifndef CM_OPTIM_RANDOM_H
#define CM_OPTIM_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

struct cm_random {
    uint64_t state;
};

static inline uint64_t cm_random_bits(struct cm_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* From 0 to `bound` - 1. */
static inline uint32_t cm_random_below(struct cm_random *random, uint32_t bound)
{
    return (uint32_t)((cm_random_bits(random) >> 32) * bound >> 32);
}

/* From `low` to `high`, both included. */
static inline int cm_random_between(struct cm_random *random, int low, int high)
{
    return low + (int)cm_random_below(random, (uint32_t)(high - low + 1));
}

static inline bool cm_one_in(struct cm_random *random, uint32_t odds)
{
    return cm_random_below(random, odds) == 0;
}

static inline bool cm_coin(struct cm_random *random)
{
    return cm_one_in(random, 2);
}

/* Uniform in [0, 1). */
static inline double cm_random_unit(struct cm_random *random)
{
    return (double)(int64_t)(cm_random_bits(random) >> 11) * 0x1p-53;
}

/* Uniform in [-1, 1). */
static inline double cm_random_signed(struct cm_random *random)
{
    return (double)((int64_t)cm_random_bits(random) >> 11) * 0x1p-52;
}

#endif
