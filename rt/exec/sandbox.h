/* The sandbox. */
#ifndef CM_EXEC_SANDBOX_H
#define CM_EXEC_SANDBOX_H

#include <stdbool.h>

/* Null if the kernel offers the sandbox, or else what it lacks. */
const char *cm_sandbox_obstacle(void);
/* Fails with a message that asks for --no-sandbox, if the sandbox is wanted and not on offer. */
void cm_require_sandbox(bool is_wanted);

/* Binds this thread and all that it starts, for good. Needs the handlers of signals.h. A debugger
 * stops at every trap, so for one only what is forbidden traps. Fails with the cause in errno. */
bool cm_sandbox_enter(bool is_for_debugger);

#endif
