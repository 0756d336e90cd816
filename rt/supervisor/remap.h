/* Keeps the cost of a fork from growing with the size of the program. */
#ifndef CM_SUPERVISOR_REMAP_H
#define CM_SUPERVISOR_REMAP_H

#include "rt/program/program.h"

/* Changes no address and no content. Does nothing where it would not pay, or cannot be done. */
void cm_remap_tables(const struct cm_program *program);

#endif
