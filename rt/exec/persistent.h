/* A persistent process makes one attempt after another, each from the fresh state, and so saves
 * their forks. It shows just what a fork would, and leaves to one whatever it cannot. */
#ifndef CM_EXEC_PERSISTENT_H
#define CM_EXEC_PERSISTENT_H

#include "rt/exec/evidence.h"
#include "rt/exec/watchdog.h"

/* Lets this process have one, until cm_persistent_end. With CM_FORK_TRIALS in the environment it
 * has none, so that tests can compare the two ways. */
void cm_persistent_begin(void);
void cm_persistent_end(void);

/* Returns false if the attempt, which has no witness, needs a fork. `watchdog` has its limits. */
bool cm_persistent_attempt(const struct cm_attempt *attempt, struct cm_watchdog watchdog,
                           struct cm_evidence *evidence);

#endif
