/* What becomes of a system call that the sandbox has trapped. */
#ifndef CM_EXEC_TRAPS_H
#define CM_EXEC_TRAPS_H

#include <stdbool.h>
#include <ucontext.h>

struct cm_request {
    long number;
    long arguments[6];
};

/* Makes the system call after all. */
long cm_carry_out(const struct cm_request *request);

/* Puts its result in `context`, or ends the call. */
void cm_answer_trap(int number, ucontext_t *context);

/* Puts back the signal mask and the handlers of the fresh state. */
void cm_undo_signal_changes(void);

/* If the request is one that waits, sets its result or ends the call (see sleep.c). */
bool cm_answer_wait(const struct cm_request *request, long *result);

/* The name of a forbidden system call, or null for an obscure one. */
const char *cm_system_call_name(int number);

#endif
