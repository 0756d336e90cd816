/* The step from a worker to a process that calls the code under test. */
#ifndef CM_EXEC_FRESH_H
#define CM_EXEC_FRESH_H

#include <sys/types.h>

/* Notes the files that cm_setup has left open, and the one that the code must not see. */
void cm_note_descriptors(int channel);

/* As cm_fork, but the child is ready for cm_call once it has set its allowance. Fails with a
 * message if the system has no room for it. */
pid_t cm_fork_for_calls(void);

#endif
