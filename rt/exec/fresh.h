/* The step from a worker to a process that calls the code under test. */
#ifndef CM_EXEC_FRESH_H
#define CM_EXEC_FRESH_H

#include "rt/exec/worker.h"

/* As cm_fork, but the child is ready for cm_call once it has set its allowance. Fails with a
 * message if the system has no room for it. */
pid_t cm_fork_for_calls(void);

/* Makes this very process ready for cm_call, for a debugger's sake: its output and its process
 * group stay. Returns null, or why it could not. */
const char *cm_begin_in_place(const struct cm_program *program, bool sandboxed);

#endif
