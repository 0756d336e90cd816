/* The two compilers' branches cannot be paired one by one: gcov gives no columns, and puts the
 * parts of a long condition on other lines than Clang does. So numbers are compared, for each
 * passage of adjacent lines with branches, and for the function as a whole. A proof counts only
 * in a passage where the two have as many branches, and as many of them taken. */
#include "cm-run/cover/claims.h"

#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <stdlib.h>

enum compiler { CLANG, GCC, COMPILERS };

struct line_tally {
    const char *file;
    uint32_t line;
    size_t covered[COMPILERS], open[COMPILERS];
    struct cm_gcov_line *counted; /* for one of GCC's branches */
    const struct cm_proof *proof; /* for one of Clang's */
};

struct tallies {
    struct line_tally *items;
    size_t count;
};

/* A branch that only Clang has is no failed claim, and nor is an open one that only GCC has. */
static size_t shortfall(const struct line_tally *tally)
{
    if (tally->covered[GCC] >= tally->covered[CLANG] || tally->open[GCC] <= tally->open[CLANG])
        return 0;
    size_t fewer_covered = tally->covered[CLANG] - tally->covered[GCC];
    size_t more_open = tally->open[GCC] - tally->open[CLANG];
    return fewer_covered < more_open ? fewer_covered : more_open;
}

static struct line_tally *add_branch(struct tallies *tallies, enum compiler compiler,
                                     const char *file, uint32_t line, bool is_covered)
{
    struct line_tally tally = {.file = file, .line = line};
    (is_covered ? tally.covered : tally.open)[compiler] = 1;
    CM_APPEND(tallies->items, tallies->count, tally);
    return &tallies->items[tallies->count - 1];
}

static void add_tally(struct line_tally *sum, const struct line_tally *part)
{
    for (int i = 0; i < COMPILERS; i++) {
        sum->covered[i] += part->covered[i];
        sum->open[i] += part->open[i];
    }
}

static int compare_lines(const void *first, const void *second)
{
    const struct line_tally *left = first, *right = second;
    int order = strcmp(left->file, right->file);
    return order ? order : (left->line > right->line) - (left->line < right->line);
}

static bool follows(const struct line_tally *before, const struct line_tally *after)
{
    return after->line <= before->line + 1 && strcmp(before->file, after->file) == 0;
}

/* Gives each proof to the nearest line that has a branch left for it. */
static void place_proofs(struct line_tally *first, const struct line_tally *end)
{
    for (uint32_t reach = 0; reach <= end[-1].line - first->line; reach++)
        for (struct line_tally *own = first; own < end; own++)
            for (const struct line_tally *other = first; own->proof && other < end; other++) {
                struct cm_gcov_line *line = other->counted;
                if (!line || (uint32_t)abs((int)(own->line - other->line)) != reach ||
                    line->proved == cm_line_untaken(line))
                    continue;
                line->proved++;
                cm_numbers_add(&line->proofs, own->proof->side);
                own->proof = NULL;
            }
}

static void judge(struct cm_gcov_function *function, const struct tallies *branches)
{
    struct line_tally whole = {0};
    function->doubtful_file = function->file;
    function->doubtful_line = function->line;
    qsort(branches->items, branches->count, sizeof *branches->items, compare_lines);
    for (size_t i = 0; i < branches->count;) {
        struct line_tally *first = &branches->items[i], passage = *first;
        while (++i < branches->count && follows(&branches->items[i - 1], &branches->items[i]))
            add_tally(&passage, &branches->items[i]);
        add_tally(&whole, &passage);
        if (passage.covered[CLANG] == passage.covered[GCC] &&
            passage.open[CLANG] == passage.open[GCC] && passage.open[GCC])
            place_proofs(first, branches->items + i);
        if (!function->unconfirmed && shortfall(&passage)) {
            function->doubtful_file = passage.file;
            function->doubtful_line = passage.line;
        }
        function->unconfirmed += shortfall(&passage);
    }
    function->claimed = whole.covered[CLANG];
    if (shortfall(&whole) > function->unconfirmed)
        function->unconfirmed = shortfall(&whole);
}

static void add_claims(const struct cm_program *program, const struct cm_function *function,
                       const bool *is_claimed, const struct cm_proofs *proofs,
                       struct tallies *branches)
{
    for (uint32_t i = 0, side = function->first_side; i < function->side_count; i++, side++) {
        const struct cm_site *site = &program->sites[program->side_site[side]];
        if (cm_site_is_counted(site))
            add_branch(branches, CLANG, program->files[site->file], site->line, is_claimed[side])
                ->proof = is_claimed[side] ? NULL : proofs->by_side[side];
    }
}

static struct tallies *branches_of(struct cm_map *all, const struct cm_gcov_function *function)
{
    void **place = cm_map_place(all, CM_KEY(function->number));
    if (!*place)
        *place = CM_NEW(struct tallies, 1);
    return *place;
}

static void add_counted(const struct cm_gcov_file *file, struct cm_map *all)
{
    for (struct cm_gcov_line *line = file->lines; line < file->lines + file->line_count; line++)
        for (size_t i = 0; i < line->branch_count; i++)
            add_branch(branches_of(all, line->function), GCC, file->path, line->number,
                       line->taken[i] > 0)
                ->counted = line;
}

void cm_claims_check(struct cm_figures *figures, const struct cm_program *program,
                     const bool *is_claimed, const struct cm_proofs *proofs)
{
    struct cm_map all = {0};
    for (size_t i = 0; i < figures->file_count; i++)
        add_counted(&figures->files[i], &all);
    for (size_t i = 0; i < figures->file_count; i++) {
        for (size_t j = 0; j < figures->files[i].function_count; j++) {
            struct cm_gcov_function *function = figures->files[i].functions[j];
            struct tallies *branches = branches_of(&all, function);
            if (function->searched && !function->is_host)
                add_claims(program, function->searched, is_claimed, proofs, branches);
            if (branches->count)
                judge(function, branches);
            cm_release(branches->items);
            cm_release(branches);
        }
    }
    cm_map_release(&all);
}
