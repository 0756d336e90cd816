/* The supervisor's signals. */
#ifndef CM_SUPERVISOR_SIGNALS_H
#define CM_SUPERVISOR_SIGNALS_H

#include <stdbool.h>

/* From now on SIGINT and SIGTERM are only noted, and a write that cannot go through fails. */
void cm_signals_take(void);
/* Gives a worker the handling that the program had before. */
void cm_signals_give_back(void);

/* Whether the user has asked the run to stop. */
bool cm_is_interrupted(void);
/* Ends the process by the signal that interrupted it, so that a calling shell or make stops too. */
_Noreturn void cm_die_interrupted(void);

#endif
