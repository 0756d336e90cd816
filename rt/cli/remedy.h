/* The way round a function that cannot be called: a wrapper that takes only plain inputs. */
#ifndef CM_CLI_REMEDY_H
#define CM_CLI_REMEDY_H

#include "rt/program/program.h"

/* The C source of such a wrapper, in whole lines, for cm_release. */
char *cm_remedy(const struct cm_function *function);

#endif
