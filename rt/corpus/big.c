#include "rt/corpus/big.h"

static uint64_t limb(const struct cm_big *big, unsigned index)
{
    return index < big->count ? big->limbs[index] : 0;
}

static void trim(struct cm_big *big)
{
    while (big->count && !big->limbs[big->count - 1])
        big->count--;
}

void cm_big_set(struct cm_big *big, cm_bits value)
{
    big->limbs[0] = (uint64_t)value;
    big->limbs[1] = (uint64_t)(value >> 64);
    big->count = 2;
    trim(big);
}

void cm_big_multiply_add(struct cm_big *big, uint64_t factor, uint64_t addend)
{
    for (unsigned i = 0; i < big->count; i++) {
        cm_bits product = (cm_bits)big->limbs[i] * factor + addend;
        big->limbs[i] = (uint64_t)product;
        addend = (uint64_t)(product >> 64);
    }
    if (addend)
        big->limbs[big->count++] = addend;
}

void cm_big_scale(struct cm_big *big, unsigned power)
{
    for (; power >= 19; power -= 19)
        cm_big_multiply_add(big, UINT64_C(10000000000000000000), 0);
    uint64_t factor = 1;
    while (power--)
        factor *= 10;
    cm_big_multiply_add(big, factor, 0);
}

void cm_big_shift(struct cm_big *big, unsigned power)
{
    cm_big_multiply_add(big, UINT64_C(1) << power % 64, 0);
    unsigned whole = power / 64;
    if (!whole || !big->count)
        return;
    memmove(big->limbs + whole, big->limbs, big->count * sizeof big->limbs[0]);
    memset(big->limbs, 0, whole * sizeof big->limbs[0]);
    big->count += whole;
}

void cm_big_sum(struct cm_big *sum, const struct cm_big *left, const struct cm_big *right)
{
    cm_bits carry = 0;
    for (sum->count = 0; sum->count < left->count || sum->count < right->count || carry;
         carry >>= 64) {
        carry += (cm_bits)limb(left, sum->count) + limb(right, sum->count);
        sum->limbs[sum->count++] = (uint64_t)carry;
    }
}

void cm_big_subtract(struct cm_big *big, const struct cm_big *amount)
{
    uint64_t borrow = 0;
    for (unsigned i = 0; i < big->count; i++) {
        cm_bits difference = (cm_bits)big->limbs[i] - limb(amount, i) - borrow;
        big->limbs[i] = (uint64_t)difference;
        borrow = (uint64_t)(difference >> 127);
    }
    trim(big);
}

int cm_big_compare(const struct cm_big *left, const struct cm_big *right)
{
    if (left->count != right->count)
        return left->count < right->count ? -1 : 1;
    for (unsigned i = left->count; i--;)
        if (left->limbs[i] != right->limbs[i])
            return left->limbs[i] < right->limbs[i] ? -1 : 1;
    return 0;
}

unsigned cm_big_width(const struct cm_big *big)
{
    return big->count ? big->count * 64 - (unsigned)__builtin_clzll(big->limbs[big->count - 1]) : 0;
}
