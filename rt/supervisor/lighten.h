/* Keeps the cost of a fork from growing with the size of the program. */
#ifndef CM_SUPERVISOR_LIGHTEN_H
#define CM_SUPERVISOR_LIGHTEN_H

#include "rt/program/program.h"

/* Changes no address and no content. Does nothing where it would not pay, or cannot be done. */
void cm_lighten_forks(const struct cm_program *program);

#endif
