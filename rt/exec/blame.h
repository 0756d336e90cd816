/* Tells a fault of the code from one that comes of how we built its arguments. */
#ifndef CM_EXEC_BLAME_H
#define CM_EXEC_BLAME_H

#include "rt/exec/attempt.h"

/* Null if the crash in `evidence` is the code's own, or else what was wrong with the arguments.
 * Makes further attempts. */
const char *cm_blame_input(const struct cm_attempt *attempt, const struct cm_evidence *evidence,
                           const char *error_output);

#endif
