/* A child of a worker, ready for cm_call, that can stop to ask its parent something through memory
 * that they share. A worker has one at a time, and may run trials while it waits. */
#ifndef CM_EXEC_CHILD_H
#define CM_EXEC_CHILD_H

#include "rt/exec/watchdog.h"

void cm_child_start(void (*body)(void *context), void *context);
/* Lets the child go on if it has asked, and waits for its next news. After any news but
 * CM_CHILD_ASKS, the child is gone. */
enum cm_child_news cm_child_wait(const volatile uint64_t *progress);
/* In the child: returns when the parent waits again. */
void cm_child_ask(void);

/* Whether earlier calls have left so much behind (leaked memory or descriptors, changed signal
 * handlers) that a new process would be better. Costs some system calls. */
bool cm_process_needs_restart(void);

#endif
