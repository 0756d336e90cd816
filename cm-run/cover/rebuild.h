/* Builds the recorded sources again with GCC, in the temporary folder. */
#ifndef CM_COVER_REBUILD_H
#define CM_COVER_REBUILD_H

#include "cm-run/cover/gcc.h"
#include "cm-run/inputs.h"

struct cm_rebuild_options {
    const char *compiler; /* --cc, or null for gcc */
    const char *flags;    /* --cflags, or null */
    bool coverage;        /* with --coverage */
};

struct cm_rebuilt_unit {
    const struct cm_unit *unit;
    char *stem;    /* the path of what GCC wrote, less ".o" or ".gcno" */
    char *object;  /* to link */
    size_t module; /* 0 for the executable, or else 1 + its shared library's place in `libraries` */
    bool is_compiled;
    bool is_optimised; /* it links only at -O1 */
};

struct cm_rebuild {
    const struct cm_target *target;
    struct cm_gcc gcc;
    bool coverage;
    char *gcov; /* set with `coverage` */
    struct cm_arguments user_flags, builtin_flags;
    struct cm_arguments libraries; /* the shared ones that the target loads, in that order */
    struct cm_rebuilt_unit *units; /* in the program's order */
    size_t unit_count;
    char *executable; /* answers --cm-observe */
    bool has_traps;   /* dead code refers to symbols that nothing defines */
    /* For each function of the program, whether the executable can call it. */
    bool *is_callable;
};

/* Makes an executable that can run `files`. Fails, with the cause, if GCC cannot build it. */
struct cm_rebuild cm_rebuild(const struct cm_target *target, const struct cm_input_files *files,
                             const struct cm_rebuild_options *options);

#endif
