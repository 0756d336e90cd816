/* The supervisor hands entries to sandboxed workers and alone writes the corpus. It never calls the
 * code under test. */
#ifndef CM_SUPERVISOR_SUPERVISOR_H
#define CM_SUPERVISOR_SUPERVISOR_H

#include "rt/supervisor/cpus.h"
#include "rt/supervisor/ledger.h"
#include "rt/supervisor/serve.h"

/* Starts the workers, and then opens the corpus, or fails. Nothing may read the corpus earlier:
 * that leaves traces in the C library's heap, which the code under test would inherit. */
struct cm_supervisor *cm_supervisor_start(const struct cm_service *service, size_t worker_count,
                                          struct cm_ledger *ledger);

/* Searches the plan's tasks until all are done, the user interrupts, or the ledger has a failure.
 * No worker is left when it returns. Fails if no worker can begin. */
void cm_supervisor_run(struct cm_supervisor *supervisor, const struct cm_plan *plan);

#endif
