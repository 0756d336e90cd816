/* A worker is a sandboxed process that holds the program's fresh state and never calls the code
 * under test itself: its children do. No process here outlives its parent. */
#ifndef CM_EXEC_WORKER_H
#define CM_EXEC_WORKER_H

#include "rt/program/program.h"

#include <sys/types.h>

/* Null if the kernel offers the sandbox, or else what it lacks. */
const char *cm_sandbox_obstacle(void);
/* Fails with a message that asks for --no-sandbox, if the sandbox is wanted and not on offer. */
void cm_require_sandbox(bool is_wanted);

/* Forks, also inside the sandbox. The child is killed when its parent ends. */
pid_t cm_fork(void);
/* Kills a child from cm_fork, also inside the sandbox, and waits for it. */
void cm_kill(pid_t child);

/* Turns a process from cm_fork into a worker: leaves the terminal's process group, mutes output,
 * empties input, closes every descriptor but `channel`, enters the sandbox if asked, runs cm_setup
 * and attaches the probes. Returns null, or why it could not (cm_setup crashed, say). The code
 * under test never sees `channel`. A fork of a worker is a worker. */
const char *cm_worker_begin(const struct cm_program *program, bool sandboxed, int channel);

/* A child of a worker, ready for cm_call, that can stop to ask its parent something through memory
 * that they share. A worker has one at a time, and may run trials while it waits. */
enum cm_child_news {
    CM_CHILD_ASKS,
    CM_CHILD_DONE,  /* `body` returned */
    CM_CHILD_DIED,  /* in a way that cm_call could not catch */
    CM_CHILD_STUCK, /* `progress` stood still for the clock's limit, and it was killed */
};

void cm_child_start(void (*body)(void *context), void *context);
/* Lets the child go on if it has asked, and waits for its next news. After any news but
 * CM_CHILD_ASKS, the child is gone. */
enum cm_child_news cm_child_wait(const volatile uint64_t *progress);
/* Ends a child that has asked, without an answer. */
void cm_child_end(void);
/* In the child: returns when the parent waits again. */
void cm_child_ask(void);

#endif
