/* FNV-1a, 64 bits. It names corpus files, so it is part of the corpus format. */
#ifndef CM_COMMON_HASH_H
#define CM_COMMON_HASH_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t cm_hash_more(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

static inline uint64_t cm_hash(const void *bytes, size_t size)
{
    return cm_hash_more(UINT64_C(0xcbf29ce484222325), bytes, size);
}

#endif
