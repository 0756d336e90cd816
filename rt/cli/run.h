/* A search, from its command line to its exit status. */
#ifndef CM_CLI_RUN_H
#define CM_CLI_RUN_H

#include "rt/program/program.h"

/* `path` runs the program, and `words` are its options. */
_Noreturn void cm_run_search(struct cm_program *program, const char *path, int count,
                             char *const *words);

#endif
