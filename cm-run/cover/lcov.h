/* lcov's tracefile and genhtml's pages. Both go to the temporary folder. */
#ifndef CM_COVER_LCOV_H
#define CM_COVER_LCOV_H

#include "cm-run/cover/figures.h"

/* Returns the tracefile's path. */
char *cm_lcov_write(const struct cm_figures *figures);

/* Fails unless genhtml is installed. */
void cm_lcov_require(void);
/* Returns the folder of the pages, or null after printing genhtml's complaints. */
char *cm_lcov_render(const char *tracefile, const char *title);

#endif
