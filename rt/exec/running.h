/* The call in progress, as the probes, the signal handlers and cm_call share it. */
#ifndef CM_EXEC_RUNNING_H
#define CM_EXEC_RUNNING_H

#include "rt/exec/call.h"
#include "rt/exec/floats.h"
#include "rt/exec/trace.h"

enum cm_phase { CM_BETWEEN_CALLS, CM_IN_CODE, CM_IN_OBSERVER };

enum cm_cause {
    CM_BY_CHOICE, /* it returned, exited or failed an assumption, or the observer left it */
    CM_BY_SIGNAL,
    CM_BY_STACK,
    CM_BY_SANITIZER,
    CM_BY_SYSTEM_CALL,
    CM_BY_PROBES,
    CM_BY_THREAD_PROBES,
    CM_BY_CLOCK,
    CM_BY_SLEEP,
    CM_BY_EXHAUSTION, /* an allocation failed while it held most of its allowance */
};

struct cm_ending {
    enum cm_outcome outcome;
    enum cm_cause cause;
    bool is_from_thread;   /* another thread than the calling one has ended it */
    int code;              /* the signal, exit status or system call */
    int fault;             /* a signal's si_code */
    uintptr_t address;     /* that a fault is about */
    uintptr_t instruction; /* that a signal interrupted */
    uintptr_t stack;       /* how far down the stack was in use */
    char path[96];         /* that a blocked system call names */
};

struct cm_running {
    volatile enum cm_phase phase;
    volatile bool must_end; /* `ending` was set from afar, and the call has yet to obey */
    volatile bool threads_have_events;
    size_t thread_event_count; /* that the last call with any has delivered, after its own */
    bool is_set_up;            /* cm_setup has run */
    bool fresh_modes_are_unusual;
    bool modes_vary; /* some call has left other modes than the default ones */
    unsigned calls_until_mode_check;
    bool lacked_memory;   /* the last call ended with ENOMEM in errno */
    bool signals_changed; /* the code has set a mask or a handler */
    bool is_damaged;      /* threads were lost or left running */
    const struct cm_observer *observer;
    int *error; /* the calling thread's errno */
    struct cm_sleep_account {
        uint32_t nanoseconds, count;
    } asleep;
    unsigned hurried; /* bit i is set if the limit behind cause i is lowered; see tuning.h */
    struct cm_float_modes fresh_modes, left_modes; /* before each call, and after the last */
    struct cm_ending ending;                       /* of the last call, if it did not return */
};

/* A probe appends at `next` while that is below `end`, which is null wherever it has to take the
 * slow path. */
struct cm_cursor {
    struct cm_event *next, *end;
    bool is_caller;
};

/* How many events of other threads a call can deliver. */
enum { CM_THREAD_EVENTS = 16384 };

extern struct cm_running cm_running;
extern _Thread_local struct cm_cursor cm_cursor;
extern struct cm_event cm_events[CM_TRACE_CAPACITY + CM_THREAD_EVENTS];

/* Makes this thread, and that of every fork from it, the one that makes calls. Returns false if
 * there is no room for their stack. */
bool cm_call_prepare(void);
/* Makes calls start with the modes and handlers that the last one left, and wipes their stack. */
void cm_call_set_fresh_state(void);

/* Whether what runs on this thread now is the code under test, within a call. */
static inline bool cm_is_in_code(void)
{
    return cm_cursor.is_caller ? cm_running.phase == CM_IN_CODE
                               : cm_running.phase != CM_BETWEEN_CALLS;
}

static inline bool cm_is_hurried(enum cm_cause cause)
{
    return cm_running.hurried >> cause & 1;
}

/* Ends the call, from any thread or signal handler. Another thread ends with it. */
_Noreturn void cm_end_call(struct cm_ending ending);

/* Adds the events of other threads to the `count` in cm_events, and returns the new count. */
size_t cm_trace_add_thread_events(size_t count);
/* On another thread, makes its latest event the last of the call. */
void cm_trace_end_thread(void);

#endif
