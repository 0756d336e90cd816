/* How a call can end. */
#ifndef CM_EXEC_OUTCOME_H
#define CM_EXEC_OUTCOME_H

#include <stdbool.h>
#include <stdint.h>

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
    CM_REJECTED, /* a cm_assume failed, or see CM_BY_SCENE */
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

enum cm_ending_cause {
    CM_BY_CHOICE, /* it returned, exited or failed an assumption, or the observer left it */
    CM_BY_SIGNAL,
    CM_BY_STACK,
    CM_BY_SANITIZER,
    CM_BY_SYSTEM_CALL,
    CM_BY_PROBES,
    CM_BY_THREAD_PROBES,
    CM_BY_CLOCK,
    CM_BY_SLEEP,
    CM_BY_FREE,       /* of a block that is not allocated */
    CM_BY_SCENE,      /* it asks more of callbacks or the heap than a scene gives */
    CM_BY_EXHAUSTION, /* an allocation failed while it held most of its allowance */
};

struct cm_ending {
    enum cm_outcome outcome;
    enum cm_ending_cause cause;
    bool is_from_thread;   /* another thread than the calling one has ended it */
    int code;              /* the signal, exit status or system call */
    int fault;             /* a signal's si_code */
    uintptr_t address;     /* that a fault is about */
    uintptr_t instruction; /* that a signal interrupted */
    uintptr_t stack;       /* how far down the stack was in use */
    char path[96];         /* that a blocked system call names */
};

#endif
