/* Where `gcc -O0`, and so gcov, has no branch for a condition of the source, or has one more. */
#ifndef CM_PASS_FOLDING_H
#define CM_PASS_FOLDING_H

#include "cm-clang/pass/condition.h"

/* Whether the root of a condition has one outcome only; if so, gives it. */
bool get_fixed_truth(LLVMValueRef root, bool *truth);
/* Whether GCC turns the use of `number`, which is 1 or 0 as `root` holds, into a choice between
 * two constants: `x * (x > 0)` into `x * (x > 0 ? 1.0 : 0.0)`. */
bool is_branched_on_by_gcc(LLVMValueRef root, LLVMValueRef number);
/* `memory` is a table for all the calls about one function. */
bool is_folded_by_gcc(const struct decision *decision, struct pointer_table *memory);

#endif
