/* The commands that run Clang. */
#ifndef CM_CLANG_CLANG_H
#define CM_CLANG_CLANG_H

#include "cm-clang/request.h"
#include "cm-clang/support/process.h"

/* The user's command with what we add to it. `linker` replaces Clang's, unless it is null. */
struct cm_process cm_clang_command(const struct cm_request *request, const char *linker);

/* Compiles a harness for the link that `request` asks for. */
struct cm_process cm_clang_harness_command(const struct cm_request *request, const char *source,
                                           const char *object);

#endif
