/* Checks the branches that the corpus takes in Clang's build against gcov's. */
#ifndef CM_COVER_CLAIMS_H
#define CM_COVER_CLAIMS_H

#include "cm-run/cover/figures.h"

/* Sets each function's `claimed`, `unconfirmed` and `doubtful_line`. `is_claimed` is by side. */
void cm_claims_check(struct cm_figures *figures, const struct cm_program *program,
                     const bool *is_claimed);

#endif
