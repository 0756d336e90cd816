/* MC/DC, as llvm-cov judges it on a build with Clang's own instrumentation. */
#ifndef CM_COVER_MCDC_H
#define CM_COVER_MCDC_H

#include "cm-run/cover/figures.h"

struct cm_mcdc_judge {
    struct cm_gcc clang;
    char *cov, *profdata;
    char *name; /* "llvm-cov 19.1.7" */
};

/* Fails if there is none, and says what to install. */
struct cm_mcdc_judge cm_mcdc_find(void);
/* Builds again and replays the files, and sets the conditions in each of the counts. Takes the
 * place of any earlier rebuild. */
void cm_mcdc_measure(const struct cm_mcdc_judge *judge, const struct cm_target *target,
                     const struct cm_input_files *files, struct cm_rebuild_options options,
                     struct cm_figures *figures);

#endif
