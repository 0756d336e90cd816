/* Each branch is covered, proved unreachable, justified or open. A justification is one of lcov's
 * or gcovr's exclusion markers in the source. */
#ifndef CM_COVER_VERDICTS_H
#define CM_COVER_VERDICTS_H

#include "cm-run/cover/figures.h"

/* Comes after cm_claims_check. Finds what is justified, and adds that and what is proved to the
 * counts. Warns of each marker whose branches are all covered, and returns how many there are. */
size_t cm_verdicts_settle(struct cm_figures *figures);

#endif
