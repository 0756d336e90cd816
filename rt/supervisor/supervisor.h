/* The supervisor hands entries to sandboxed workers and alone writes the corpus. It never calls the
 * code under test. */
#ifndef CM_SUPERVISOR_SUPERVISOR_H
#define CM_SUPERVISOR_SUPERVISOR_H

#include "rt/supervisor/cpus.h"
#include "rt/supervisor/ledger.h"
#include "rt/supervisor/serve.h"

/* Searches the plan's tasks until all are done, the user interrupts, or the ledger has a failure.
 * No worker is left when it returns. Fails if the corpus is unusable or no worker can begin. */
void cm_supervise(const struct cm_plan *plan, const struct cm_service *service, size_t worker_count,
                  struct cm_ledger *ledger);

#endif
