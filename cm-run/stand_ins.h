/* Stand-ins for the names that a library leaves undefined, as firmware does its drivers'. */
#ifndef CM_RUN_STAND_INS_H
#define CM_RUN_STAND_INS_H

#include "cm-clang/support/binary.h"

/* Adds to a link the source of a stand-in for each name that `errors` calls undefined. Returns
 * false if there is none, or one whose type the library does not tell. */
bool cm_stand_ins_add(const struct cm_binary *library, const char *errors,
                      struct cm_arguments *link);

/* Adds the names that a linker's messages call undefined. */
void cm_list_undefined(const char *messages, struct cm_arguments *undefined);

#endif
