/* The command that Clang gives its linker, and the variants of it that we run. */
#ifndef CM_CLANG_LINKER_H
#define CM_CLANG_LINKER_H

#include "cm-clang/support/binary.h"
#include "cm-clang/support/process.h"

enum cm_linker_role {
    CM_ROLE_OTHER,
    CM_ROLE_INPUT,
    CM_ROLE_OUTPUT,
    CM_ROLE_STRIP,
    CM_ROLE_MAP,
    CM_ROLE_REPORT, /* writes a file about the inputs, in which ours must not appear */
    CM_ROLE_FOLDER,
    CM_ROLE_RUN_FOLDER,
    CM_ROLE_LIBRARY,
    CM_ROLE_STATIC,
    CM_ROLE_DYNAMIC,
    CM_ROLE_COLLECT,
};

/* An input, or an option with its value. */
struct cm_linker_argument {
    char *const *words;
    size_t word_count;
    enum cm_linker_role role;
    const char *value;
    /* The file of an input or a library, or null if there is none or it was named before. */
    char *path;
    enum cm_binary_kind kind;
    bool is_instrumented;
};

struct cm_linker {
    const char *path, *output;
    struct cm_linker_argument *arguments;
    size_t argument_count;
    const struct cm_linker_argument *c_library; /* the last -lc, or null */
};

/* How a link differs from the user's. With all zero it is the same. */
struct cm_link_variant {
    const char *scratch_output; /* a throw-away output, which keeps its debug information */
    bool takes_libraries_whole; /* all of each instrumented archive and shared library */
    struct cm_arguments inputs; /* after the user's, and before the C library */
    struct cm_arguments options;
};

/* `words` are the linker's arguments, and end in a null pointer. */
void cm_linker_scan(const char *path, char *const *words, struct cm_linker *linker);
bool cm_linker_has(const struct cm_linker *linker, enum cm_linker_role role);
/* Runs the variant with its output captured in `run`, which it sets. Tells if it succeeded. */
bool cm_linker_run(const struct cm_linker *linker, const struct cm_link_variant *variant,
                   struct cm_process *run);

enum cm_binary_kind cm_linker_kind_of(const char *path);
/* Adds to `cause` the line of a failed tool's messages that says most. */
void cm_linker_blame(const struct cm_process *run, struct cm_text *cause);

#endif
