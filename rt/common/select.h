/* Choosing functions with -f and -x.
 *
 * A pattern is a shell glob. It matches a function by name or symbol; by corpus key if it has an
 * `@`; and by source file if it has a `.` or a `/`. Without a `/` it stands for the file's base
 * name, and with one for the end of its path or for a folder on that path. */
#ifndef CM_COMMON_SELECT_H
#define CM_COMMON_SELECT_H

#include "rt/common/options.h"

/* Fill each with cm_option_strings. */
struct cm_selection {
    struct cm_words wanted, unwanted;
};

/* What a pattern can call a function. */
struct cm_names {
    const char *name, *symbol, *key;
    const char *file;       /* absolute */
    const char *former_key; /* or null */
};

enum cm_choice {
    CM_CHOICE_DEFAULT,  /* there is no -f, and no -x matches */
    CM_CHOICE_WANTED,   /* a -f matches, and no -x */
    CM_CHOICE_UNNAMED,  /* there is a -f, but no pattern matches */
    CM_CHOICE_UNWANTED, /* a -x matches */
};

/* Whether `key` is `former_key`, alone or with the number that tells namesakes apart. */
bool cm_is_former_key(const char *key, const char *former_key);

bool cm_pattern_matches(const char *pattern, const struct cm_names *function);

/* Fails with a message that names `option`, and suggests a name if one is close. */
_Noreturn void cm_pattern_refuse(const char *option, const char *pattern,
                                 const struct cm_names *functions, size_t count);

/* The choice for each function, for cm_release. Fails if some pattern matches none. */
enum cm_choice *cm_select(const struct cm_selection *selection, const struct cm_names *functions,
                          size_t count);

#endif
