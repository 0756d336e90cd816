/* Waits for a child, and notices when it is stuck. */
#ifndef CM_EXEC_WATCHDOG_H
#define CM_EXEC_WATCHDOG_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum cm_child_news {
    CM_CHILD_ASKS,
    CM_CHILD_DONE,  /* `body` returned */
    CM_CHILD_DIED,  /* in a way that cm_call could not catch */
    CM_CHILD_STUCK, /* `progress` stood still for the clock's limit, and it was killed */
};

struct cm_watchdog {
    pid_t child;
    const volatile uint64_t *progress;
    const volatile uint32_t *asks; /* the child sets it, then sends SIGCHLD; may be null */
    /* The processor time that the child may use without progress: in user mode, and in all. */
    double still_seconds, busy_seconds;
    bool is_one_call; /* so progress resets only the time in user mode */
    int status;       /* as from waitpid, after CM_CHILD_DIED */
};

/* With the usual limits. */
struct cm_watchdog cm_watchdog_for(pid_t child, const volatile uint64_t *progress);
/* Waits until the child asks, is stuck (and still there), or has ended, which is CM_CHILD_DIED. */
enum cm_child_news cm_watchdog_wait(struct cm_watchdog *watchdog);

/* The same for a child that makes one call. If it is stuck, it is asked to end the call, so that it
 * still reports where it was, and is gone on return. */
enum cm_child_news cm_watchdog_wait_for_call(struct cm_watchdog *watchdog);

#endif
