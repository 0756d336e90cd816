/* GCC's build of the recorded sources, in the temporary folder, as its steps share it. */
#ifndef CM_COVER_BUILD_H
#define CM_COVER_BUILD_H

#include "cm-run/cover/cache.h"
#include "cm-run/cover/gcc.h"
#include "cm-run/inputs.h"
#include "cm-run/work.h"

struct cm_rebuild_options {
    const char *compiler; /* --cc, or null for gcc */
    const char *flags;    /* --cflags, or null */
    bool coverage;        /* with --coverage */
    bool conditions;      /* and with -fcondition-coverage */
    bool no_cache;
    const struct cm_gcc *other; /* a compiler that takes GCC's place, or null */
    struct cm_work_options work;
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
    struct cm_cache cache;
    struct cm_work_options work;
    bool coverage, conditions;
    char *gcov; /* set with `coverage` */
    struct cm_arguments user_flags, builtin_flags;
    const char *cxx_standard;      /* Clang's default, as a flag, once it is needed */
    struct cm_map stems;           /* those in use */
    struct cm_arguments libraries; /* the shared ones that the target loads, in that order */
    struct cm_rebuilt_unit *units; /* in the program's order */
    size_t unit_count;
    char *executable; /* answers --cm-observe */
    bool has_traps;   /* dead code refers to symbols that nothing defines */
    /* For each function of the program, whether the executable can call it. */
    bool *is_callable;
};

#endif
