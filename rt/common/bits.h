/* Scalars of any width up to 128 bits, bit-fields included, in little-endian memory. */
#ifndef CM_COMMON_BITS_H
#define CM_COMMON_BITS_H

#include <stdint.h>
#include <string.h>

__extension__ typedef unsigned __int128 cm_bits;
__extension__ typedef __int128 cm_integer;

static inline cm_bits cm_bits_mask(unsigned width)
{
    return width >= 128 ? ~(cm_bits)0 : ((cm_bits)1 << width) - 1;
}

static inline cm_integer cm_bits_signed(cm_bits bits, unsigned width)
{
    return (cm_integer)(bits << (128 - width)) >> (128 - width);
}

/* `shift` is 0 to 7, and `shift + width` at most 128. */
static inline cm_bits cm_bits_load(const void *bytes, unsigned shift, unsigned width)
{
    cm_bits bits = 0;
    memcpy(&bits, bytes, (shift + width + 7) / 8);
    return bits >> shift & cm_bits_mask(width);
}

static inline void cm_bits_store(void *bytes, unsigned shift, unsigned width, cm_bits value)
{
    cm_bits bits = 0, mask = cm_bits_mask(width) << shift;
    memcpy(&bits, bytes, (shift + width + 7) / 8);
    bits = (bits & ~mask) | (value << shift & mask);
    memcpy(bytes, &bits, (shift + width + 7) / 8);
}

#endif
