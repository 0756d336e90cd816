/* Stand-ins for the names that a unit uses and does not define: see CM_IMPORT_MARK. */
#ifndef CM_PASS_IMPORTS_H
#define CM_PASS_IMPORTS_H

#include "cm-clang/pass/ir.h"
#include "rt/common/text.h"

/* Adds a string for each such name. */
void pack_imports(LLVMModuleRef module, struct cm_text *data);

#endif
