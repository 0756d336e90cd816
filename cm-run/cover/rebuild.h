/* Builds the recorded sources again with GCC. */
#ifndef CM_COVER_REBUILD_H
#define CM_COVER_REBUILD_H

#include "cm-run/cover/build.h"

/* Makes an executable that can run `files`. Fails, with the cause, if GCC cannot build it. */
struct cm_rebuild cm_rebuild(const struct cm_target *target, const struct cm_input_files *files,
                             const struct cm_rebuild_options *options);

#endif
