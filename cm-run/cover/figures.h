/* gcov's counts for a rebuild. Copies of a function in several units are summed into one. Each line
 * and branch belongs to the function whose code it is, whatever file it lies in. */
#ifndef CM_COVER_FIGURES_H
#define CM_COVER_FIGURES_H

#include "cm-run/cover/rebuild.h"
#include "rt/corpus/proofs.h"

struct cm_counts {
    size_t lines, lines_covered;
    size_t branches, covered; /* "taken at least once" */
    size_t functions, functions_called;
    size_t proved, justified;              /* of the branches that are not taken; see verdicts.h */
    size_t conditions, conditions_covered; /* see mcdc.h */
};

struct cm_gcov_function {
    const char *symbol, *name;
    const char *file;
    uint32_t line;
    uint64_t calls;
    size_t number;                      /* in the order of reading, which breaks ties */
    const struct cm_function *searched; /* null if only GCC emits it */
    /* Set by cm_figures_choose. */
    enum cm_choice choice;
    bool is_shown;
    bool is_host; /* it is shown only for chosen code that is inlined or included in it */
    struct cm_counts counts;
    /* Set by cm_claims_check. */
    size_t claimed,
        unconfirmed;           /* branches that are taken in Clang's build, and of those not here */
    const char *doubtful_file; /* where the first unconfirmed one is, roughly */
    uint32_t doubtful_line;
};

/* What one function has on one line. */
struct cm_gcov_line {
    uint32_t number;
    struct cm_gcov_function *function;
    uint64_t count;
    uint64_t *taken; /* for each branch */
    size_t branch_count;
    uint8_t *unshown; /* for each of gcov's conditions, a bit for each outcome that lacks MC/DC */
    size_t condition_count;
    size_t proved, justified;
    struct cm_numbers proofs; /* the sides whose proofs those are */
    const char *marker;       /* the comment that justifies it */
};

static inline size_t cm_line_untaken(const struct cm_gcov_line *line)
{
    size_t count = 0;
    for (size_t i = 0; i < line->branch_count; i++)
        count += line->taken[i] == 0;
    return count;
}

static inline size_t cm_counts_open(const struct cm_counts *counts)
{
    return counts->branches - counts->covered - counts->proved - counts->justified;
}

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

/* Keeps what the selection, the patterns of --hide and the rule for system headers leave, and sums
 * the counts. */
void cm_figures_choose(struct cm_figures *figures, const struct cm_program *program,
                       const struct cm_selection *selection, const struct cm_words *hidden);

#endif
