/* The search of one entry. It runs in a worker, and tells a listener what it finds. */
#ifndef CM_SEARCH_SEARCH_H
#define CM_SEARCH_SEARCH_H

#include "rt/search/assignment.h"

struct cm_search_totals {
    uint64_t calls;
    double seconds;        /* all of it */
    double engine_seconds; /* without trials and the start of processes */
};

/* Call it once, in a fresh fork of a worker, after cm_memory_start_afresh: it releases nothing. */
struct cm_search_totals cm_search(const struct cm_program *program,
                                  const struct cm_assignment *assignment,
                                  const struct cm_search_options *options,
                                  struct cm_progress *progress, const struct cm_listener *listener);

#endif
