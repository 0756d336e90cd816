#ifndef CM_PROGRAM_CASTS_H
#define CM_PROGRAM_CASTS_H

#include "rt/program/program.h"

/* Gives each parameter that is a `void *` or points to an opaque struct the type that the code uses
 * it as. The program then has a harness and signatures of its own. */
void cm_casts_apply(struct cm_program *program);

#endif
