/* The conditions of the source for which `gcc -O0` emits no branch, so that gcov has none. */
#ifndef CM_PASS_FOLDING_H
#define CM_PASS_FOLDING_H

#include "cm-clang/pass/condition.h"

/* Whether the root of a condition has one outcome only; if so, gives it. */
bool get_fixed_truth(LLVMValueRef root, bool *truth);
/* `memory` is a table for all the calls about one function. */
bool is_folded_by_gcc(const struct decision *decision, struct table *memory);

#endif
