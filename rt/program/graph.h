/* What follows from the program's control flow as a whole: who calls whom, and where a call can no
 * longer return. */
#ifndef CM_PROGRAM_GRAPH_H
#define CM_PROGRAM_GRAPH_H

#include "rt/program/program.h"

struct cm_graph {
    const struct cm_program *program;
    /* The sites that call function i are calls[first_calls[i]] up to calls[first_calls[i + 1]]. */
    uint32_t *first_calls, *calls;
    bool *is_dead_end; /* by side: no path leads from it to its function's return */
};

/* Computed on first use, so ask before forking. */
const struct cm_graph *cm_graph_of(const struct cm_program *program);

bool cm_graph_may_return(const struct cm_graph *graph, const struct cm_function *function);

/* Where a call decided to abort or exit. */
struct cm_stop {
    uint32_t side; /* the first dead end that it took, or else its last side, or CM_NONE */
    /* If that is in a helper that is called from several places: the side of the call. */
    uint32_t call;
};

/* `tail` holds the last sides that a call of `entry` passed, in order. */
struct cm_stop cm_graph_stop(const struct cm_graph *graph, const struct cm_function *entry,
                             const uint32_t *tail, size_t count);

#endif
