/* The folder that `cover` leaves. */
#ifndef CM_COVER_RESULTS_H
#define CM_COVER_RESULTS_H

#include "cm-run/cover/figures.h"

/* Makes the folder, and fails if it cannot be written. */
void cm_results_prepare(const char *folder);

/* Replaces what an earlier run left in the folder with gcov's files, lcov.info and, if asked,
 * html/. All other files stay. Returns the path of the first HTML page, or null. */
const char *cm_results_write(const char *folder, const struct cm_rebuild *rebuild,
                             const struct cm_figures *figures, const struct cm_proofs *proofs,
                             bool with_html);

#endif
