/* What a proof may take for granted about a module's memory, calls and arithmetic. */
#ifndef CM_PASS_PREMISES_H
#define CM_PASS_PREMISES_H

#include "cm-clang/pass/unit.h"

/* Whether the address of a local variable serves only its function's own loads and stores. */
bool is_private(LLVMValueRef address);
/* Whether the variable has its initial value for good. */
bool is_never_written(LLVMValueRef variable);
/* See CM_FUNCTION_ENCLOSED. Holds only before any function has been copied. */
bool is_enclosed(LLVMValueRef function);

enum arithmetic {
    ARITHMETIC_EXACT,
    ARITHMETIC_FUSED, /* a compiler may leave out the rounding between a product and a sum */
    ARITHMETIC_LOOSE, /* nothing that is computed from floats is certain */
};

enum arithmetic arithmetic_of(const struct unit *unit, LLVMValueRef function);
/* A set of enum cm_float_mode. */
uint32_t float_modes_of(const struct unit *unit);

#endif
