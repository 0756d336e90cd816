/* Settles open branches, a batch at a time. Each climbs a ladder of queries: wider slices of its
 * own function, then of that with its callers. A solution is tried as an input; a query without one
 * is a proof, once the second solver agrees. */
#ifndef CM_PROVE_PROVER_H
#define CM_PROVE_PROVER_H

#include "cm-run/prove/solver.h"
#include "rt/search/space/domain.h"

struct cm_prover {
    const struct cm_target *target;
    struct cm_routines routines;
    struct cm_solver_options options;
    struct cm_domain domain;
    const char *corpus; /* gets the inputs; null if solutions are not to be tried */
    const char *keep;   /* the folder for the queries of proofs, or null */
    bool *is_covered;   /* by side */
    struct cm_proofs *proofs;
    bool assumes_domain;            /* in its queries too; otherwise that only binds the inputs */
    size_t input_count, late_count; /* inputs from solutions; branches at which a solver ran out */
};

/* Adds to the proofs, and to what is covered. */
void cm_prover_settle(struct cm_prover *prover, const uint32_t *sides, size_t count);

#endif
