/* The sandbox. cm_sandbox_obstacle is in worker.h. */
#ifndef CM_EXEC_SANDBOX_H
#define CM_EXEC_SANDBOX_H

#include <stdbool.h>

/* Binds this thread and all that it starts, for good. Needs the handlers of signals.h. A debugger
 * stops at every trap, so for one only what is forbidden traps. Fails with the cause in errno. */
bool cm_sandbox_enter(bool is_for_debugger);

#endif
