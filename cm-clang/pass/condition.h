/* What a truth value in Clang's code stands for, and what it compares. */
#ifndef CM_PASS_CONDITION_H
#define CM_PASS_CONDITION_H

#include "cm-clang/pass/ir.h"
#include "rt/contract.h"

/* A truth value, less the negations and conversions around it. */
struct condition {
    LLVMValueRef root;
    bool is_negated;
    bool is_materialised; /* on the way, the source stored it or compared it with a number */
};

/* The operand of an instruction through which a condition of the source takes effect. */
struct decision {
    LLVMValueRef user;
    unsigned operand;
    struct condition condition;
};

struct comparison {
    LLVMValueRef left, right;
    unsigned predicate; /* a set of enum cm_relation */
    bool is_unsigned;
    bool drops_sign; /* it is the magnitude of `left` that is compared */
};

static inline bool is_equality(unsigned predicate)
{
    return predicate == CM_EQUAL || predicate == (CM_LESS | CM_GREATER);
}

/* Adds the comparisons on the way, the root among them, to the set `passed` unless that is null. */
struct condition read_condition(LLVMValueRef truth, struct pointer_table *passed);
/* False unless the value is a comparison of scalars that a probe can carry. */
bool read_comparison(LLVMValueRef value, struct comparison *comparison);

/* Whether the value is the result of && or ||. */
bool is_logical_join(LLVMValueRef value);
/* The index of what a phi takes from the block. */
unsigned incoming_index(LLVMValueRef phi, LLVMBasicBlockRef block);

#endif
