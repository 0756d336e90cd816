/* The worker's side of a search. */
#ifndef CM_SUPERVISOR_SERVE_H
#define CM_SUPERVISOR_SERVE_H

#include "rt/search/search.h"

/* What is the same for all workers. */
struct cm_service {
    const struct cm_program *program;
    const struct cm_search_options *options;
};

/* Turns a process from cm_fork into a worker that searches the entries that come on `channel`. If
 * the process of an entry dies, the worker ends with that one's exit status, or with the number of
 * its signal plus CM_SIGNAL_STATUS. */
_Noreturn void cm_serve(const struct cm_service *service, int channel,
                        struct cm_progress *progress);

enum { CM_SIGNAL_STATUS = 128 };

#endif
