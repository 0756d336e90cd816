/* Sorts the open branches into those whose condition the corpus reaches, and those that these
 * hide. */
#ifndef CM_EXPLAIN_CAUSES_H
#define CM_EXPLAIN_CAUSES_H

#include "cm-run/observe.h"

enum cm_cause_kind {
    CM_CAUSE_SIDE,     /* an open side of a condition that is reached */
    CM_CAUSE_SITE,     /* a condition that no call lives to reach, though no open side hides it */
    CM_CAUSE_FUNCTION, /* a function that is never called, though no open side hides it */
};

struct cm_cause {
    enum cm_cause_kind kind;
    const struct cm_function *function;
    uint32_t site, side; /* as far as the kind has them */
    /* Chosen conditions, and chosen functions with branches, that are not reached because of it. */
    uint32_t *hidden_sites, *hidden_functions;
    size_t hidden_site_count, hidden_function_count;
    size_t hidden_branches;
};

struct cm_causes {
    struct cm_cause *items; /* by file, line and column */
    size_t count;
    size_t branches, covered; /* of the chosen functions */
    size_t uncalled;          /* their branches in, or hidden by, a cause that is a function */
};

/* Finds the causes that lie in a chosen function, or hide a part of one. */
struct cm_causes cm_causes_find(const struct cm_program *program, const bool *is_chosen,
                                const struct cm_observation *observations, size_t count);

#endif
