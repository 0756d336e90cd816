/* Holds what Clang's build shows against gcov's counts: the branches that it takes, and its proofs.
 */
#ifndef CM_COVER_CLAIMS_H
#define CM_COVER_CLAIMS_H

#include "cm-run/cover/figures.h"

/* Sets the claims of each function, and the proved branches of each line. `is_claimed` is by side.
 */
void cm_claims_check(struct cm_figures *figures, const struct cm_program *program,
                     const bool *is_claimed, const struct cm_proofs *proofs);

#endif
