/* One run of an input in a process of its own. A trial is one attempt, and more of them if it has
 * to find out why that went wrong. */
#ifndef CM_EXEC_ATTEMPT_H
#define CM_EXEC_ATTEMPT_H

#include "rt/exec/evidence.h"

struct cm_evidence cm_attempt_run(const struct cm_attempt *attempt);

/* Has bit i set if cause i has ended some attempt by this process. */
unsigned cm_attempts_causes(void);

#endif
