/* Which integers of a module depend on a float: by value, or through the test of a loop. */
#ifndef CM_PASS_TAINT_H
#define CM_PASS_TAINT_H

#include "cm-clang/pass/ir.h"

/* A set of values. It does not follow the order of the code, nor memory behind pointers. */
struct pointer_table find_float_dependents(LLVMModuleRef module);

#endif
