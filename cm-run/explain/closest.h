/* The input that comes closest to each open side. */
#ifndef CM_EXPLAIN_CLOSEST_H
#define CM_EXPLAIN_CLOSEST_H

#include "cm-run/explain/causes.h"

struct cm_approach {
    const struct cm_input_file *file; /* null if no input reaches the condition again */
    const struct cm_observation *observation;
    bool is_stored;   /* in the corpus; otherwise the search only noted it in report.json */
    bool is_direct;   /* an input of the condition's own function */
    bool is_stateful; /* the search saw the side taken, but only after other calls */
    cm_bits left, right;
    double distance; /* 0 if it takes the side */
    size_t visitors; /* how many inputs reach the condition */
    bool operands_vary;
};

/* Runs the stored inputs that were observed to reach a cause, and those that report.json notes, so
 * that nothing shown is stale. Returns an approach for each cause. */
struct cm_approach *cm_approaches_find(const struct cm_target *target, const char *corpus,
                                       const struct cm_input_files *stored,
                                       const struct cm_observation *observations,
                                       const struct cm_causes *causes,
                                       const struct cm_work_options *options);

#endif
