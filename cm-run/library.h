/* An archive, shared library or object in the place of PROG. */
#ifndef CM_RUN_LIBRARY_H
#define CM_RUN_LIBRARY_H

#include "cm-clang/support/binary.h"
#include "rt/common/options.h"

/* Links it, with the words in LDLIBS, into an executable in the temporary folder, and returns that
 * path. Fails if the link does. */
char *cm_library_link(const struct cm_binary *library);

/* Reads --no-stand-ins, after which an undefined name fails that link. */
cm_option_reader cm_option_no_stand_ins;
#define CM_STAND_INS_OPTION                                                                        \
    {                                                                                              \
        "--no-stand-ins", NULL, "fail if LIB has undefined names, rather than stand in for them",  \
            cm_option_no_stand_ins, .offset = 0                                                    \
    }

#endif
