/* gcov's counts for a rebuild. Copies of a function in several units are summed into one. */
#ifndef CM_COVER_FIGURES_H
#define CM_COVER_FIGURES_H

#include "cm-run/cover/rebuild.h"

struct cm_counts {
    size_t lines, lines_covered;
    size_t branches, covered; /* "taken at least once" */
    size_t functions, functions_called;
};

struct cm_gcov_function {
    const char *symbol, *name;
    const char *file;
    uint32_t line;
    uint64_t calls;
    /* Set by cm_figures_choose. */
    const struct cm_function *searched; /* null if only GCC emits it */
    bool is_shown;
    struct cm_counts counts;
    /* Set by cm_claims_check. */
    size_t claimed,
        unconfirmed;        /* branches that are taken in Clang's build, and of those not here */
    uint32_t doubtful_line; /* where the first unconfirmed one is, roughly */
};

/* What one function has on one line. */
struct cm_gcov_line {
    uint32_t number;
    struct cm_gcov_function *function; /* null for text that a function includes from this file */
    uint64_t count;
    uint64_t *taken; /* for each branch */
    size_t branch_count;
};

struct cm_gcov_file {
    const char *path;                    /* real */
    struct cm_gcov_function **functions; /* by line */
    struct cm_gcov_line *lines;          /* by number */
    size_t function_count, line_count;
    struct cm_counts counts;
};

struct cm_figures {
    struct cm_gcov_file *files; /* by path */
    size_t file_count;
    struct cm_counts counts;
};

/* Runs gcov on the compiled units. On failure it adds the cause to `error`. */
bool cm_figures_read(const struct cm_rebuild *rebuild, struct cm_figures *figures,
                     struct cm_text *error);

/* Joins gcov's functions with the program's, keeps those that the selection and the rule for system
 * headers leave, and sums the counts. */
void cm_figures_choose(struct cm_figures *figures, const struct cm_program *program,
                       const struct cm_selection *selection);

#endif
