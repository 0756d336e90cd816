/* Runs other programs. With CM_VERBOSE=1, each command is printed on standard error first. */
#ifndef CM_SUPPORT_PROCESS_H
#define CM_SUPPORT_PROCESS_H

#include "cm-clang/support/arguments.h"

/* The status of a command that could not be started, which then says why on its standard error. */
enum { CM_STATUS_NOT_STARTED = 127 };

/* Start from {0}, which shares this process's folder, environment and standard streams. */
struct cm_process {
    struct cm_arguments arguments;   /* the first is looked up on PATH */
    struct cm_arguments environment; /* NAME=VALUE sets a variable, and NAME alone unsets it */
    const char *program;             /* what to run, if not the first argument */
    const char *directory;
    const char *input;               /* a file for standard input */
    unsigned cpu_seconds, megabytes; /* its limits; 0 for none */
    bool capture_output, capture_errors;
    /* Set by running it. */
    struct cm_text output, errors;
    int status; /* the exit status, or 128 plus the signal that ended it */
};

/* Waits for the command, and returns its status. A command never outlives this process. */
int cm_process_run(struct cm_process *command);
/* The same, with both of its outputs captured. */
int cm_process_capture(struct cm_process *command);
/* Runs them all, `jobs` at a time. Returns how many failed. */
size_t cm_processes_run(struct cm_process *commands, size_t count, unsigned jobs);
/* The same, and calls `on_end` with the number that have ended, each time that one does. */
size_t cm_processes_follow(struct cm_process *commands, size_t count, unsigned jobs,
                           void (*on_end)(void *context, size_t ended), void *context);
/* How many processors this process may use. */
unsigned cm_processor_count(void);
/* Replaces this process with the command. */
_Noreturn void cm_process_exec(const struct cm_process *command);
void cm_process_release(struct cm_process *command);

/* Adds the command as one would type it, with its folder and environment. */
void cm_process_quote(const struct cm_process *command, struct cm_text *text);

#endif
