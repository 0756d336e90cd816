/* Calls the code under test in this process, and gets back alive from most of what it can do. */
#ifndef CM_EXEC_CALL_H
#define CM_EXEC_CALL_H

#include "rt/corpus/input.h"
#include "rt/program/program.h"

enum cm_outcome {
    CM_RETURNED,
    /* The findings. */
    CM_CRASH,
    CM_ABORT,
    CM_EXIT,
    CM_HANG,
    CM_MEMORY,
    CM_BLOCKED,
    /* No fault of the code. */
    CM_OVERRUN,  /* it ran off a buffer of ours, or followed a null pointer that it never tests */
    CM_REJECTED, /* a cm_assume failed */
    CM_CUT,      /* the observer had seen enough */
};

static inline bool cm_is_finding(enum cm_outcome outcome)
{
    return outcome >= CM_CRASH && outcome <= CM_BLOCKED;
}

/* "returned", "crash", "abort" and so on. */
const char *cm_outcome_name(enum cm_outcome outcome);

/* Which buffer a call ran off the end of. */
struct cm_overrun {
    uint32_t block;  /* CM_NONE if no longer buffer would help */
    uint64_t length; /* the least that holds the element it wanted */
};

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

/* Lays out the input's blocks so that each ends at a guard page, at addresses that depend on their
 * sizes alone, and stores those in `addresses`. It copies nothing, and undoes the layout before.
 * Returns false if there is no room. */
bool cm_place_blocks(const struct cm_input *input, unsigned char **addresses);

/* Whether earlier calls have left so much behind (leaked memory or descriptors, changed signal
 * handlers) that a new process would be better. Costs some system calls. */
bool cm_process_is_worn(void);

#endif
