/* Calls the code under test in this process, and gets back alive from most of what it can do. */
#ifndef CM_EXEC_CALL_H
#define CM_EXEC_CALL_H

#include "rt/corpus/input.h"
#include "rt/exec/blocks.h"
#include "rt/exec/outcome.h"
#include "rt/program/program.h"

struct cm_call {
    const struct cm_function *function;
    const void *arguments; /* aligned as the parameters' struct needs */
    void *result;
    /* Set by cm_call. */
    double distance;
    struct cm_overrun overrun; /* after CM_OVERRUN */
    int code;                  /* a finding's signal, exit status or system call */
};

/* Runs FOO_R on a stack of its own. The observer gets its last batch whatever the outcome. A call
 * that returns costs no system call. Only in a child of a worker (see worker.h).
 *
 * Calls start with the fresh state's floating-point modes and leave the default ones, except for a
 * few after the first in a process to change them (see CM_CALLS_PER_MODE_CHECK). */
enum cm_outcome cm_call(struct cm_call *call);

/* Ends the current call from an observer's callback, other than for the last batch. */
_Noreturn void cm_leave(enum cm_outcome outcome);

/* Makes this thread, and that of every fork from it, the one that makes calls. Returns false if
 * there is no room for their stack. */
bool cm_call_prepare(void);
/* Makes calls start with the modes and handlers that the last one left, and wipes their stack. */
void cm_call_set_fresh_state(void);

#endif
