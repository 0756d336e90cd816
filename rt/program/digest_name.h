/* How one unit's digests name what another defines. The pass shares this with the runtime. */
#ifndef CM_PROGRAM_DIGEST_NAME_H
#define CM_PROGRAM_DIGEST_NAME_H

#include "rt/common/hash.h"

#include <string.h>

/* The variable that leads to a unit's constructors. */
#define CM_CONSTRUCTORS_SYMBOL "llvm.global_ctors"

/* `source` is that of a static function's unit, and otherwise empty. */
static inline uint64_t cm_digest_name(const char *symbol, const char *source)
{
    const char *slash = strrchr(source, '/'), *base = slash ? slash + 1 : source;
    return cm_hash_more(cm_hash(symbol, strlen(symbol)), base, strlen(base));
}

#endif
