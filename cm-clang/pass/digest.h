/* Hashes that change when the meaning of code or data does, and not when it merely moves. */
#ifndef CM_PASS_DIGEST_H
#define CM_PASS_DIGEST_H

#include <llvm-c/Types.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct digest {
    uint64_t value;
    /* The cm_digest_name of each variable that it leads to and another unit may define, and of each
     * function that a variable leads it to. */
    const uint64_t *imports;
    size_t import_count;
};

/* Digests every definition of the module as it is now. */
struct digests *digest_module(LLVMModuleRef module);
/* Of a function or variable; valid until release_digests. */
struct digest digest_of(struct digests *digests, LLVMValueRef global);
void release_digests(struct digests *digests);

#ifdef __cplusplus
}
#endif

#endif
