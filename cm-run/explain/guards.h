/* The branches that every path to a site takes. */
#ifndef CM_EXPLAIN_GUARDS_H
#define CM_EXPLAIN_GUARDS_H

#include "rt/program/program.h"

/* For each site of the program, the last counted side that every path from its function's start
 * takes on the way to it, or CM_NONE. For cm_release. */
uint32_t *cm_guards_find(const struct cm_program *program);

#endif
