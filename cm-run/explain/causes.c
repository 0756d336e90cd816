/* The corpus reaches some part of the program's graph, and the open sides at its edge are the
 * causes. A breadth-first walk from all of them at once gives each site beyond to the nearest. It
 * follows calls into functions that never ran. What the walk leaves has a cause of its own. */
#include "cm-run/explain/causes.h"

#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

struct cause_walk {
    const struct cm_program *program;
    const bool *is_chosen;
    struct cm_causes causes;
    bool *is_reached;          /* by site */
    bool *has_run;             /* by function */
    uint32_t *site_cause;      /* 1 + the cause of a site that is not reached, or 0 */
    uint32_t *function_cause;  /* the same for a function that never ran */
    uint32_t *queue;           /* of sites */
    uint32_t queued, finished; /* how many */
};

static bool is_counted(const struct cm_program *program, uint32_t site)
{
    return cm_site_is_counted(&program->sites[site]);
}

static void enqueue_nexts(struct cause_walk *walk, const struct cm_side *side, uint32_t cause)
{
    for (uint32_t i = 0; i < side->next_count; i++) {
        uint32_t site = walk->program->nexts[side->first_next + i];
        if (site != CM_NONE && !walk->is_reached[site] && !walk->site_cause[site]) {
            walk->site_cause[site] = cause;
            walk->queue[walk->queued++] = site;
        }
    }
}

static void hide_function(struct cause_walk *walk, uint32_t index, uint32_t cause)
{
    if (index == CM_NONE || walk->has_run[index] || walk->function_cause[index])
        return;
    walk->function_cause[index] = cause;
    enqueue_nexts(walk, &walk->program->functions[index].start, cause);
}

/* An entry needs no caller, so none is to blame if it never ran. */
static void spread(struct cause_walk *walk)
{
    const struct cm_program *program = walk->program;
    while (walk->finished < walk->queued) {
        uint32_t number = walk->queue[walk->finished++], cause = walk->site_cause[number];
        const struct cm_site *site = &program->sites[number];
        if (site->callee != CM_NONE && !program->functions[site->callee].is_default_entry)
            hide_function(walk, site->callee, cause);
        for (uint32_t i = 0; i < site->side_count; i++)
            enqueue_nexts(walk, &program->sides[site->first_side + i], cause);
    }
}

static uint32_t add_cause(struct cause_walk *walk, enum cm_cause_kind kind, uint32_t function,
                          uint32_t site, uint32_t side)
{
    CM_APPEND(walk->causes.items, walk->causes.count,
              (struct cm_cause){.kind = kind,
                                .function = &walk->program->functions[function],
                                .site = site,
                                .side = side});
    return (uint32_t)walk->causes.count;
}

static void note_reached(struct cause_walk *walk, const struct cm_observation *observations,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < observations[i].side_count; j++) {
            uint32_t site = walk->program->side_site[observations[i].sides[j]];
            walk->is_reached[site] = true;
            walk->has_run[walk->program->site_function[site]] = true;
        }
    }
}

/* Calls have no probe. Marks those that follow a side which is known to be passed. */
static void reach_calls(struct cause_walk *walk, const struct cm_side *side)
{
    const struct cm_program *program = walk->program;
    for (uint32_t i = 0; i < side->next_count; i++) {
        uint32_t next = program->nexts[side->first_next + i];
        if (next == CM_NONE || walk->is_reached[next] || cm_site_has_probe(&program->sites[next]))
            continue;
        walk->is_reached[next] = true;
        reach_calls(walk, &program->sides[program->sites[next].first_side]);
    }
}

static void blame_sides(struct cause_walk *walk, const bool *is_covered)
{
    const struct cm_program *program = walk->program;
    for (uint32_t i = 0; i < program->function_count; i++)
        if (walk->has_run[i])
            reach_calls(walk, &program->functions[i].start);
    for (uint32_t side = 0; side < program->side_count; side++)
        if (is_covered[side])
            reach_calls(walk, &program->sides[side]);
    for (uint32_t side = 0; side < program->side_count; side++) {
        uint32_t site = program->side_site[side];
        if (walk->is_reached[site] && is_counted(program, site) && !is_covered[side])
            enqueue_nexts(walk, &program->sides[side],
                          add_cause(walk, CM_CAUSE_SIDE, program->site_function[site], site, side));
    }
    spread(walk);
}

static void blame_sites(struct cause_walk *walk)
{
    const struct cm_program *program = walk->program;
    for (uint32_t site = 0; site < program->site_count; site++) {
        uint32_t function = program->site_function[site];
        if (!walk->has_run[function] || walk->is_reached[site] || walk->site_cause[site] ||
            !is_counted(program, site))
            continue;
        walk->site_cause[site] = add_cause(walk, CM_CAUSE_SITE, function, site, CM_NONE);
        walk->queue[walk->queued++] = site;
        spread(walk);
    }
}

