/* The call in progress, as the probes, the signal handlers and cm_call share it. */
#ifndef CM_EXEC_RUNNING_H
#define CM_EXEC_RUNNING_H

#include "rt/exec/event.h"
#include "rt/exec/floats.h"
#include "rt/exec/outcome.h"
#include "rt/exec/threads.h"
#include "rt/exec/tuning.h"

enum cm_phase { CM_BETWEEN_CALLS, CM_IN_CODE, CM_IN_OBSERVER };

struct cm_running {
    volatile enum cm_phase phase;
    volatile bool must_end;      /* `ending` was set from afar, and the call has yet to obey */
    size_t thread_event_count;   /* that the last call with any has delivered, after its own */
    volatile uint64_t *progress; /* that a watchdog looks at during one call; null in an engine */
    bool has_more_steps;         /* so the end of one does not end the trace */
    bool is_sandboxed;
    bool only_proposes; /* nothing that its calls show is reported */
    bool is_set_up;     /* cm_setup has run */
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
    unsigned low_limits; /* bit i is set if the limit behind cause i is lowered; see tuning.h */
    struct cm_float_modes fresh_modes, left_modes; /* before each call, and after the last */
    struct cm_ending ending;                       /* of the last call, if it did not return */
};

/* A probe appends at `next` while that is below `end`, which is null wherever it has to take the
 * slow path. */
struct cm_cursor {
    struct cm_event *next, *end;
    bool is_caller;
};

extern struct cm_running cm_running;
extern _Thread_local struct cm_cursor cm_cursor;

/* The trace lies apart from the program's variables, so that no write past one invents an event. */
enum { CM_MOST_EVENTS = CM_TRACE_CAPACITY + CM_THREAD_EVENTS };
static struct cm_event *const cm_events = (struct cm_event *)CM_TRACE_AREA;

/* Whether what runs on this thread now is the code under test, within a call. */
static inline bool cm_is_in_code(void)
{
    return cm_cursor.is_caller ? cm_running.phase == CM_IN_CODE
                               : cm_running.phase != CM_BETWEEN_CALLS;
}

static inline bool cm_has_low_limit(enum cm_ending_cause cause)
{
    return cm_running.low_limits >> cause & 1;
}

/* Ends the call, from any thread or signal handler. Another thread ends with it. */
_Noreturn void cm_end_call(struct cm_ending ending);

#endif
