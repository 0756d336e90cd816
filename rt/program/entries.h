#ifndef CM_PROGRAM_ENTRIES_H
#define CM_PROGRAM_ENTRIES_H

#include "rt/program/program.h"

/* Sets each function's flags, and its obstacle if it has none yet. */
void cm_entries_choose(struct cm_program *program);

#endif
