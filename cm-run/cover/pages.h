/* The pages that show each branch's verdict on the source, which lcov's have no place for. */
#ifndef CM_COVER_PAGES_H
#define CM_COVER_PAGES_H

#include "cm-run/cover/figures.h"

/* Adds them to the folder that genhtml has written, and a link to them to its first page. */
void cm_pages_write(const char *folder, const struct cm_target *target,
                    const struct cm_figures *figures, const struct cm_proofs *proofs);

#endif
