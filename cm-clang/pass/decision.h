/* The instructions at which the source decides something. */
#ifndef CM_PASS_DECISION_H
#define CM_PASS_DECISION_H

#include "cm-clang/pass/condition.h"

/* Clang tests each arm of `if (c ? a : b)` apart, where the source and GCC test one value. This
 * gives the function that form, which does the same. */
void join_tested_arms(LLVMValueRef function, LLVMBuilderRef builder);

/* False unless the source decides something at this instruction. */
bool read_decision(LLVMValueRef instruction, struct decision *decision);
/* Whether the comparison serves a branch that the source does not have. */
bool is_invented(LLVMValueRef comparison);

#endif
