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

/* Runs before any optimisation. */
void instrument_module(LLVMModuleRef module);
/* Runs after all of it. */
void weaken_spare_references(LLVMModuleRef module);

/* ---- In C++ ---- */

/* Splits the block before `anchor`, and returns a new, rarely run block between the halves. */
LLVMBasicBlockRef insert_rare_block(LLVMValueRef condition, LLVMValueRef anchor);
/* Says that the call touches no memory of the program. */
void hide_memory_effects(LLVMValueRef call);
/* Keeps globals from the optimiser, though not from the linker. */
void keep_in_object(LLVMModuleRef module, LLVMValueRef *globals, size_t count);
/* Whether the back end may itself emit a call of this function. */
bool is_library_function(LLVMValueRef function);
/* These three need debug information. */
void describe_as_unprototyped(LLVMValueRef function);
bool is_cplusplus(LLVMModuleRef module);
/* Returns false, and changes nothing, if the producer string already holds `mark`. */
bool mark_producer(LLVMModuleRef module, const char *mark, const char *id);

#ifdef __cplusplus
}
#endif

#endif
