/* Builds the recorded sources again with GCC, in the temporary folder. */
#ifndef CM_COVER_REBUILD_H
#define CM_COVER_REBUILD_H

#include "cm-run/inputs.h"

struct cm_rebuild_options {
    const char *compiler; /* --cc, or null for gcc */
    const char *flags;    /* --cflags, or null */
    bool coverage;        /* with --coverage */
};

struct cm_rebuilt_unit {
    const struct cm_unit *unit;
    char *stem;        /* the path of its object, less ".o" */
    bool is_optimised; /* it links only at -O1 */
};

struct cm_rebuild {
    char *executable;              /* answers --cm-observe */
    struct cm_rebuilt_unit *units; /* in the program's order */
    size_t unit_count;
    /* For each function of the program, whether the executable can call it. */
    bool *is_callable;
    struct cm_arguments compiler; /* the C compiler's command */
};

/* Makes an executable that can run `files`. Fails, with the cause, if GCC cannot build it. */
struct cm_rebuild cm_rebuild(const struct cm_target *target, const struct cm_input_files *files,
                             const struct cm_rebuild_options *options);

#endif
