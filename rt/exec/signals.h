/* Turns signals and exit() during a call into its ending. */
#ifndef CM_EXEC_SIGNALS_H
#define CM_EXEC_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

void cm_catch_signals(void);
/* The handlers that it installs: for SIGSYS, and for the rest. */
void cm_on_system_signal(int signal, siginfo_t *info, void *context);
void cm_on_signal(int signal, siginfo_t *info, void *context);
/* Whether the latter is the signal's handler, and not one of the program's. */
bool cm_catches(int signal);

/* Puts a handler ahead of all exit handlers so far. */
void cm_catch_exit(void);

#endif
