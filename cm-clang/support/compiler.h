/* The grammar of a Clang or GCC command line. */
#ifndef CM_SUPPORT_COMPILER_H
#define CM_SUPPORT_COMPILER_H

#include "cm-clang/support/arguments.h"

enum cm_input_kind {
    CM_INPUT_NONE, /* the argument is an option */
    CM_INPUT_C,
    CM_INPUT_CXX,
    CM_INPUT_HEADER, /* to be precompiled */
    CM_INPUT_ASSEMBLY,
    CM_INPUT_FOREIGN, /* a source in another language: Objective-C, CUDA, LLVM IR */
    CM_INPUT_LINKER,  /* an object, a library or a linker script */
};

/* An input, or an option with its value. */
struct cm_argument {
    char *const *words;
    size_t word_count;
    /* An option that takes a value goes by its short name, however it was spelt: "-o" with the
     * value "x" for -ox, -o x and --output=x. Any other goes by its word, and has no value. Both
     * are null for an input. */
    const char *option, *value;
    bool lacks_value; /* the command ends too early */
    enum cm_input_kind input;
    const char *language; /* the -x that holds for an input, or null */
};

/* Groups `words`, which do not include the compiler, and end in a null pointer. The result points
 * into them, and is for cm_release. */
struct cm_argument *cm_compiler_parse(char *const *words, size_t *count);

/* Whether the argument is the option `name`. A last '*' in the name stands for any ending. */
bool cm_argument_is(const struct cm_argument *argument, const char *name);
/* The same for any of `names`, which end in a null pointer. */
bool cm_argument_among(const struct cm_argument *argument, const char *const *names);
/* Adds the argument's words to `list`. */
void cm_argument_copy(const struct cm_argument *argument, struct cm_arguments *list);

/* The file that -l`name` finds in `folders`, for cm_release, or null. */
char *cm_library_find(const char *name, const struct cm_arguments *folders, bool only_static);

#endif
