/* What a probe records, and who gets to see it. */
#ifndef CM_EXEC_EVENT_H
#define CM_EXEC_EVENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cm_event {
    uint32_t tag; /* twice the site's number in the program, plus 1 if its condition held */
    uint32_t is_wide;
    uint64_t left, right; /* the low halves, if wide */
};

enum { CM_TRACE_CAPACITY = 1024 };

/* Both callbacks run only on the thread that makes the call, with the floating-point environment
 * of the code under test put aside, and may end the call with cm_leave. */
struct cm_observer {
    /* Takes the call's events in order: a batch whenever the trace is full, and the rest (perhaps
     * none) with `is_last` set, however the call ends. Its value then is the call's distance. The
     * last batch ends with the events of other threads, and may then exceed the capacity. */
    double (*consume)(const struct cm_event *events, size_t count, bool is_last);
    /* If not null, sees each event as it happens, and returns the truth value to go on with. That
     * has effect only on floating-point comparisons; the event keeps the real one. */
    bool (*steer)(const struct cm_event *event);
};

/* The rest of a wide event's operands. */
struct cm_high_halves {
    uint64_t left, right;
};

struct cm_wide_event {
    struct cm_event event;
    struct cm_high_halves high;
};

#endif
