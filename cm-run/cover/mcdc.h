/* MC/DC, as a compiler's own instrumentation judges it. llvm-cov needs a build of its own. gcov's
 * conditions are read with its branches. */
#ifndef CM_COVER_MCDC_H
#define CM_COVER_MCDC_H

#include "cm-run/cover/figures.h"

struct cm_mcdc_judge {
    struct cm_gcc compiler;
    char *cov, *profdata; /* null for gcov */
    char *name;           /* "llvm-cov 19.1.7" */
    const char *definition;
};

/* Prefers the GCC that the user has named, if any, then LLVM, and then the default GCC. Fails if
 * none is new enough, and says what to install. */
struct cm_mcdc_judge cm_mcdc_find(const char *named_gcc);
/* For llvm-cov: builds again and replays the files, and sets the conditions in each of the counts.
 * Takes the place of any earlier rebuild. */
void cm_mcdc_measure(const struct cm_mcdc_judge *judge, const struct cm_target *target,
                     const struct cm_input_files *files, struct cm_rebuild_options options,
                     struct cm_figures *figures);

#endif
