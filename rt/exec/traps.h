/* What becomes of a system call that the sandbox has trapped. */
#ifndef CM_EXEC_TRAPS_H
#define CM_EXEC_TRAPS_H

#include <stdbool.h>
#include <ucontext.h>

/* Puts its result in `context`, or ends the call. */
void cm_answer_trap(int number, ucontext_t *context);

/* Puts back the signal mask and the handlers of the fresh state. */
void cm_undo_signal_changes(void);

/* The name of a forbidden system call, or null for an obscure one. */
const char *cm_system_call_name(int number);

#endif
