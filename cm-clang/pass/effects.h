/* The effects of rt/contract.h, from which the runtime learns how objects are made and used. */
#ifndef CM_PASS_EFFECTS_H
#define CM_PASS_EFFECTS_H

#include "cm-clang/pass/ir.h"
#include "rt/common/text.h"

/* Each adds a struct cm_effects. The code is as Clang made it, with its locals in memory. */
void pack_function_effects(LLVMValueRef function, struct cm_text *data);
void pack_variable_effects(LLVMModuleRef module, struct cm_text *data);

#endif
