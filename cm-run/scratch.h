/* Files that cm-run hands to other programs. */
#ifndef CM_RUN_SCRATCH_H
#define CM_RUN_SCRATCH_H

#include "rt/common/text.h"

/* Writes `content` under `name` in the temporary folder, releases it, and returns the path. */
char *cm_scratch_write(const char *name, struct cm_text *content);

#endif
