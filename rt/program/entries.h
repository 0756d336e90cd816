#ifndef CM_PROGRAM_ENTRIES_H
#define CM_PROGRAM_ENTRIES_H

#include "rt/program/program.h"

/* Sets each function's obstacle, is_left_out and is_default_entry, given the call graph. */
void cm_entries_choose(struct cm_program *program);

#endif
