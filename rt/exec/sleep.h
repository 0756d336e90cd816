/* Sleeps and timed waits in the sandbox. */
#ifndef CM_EXEC_SLEEP_H
#define CM_EXEC_SLEEP_H

#include "rt/exec/system.h"

#include <stdbool.h>

/* If the request is one that waits, sets its result or ends the call. */
bool cm_answer_wait(const struct cm_system_call *request, long *result);

#endif
