/* Child processes, and the clock on them. cm_fork and cm_kill are in worker.h. */
#ifndef CM_EXEC_PROCESS_H
#define CM_EXEC_PROCESS_H

#include "rt/exec/worker.h"

/* The process's id as of the last cm_fork or cm_note_own_id, without a system call. */
pid_t cm_own_id(void);
void cm_note_own_id(void);
/* Whether this is a fork that the code under test has made. */
bool cm_is_stray_fork(void);
/* Whether cm_fork is at work on this thread. */
bool cm_is_forking(void);

/* Whether the process has certainly never started a thread. */
bool cm_is_single_threaded(void);

/* Ends the process at once. */
_Noreturn void cm_vanish(int status);

/* Reads as much of a file as fits `text`, which ends in a zero byte whatever happens. */
void cm_read_start(const char *path, char *text, size_t size);

struct cm_vigil {
    pid_t child;
    const volatile uint64_t *progress;
    const volatile uint32_t *asks; /* the child sets it, then sends SIGCHLD; may be null */
    /* The processor time that the child may use without progress: in user mode, and in all. */
    double still_seconds, busy_seconds;
    bool is_one_call; /* so progress excuses only time in user mode */
    int status;       /* as from waitpid, after CM_CHILD_DIED */
};

/* With the usual limits. */
struct cm_vigil cm_vigil_over(pid_t child, const volatile uint64_t *progress);
/* Waits until the child asks, is stuck (and still there), or has ended, which is CM_CHILD_DIED. */
enum cm_child_news cm_keep_vigil(struct cm_vigil *vigil);

#endif
