/* This process and its children. */
#ifndef CM_EXEC_PROCESS_H
#define CM_EXEC_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Forks, also inside the sandbox. The child is killed when its parent ends. */
pid_t cm_fork(void);
/* Kills a child from cm_fork, also inside the sandbox, and waits for it. */
void cm_kill(pid_t child);

/* Asks a child to end its call as a hang, or this process to obey `must_end`. */
void cm_interrupt(pid_t process);

/* The process's id as of the last cm_fork or cm_note_own_id, without a system call. */
pid_t cm_own_id(void);
void cm_note_own_id(void);
/* Whether this is a fork that the code under test has made. */
bool cm_is_stray_fork(void);
/* Whether cm_fork is at work on this thread. */
bool cm_is_forking(void);

/* Whether the process certainly has no other thread. */
bool cm_is_single_threaded(void);

/* Ends the process at once. */
_Noreturn void cm_exit_now(int status);

/* Reads as much of a file as fits `text`, which ends in a zero byte whatever happens. Returns
 * whether that was all of it. */
bool cm_read_start(const char *path, char *text, size_t size);

#endif
