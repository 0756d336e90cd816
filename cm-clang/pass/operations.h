/* The operations of a function that can have a hazard, and its watched copy, which reports them. */
#ifndef CM_PASS_OPERATIONS_H
#define CM_PASS_OPERATIONS_H

#include "cm-clang/pass/copies.h"
#include "cm-clang/pass/unit.h"

/* Adds them to `operations`, and marks each instruction, so that its copies are known. */
void find_operations(struct unit *unit, LLVMValueRef function, struct cm_text *operations);
/* Comes after connect_copies. */
void watch_operations(const struct unit *unit, const struct copies *function);

#endif