/* Entries go first and static functions last, so that helpers come under their callers. */
static void blame_functions(struct cause_walk *walk)
{
    enum { ENTRY, EXPORTED, STATIC };
    for (int turn = ENTRY; turn <= STATIC; turn++) {
        for (uint32_t i = 0; i < walk->program->function_count; i++) {
            const struct cm_function *function = &walk->program->functions[i];
            int own_turn = function->is_default_entry             ? ENTRY
                           : function->flags & CM_FUNCTION_STATIC ? STATIC
                                                                  : EXPORTED;
            if (own_turn != turn || walk->has_run[i] || walk->function_cause[i])
                continue;
            hide_function(walk, i, add_cause(walk, CM_CAUSE_FUNCTION, i, CM_NONE, CM_NONE));
            spread(walk);
        }
    }
}

static void list_hidden(struct cause_walk *walk, uint32_t index)
{
    const struct cm_function *function = &walk->program->functions[index];
    if (walk->function_cause[index] && function->branch_count) {
        struct cm_cause *cause = &walk->causes.items[walk->function_cause[index] - 1];
        walk->causes.uncalled += cause->kind == CM_CAUSE_FUNCTION ? function->branch_count : 0;
        if (cause->function != function) {
            CM_APPEND(cause->hidden_functions, cause->hidden_function_count, index);
            cause->hidden_branches += function->branch_count;
        }
    }
    for (uint32_t i = 0; i < function->site_count && walk->has_run[index]; i++) {
        uint32_t site = function->first_site + i;
        if (!walk->site_cause[site] || !is_counted(walk->program, site))
            continue;
        struct cm_cause *cause = &walk->causes.items[walk->site_cause[site] - 1];
        if (cause->site == site)
            continue;
        CM_APPEND(cause->hidden_sites, cause->hidden_site_count, site);
        cause->hidden_branches += walk->program->sites[site].side_count;
    }
}

static int compare_causes(const void *first, const void *second, void *context)
{
    const struct cm_program *program = context;
    const struct cm_cause *left = first, *right = second;
    int order = strcmp(left->function->file, right->function->file);
    if (order)
        return order;
    if (left->function->line != right->function->line)
        return left->function->line < right->function->line ? -1 : 1;
    if (left->function != right->function)
        return left->function < right->function ? -1 : 1;
    const struct cm_site *one = &program->sites[left->site], *other = &program->sites[right->site];
    if (one->line != other->line)
        return one->line < other->line ? -1 : 1;
    if (one->column != other->column)
        return one->column < other->column ? -1 : 1;
    return (left->side > right->side) - (left->side < right->side);
}

static void keep_chosen(struct cause_walk *walk)
{
    struct cm_causes *causes = &walk->causes;
    size_t kept = 0;
    for (size_t i = 0; i < causes->count; i++) {
        const struct cm_function *function = causes->items[i].function;
        if ((walk->is_chosen[function - walk->program->functions] && function->branch_count) ||
            causes->items[i].hidden_branches)
            causes->items[kept++] = causes->items[i];
    }
    causes->count = kept;
    if (kept)
        qsort_r(causes->items, kept, sizeof *causes->items, compare_causes, (void *)walk->program);
}

struct cm_causes cm_causes_find(const struct cm_program *program, const bool *is_chosen,
                                const struct cm_observation *observations, size_t count)
{
    bool *is_covered = cm_sides_covered(program, observations, count);
    struct cause_walk walk = {
        .program = program,
        .is_chosen = is_chosen,
        .is_reached = CM_NEW(bool, program->site_count),
        .has_run = CM_NEW(bool, program->function_count),
        .site_cause = CM_NEW(uint32_t, program->site_count),
        .function_cause = CM_NEW(uint32_t, program->function_count),
        .queue = CM_NEW(uint32_t, program->site_count),
    };
    note_reached(&walk, observations, count);
    blame_sides(&walk, is_covered);
    blame_sites(&walk);
    blame_functions(&walk);
    for (uint32_t i = 0; i < program->function_count; i++) {
        if (!is_chosen[i])
            continue;
        if (walk.causes.items)
            list_hidden(&walk, i);
        walk.causes.branches += program->functions[i].branch_count;
        walk.causes.covered += cm_branches_covered(program, &program->functions[i], is_covered);
    }
    keep_chosen(&walk);
    void *blocks[] = {is_covered,      walk.is_reached,     walk.has_run,
                      walk.site_cause, walk.function_cause, walk.queue};
    for (size_t i = 0; i < CM_COUNT(blocks); i++)
        cm_release(blocks[i]);
    return walk.causes;
}
