/* The shared libraries of a program, and which units lie in each. */
#ifndef CM_COVER_MODULES_H
#define CM_COVER_MODULES_H

#include "cm-run/cover/build.h"

/* Sets the rebuild's `libraries`, and the `module` of each unit. */
void cm_modules_find(struct cm_rebuild *rebuild);

#endif
