/* A record holds its function's address, which keeps a copy of a function that Clang would have
 * inlined and dropped. That spare copy must not break a build that works without it. */
#ifndef CM_PASS_LINKAGE_H
#define CM_PASS_LINKAGE_H

#include "cm-clang/pass/ir.h"

/* The set of functions that may compile only once inlined, and so can have no spare copy. */
struct table find_inline_only(LLVMModuleRef module);

#endif
