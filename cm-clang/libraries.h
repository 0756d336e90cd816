/* The signatures of instrumented shared libraries. */
#ifndef CM_CLANG_LIBRARIES_H
#define CM_CLANG_LIBRARIES_H

#include "cm-clang/harness/harness.h"
#include "cm-clang/linker.h"

/* Gives the shared library that was just linked a copy of its debug information, in a section that
 * stripping leaves alone. A failure is only a warning. */
void cm_library_keep_signatures(const struct cm_linker *linker);

/* Adds the signatures of the link's instrumented shared libraries, and of those that they need. On
 * failure it adds the cause to `error`. */
bool cm_libraries_read(const struct cm_linker *linker, struct cm_signatures *signatures,
                       struct cm_text *error);

#endif
