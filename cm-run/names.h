/* Lists of names in messages. */
#ifndef CM_RUN_NAMES_H
#define CM_RUN_NAMES_H

#include "cm-clang/support/arguments.h"

/* "a, b, c", or the first few and "and 12 more", as a new string. */
char *cm_names_join(const struct cm_arguments *names);

#endif
