/* An archive, shared library or object in the place of PROG. */
#ifndef CM_RUN_LIBRARY_H
#define CM_RUN_LIBRARY_H

#include "cm-clang/support/binary.h"

/* Links it, with the words in LDLIBS, into an executable in the temporary folder, and returns that
 * path. Fails if the link does. */
char *cm_library_link(const struct cm_binary *library);

#endif
