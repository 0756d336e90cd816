/* Between the plugin's C++, which only does what the LLVM-C API cannot, and its C. */
#ifndef CM_PASS_PLUGIN_H
#define CM_PASS_PLUGIN_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- In C ---- */

/* Whether the function gets a record. */
bool is_instrumentable(LLVMValueRef function);
/* Runs before any optimisation. */
void instrument_module(LLVMModuleRef module);
/* Runs after all of it. */
void finish_module(LLVMModuleRef module);
bool is_record(LLVMValueRef global);

/* ---- In C++ ---- */

/* What __builtin_expect gives a branch, which moves the other side out of line. */
enum { RARE_BRANCH_ODDS = 2000 };

/* Splits the block before `anchor`, and returns a new, rarely run block between the halves. */
LLVMBasicBlockRef insert_rare_block(LLVMValueRef condition, LLVMValueRef anchor);
/* Says that a call of the runtime does not throw, and touches no memory of the program but
 * perhaps what it is given. */
void mark_as_ours(LLVMValueRef call, bool touches_arguments);
/* Keeps globals from the optimiser, though not from the linker. */
void keep_in_object(LLVMModuleRef module, LLVMValueRef *globals, size_t count);
/* Whether the back end may itself emit a call of this function. */
bool is_library_function(LLVMValueRef function);
/* Whether the instruction allows the optimiser any liberty with floats. */
bool has_fast_math(LLVMValueRef instruction);
/* Writes a constant's bytes over zeros. Returns false if some are addresses or undefined. */
bool get_bytes(LLVMModuleRef module, LLVMValueRef constant, unsigned char *bytes);
/* These four need debug information. */
/* Its parameters stay described. */
void forget_local_variables(LLVMValueRef function);
void describe_as_unprototyped(LLVMValueRef function);
bool is_cplusplus(LLVMModuleRef module);
/* Returns false, and changes nothing, if the producer string already holds `mark`. */
bool mark_producer(LLVMModuleRef module, const char *mark, const char *id);

#ifdef __cplusplus
}
#endif

#endif
