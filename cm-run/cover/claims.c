/* The two compilers' branches cannot be paired one by one: gcov gives no columns, and puts the
 * parts of a long condition on other lines than Clang does. So numbers are compared, for each
 * passage of adjacent lines with branches, and for the function as a whole. */
#include "cm-run/cover/claims.h"

#include "rt/base/map.h"
#include "rt/base/memory.h"

#include <stdlib.h>

enum compiler { CLANG, GCC, COMPILERS };

struct tally {
    uint32_t line;
    size_t covered[COMPILERS], open[COMPILERS];
};

struct tallies {
    struct tally *items;
    size_t count;
};

/* A branch that only Clang has is no failed claim, and nor is an open one that only GCC has. */
static size_t shortfall(const struct tally *tally)
{
    if (tally->covered[GCC] >= tally->covered[CLANG] || tally->open[GCC] <= tally->open[CLANG])
        return 0;
    size_t fewer_covered = tally->covered[CLANG] - tally->covered[GCC];
    size_t more_open = tally->open[GCC] - tally->open[CLANG];
    return fewer_covered < more_open ? fewer_covered : more_open;
}

static void add_branch(struct tallies *tallies, enum compiler compiler, uint32_t line,
                       bool is_covered)
{
    struct tally tally = {.line = line};
    (is_covered ? tally.covered : tally.open)[compiler] = 1;
    CM_APPEND(tallies->items, tallies->count, tally);
}

static void add_tally(struct tally *sum, const struct tally *part)
{
    for (int i = 0; i < COMPILERS; i++) {
        sum->covered[i] += part->covered[i];
        sum->open[i] += part->open[i];
    }
}

static int compare_lines(const void *first, const void *second)
{
    const struct tally *left = first, *right = second;
    return (left->line > right->line) - (left->line < right->line);
}

static void judge(struct cm_gcov_function *function, const struct tallies *branches)
{
    struct tally whole = {0};
    qsort(branches->items, branches->count, sizeof *branches->items, compare_lines);
    for (size_t i = 0; i < branches->count;) {
        struct tally passage = branches->items[i];
        while (++i < branches->count && branches->items[i].line <= branches->items[i - 1].line + 1)
            add_tally(&passage, &branches->items[i]);
        add_tally(&whole, &passage);
        if (!function->unconfirmed && shortfall(&passage))
            function->doubtful_line = passage.line;
        function->unconfirmed += shortfall(&passage);
    }
    function->claimed = whole.covered[CLANG];
    if (!function->unconfirmed)
        function->doubtful_line = function->line;
    if (shortfall(&whole) > function->unconfirmed)
        function->unconfirmed = shortfall(&whole);
}

static void add_claims(const struct cm_program *program, const struct cm_function *function,
                       const bool *is_claimed, struct tallies *branches)
{
    for (uint32_t i = 0, side = function->first_side; i < function->side_count; i++, side++) {
        const struct cm_site *site = &program->sites[program->side_site[side]];
        if (site->flags & CM_SITE_COUNTED)
            add_branch(branches, CLANG, site->line, is_claimed[side]);
    }
}

static void check_file(const struct cm_gcov_file *file, const struct cm_program *program,
                       const bool *is_claimed)
{
    struct tallies *branches = CM_NEW(struct tallies, file->function_count);
    struct cm_map places = {0};
    for (size_t i = 0; i < file->function_count; i++)
        *cm_map_place(&places, CM_KEY(file->functions[i])) = &branches[i];
    for (size_t i = 0; i < file->line_count; i++) {
        const struct cm_gcov_line *line = &file->lines[i];
        for (size_t j = 0; j < line->branch_count && line->function; j++)
            add_branch(cm_map_get(&places, CM_KEY(line->function)), GCC, line->number,
                       line->taken[j] > 0);
    }
    for (size_t i = 0; i < file->function_count; i++) {
        if (file->functions[i]->searched)
            add_claims(program, file->functions[i]->searched, is_claimed, &branches[i]);
        if (branches[i].count)
            judge(file->functions[i], &branches[i]);
        cm_release(branches[i].items);
    }
    cm_map_release(&places);
    cm_release(branches);
}

void cm_claims_check(struct cm_figures *figures, const struct cm_program *program,
                     const bool *is_claimed)
{
    for (size_t i = 0; i < figures->file_count; i++)
        check_file(&figures->files[i], program, is_claimed);
}
