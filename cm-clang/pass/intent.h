/* Signs that code means its infinity or NaN, or tells its caller of one. */
#ifndef CM_PASS_INTENT_H
#define CM_PASS_INTENT_H

#include "cm-clang/pass/unit.h"

/* Whether the float is a constant, or a variable that nothing writes; if so, gives its value. */
bool get_fixed_real(LLVMValueRef value, double *real);
/* Whether the operation is one of libm's ways to raise an exception, such as `(x - x) / zero`. */
bool is_deliberate(LLVMValueRef instruction, unsigned row);
/* Whether a comment accepts the hazards of that line. */
bool is_accepted(const struct unit *unit, uint32_t file, uint32_t line);
/* Whether the instruction sets errno, or calls what looks like an error handler. */
bool is_report(LLVMValueRef instruction);

#endif
