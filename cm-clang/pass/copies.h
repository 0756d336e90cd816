/* A function has two copies. The original keeps its name, its address and its code, and serves
 * ordinary runs. The probed copy serves the search. Each kind calls its own kind, so the optimiser
 * never mixes them. After it has run, an original that can be reached by name or address gets a
 * dispatch: it jumps to its copy if the record has a probe.
 *
 * A function with operations that can go wrong has a third copy, which only a search for hazards
 * or boundaries runs. That one is not optimised, so it costs a build little and has the source's
 * operations.
 *
 * What cannot be copied is shared by both kinds of run: it tests for a probe at each site, and
 * before each call of a function that has two copies. */
#ifndef CM_PASS_COPIES_H
#define CM_PASS_COPIES_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct copies {
    LLVMValueRef original;
    LLVMValueRef probed; /* the original again, if that is shared */
    LLVMValueRef record;
    bool is_watched;
};

bool can_copy(LLVMValueRef function);
LLVMValueRef copy_function(LLVMValueRef original);
/* Whether anything but a direct call in its own module may reach the function. */
bool is_reached_indirectly(LLVMValueRef function);

/* See CM_FUNCTION_SUBSTITUTE. */
bool is_substitute(LLVMValueRef function);

/* Before the optimiser: gives each call its callee's right copy. */
void connect_copies(LLVMModuleRef module, const struct copies *all, size_t count);
/* Then: copies the probed copy, and makes that jump to the new one if the record has `operate`. */
LLVMValueRef add_watched_copy(const struct copies *function);
/* After it, these two: the first returns false if the function needs no dispatch. */
bool detach_copy(LLVMValueRef function, struct copies *copies);
void add_dispatch(const struct copies *copies);

#ifdef __cplusplus
}
#endif

#endif
