/* Probed copies are code that Clang would not have emitted, and a record keeps a function that
 * Clang would have inlined and dropped. Such spare copies must not break a build that works. */
#ifndef CM_PASS_LINKAGE_H
#define CM_PASS_LINKAGE_H

#include "cm-clang/pass/ir.h"

struct restrictions {
    struct pointer_table inline_only; /* the functions that may compile only once inlined */
    struct pointer_table
        single; /* those that may come to hold assembly that cannot be there twice */
};

struct restrictions find_restrictions(LLVMModuleRef module);
/* Whether the function itself has code that only constants from the optimiser make valid. */
bool needs_constants(LLVMValueRef function);
/* Comes after the optimiser, and before any dispatch is added. */
void weaken_spare_references(LLVMModuleRef module);

#endif
