/* The GCC that judges coverage: its version, its gcov, and the flags that it takes. */
#ifndef CM_COVER_GCC_H
#define CM_COVER_GCC_H

#include "cm-clang/support/process.h"
#include "rt/common/map.h"

struct cm_gcc {
    struct cm_arguments command; /* with an absolute path first */
    char *version;               /* "12.2.0" */
    long major_version;
    struct cm_map tried, refused; /* flags, each after its language */
    struct cm_arguments dropped;  /* the refused ones, for a note */
};

/* `name` is a command such as "gcc-13" or "ccache gcc", or null for gcc. On failure it adds the
 * cause to `error`. */
bool cm_gcc_find(const char *name, struct cm_gcc *gcc, struct cm_text *error);
/* The path of the gcov of the same version, or null. */
char *cm_gcc_gcov(const struct cm_gcc *gcc);

/* The start of a command that runs it in `directory`, with messages in English. */
struct cm_process cm_gcc_command(const struct cm_gcc *gcc, const char *directory);

/* Adds those of `flags` that it takes for `language` to the command, and notes the others. */
void cm_gcc_add_flags(struct cm_gcc *gcc, const char *language, const struct cm_arguments *flags,
                      struct cm_process *command);
/* Adds -fno-builtin-NAME for each of `names` that it would take for a function of its own. */
void cm_gcc_disown_builtins(const struct cm_gcc *gcc, const struct cm_arguments *names,
                            struct cm_arguments *flags);

#endif
