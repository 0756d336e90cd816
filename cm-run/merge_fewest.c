/* Minimum set cover. A subset that alone holds some element is chosen outright, and what is left
 * falls apart into groups that share no element, each about the size of one function's inputs.
 *
 * A group is solved by branch and bound: take the missing element with the fewest holders, and try
 * each holder, the most useful first. The first answer is the greedy one. The problem is NP-hard,
 * so the search for a better one has a budget. */
#include "cm-run/merge.h"

#include "rt/common/memory.h"

/* Elements and holders looked at for each group: a few hundredths of a second. */
enum { WORK_BUDGET = 5000000 };

struct list {
    uint32_t *items;
    size_t count;
};

struct problem {
    struct cm_subset *subsets;
    struct list *holders;   /* of each element */
    uint32_t *times_held;   /* by chosen subsets, for each element */
    bool *is_ruled_out;     /* for each subset, in the present branch of the search */
    struct list group;      /* its elements */
    struct list path, best; /* subsets */
    uint64_t work;
};

static void set_chosen(struct problem *problem, uint32_t number, bool is_chosen)
{
    struct cm_subset *subset = &problem->subsets[number];
    subset->is_chosen = is_chosen;
    for (size_t i = 0; i < subset->count; i++)
        problem->times_held[subset->elements[i]] += is_chosen ? 1 : -1;
}

/* How many of its elements the chosen subsets hold exactly `times` times. */
static size_t count_held(struct problem *problem, uint32_t number, uint32_t times)
{
    const struct cm_subset *subset = &problem->subsets[number];
    size_t count = 0;
    for (size_t i = 0; i < subset->count; i++)
        count += problem->times_held[subset->elements[i]] == times;
    problem->work += subset->count;
    return count;
}

static uint32_t scarcest_missing(struct problem *problem)
{
    uint32_t scarcest = CM_NONE;
    for (size_t i = 0; i < problem->group.count; i++) {
        uint32_t element = problem->group.items[i];
        if (!problem->times_held[element] &&
            (scarcest == CM_NONE ||
             problem->holders[element].count < problem->holders[scarcest].count))
            scarcest = element;
    }
    problem->work += problem->group.count;
    return scarcest;
}

static uint32_t most_useful(struct problem *problem, const struct list *holders)
{
    uint32_t best = CM_NONE;
    size_t most = 0;
    for (size_t i = 0; i < holders->count; i++) {
        uint32_t holder = holders->items[i];
        size_t gain = problem->is_ruled_out[holder] ? 0 : count_held(problem, holder, 0);
        if (gain > most) {
            most = gain;
            best = holder;
        }
    }
    return best;
}

static bool may_improve(const struct problem *problem)
{
    return !problem->best.count ||
           (problem->path.count + 1 < problem->best.count && problem->work < WORK_BUDGET);
}

static void branch(struct problem *problem)
{
    uint32_t element = scarcest_missing(problem), holder;
    if (element == CM_NONE) {
        cm_release(problem->best.items);
        problem->best.count = problem->path.count;
        problem->best.items =
            cm_duplicate(problem->path.items, problem->path.count * sizeof holder);
        return;
    }
    struct list tried = {0};
    while (may_improve(problem) &&
           (holder = most_useful(problem, &problem->holders[element])) != CM_NONE) {
        CM_APPEND(problem->path.items, problem->path.count, holder);
        set_chosen(problem, holder, true);
        branch(problem);
        set_chosen(problem, holder, false);
        problem->path.count--;
        problem->is_ruled_out[holder] = true;
        CM_APPEND(tried.items, tried.count, holder);
    }
    for (size_t i = 0; i < tried.count; i++)
        problem->is_ruled_out[tried.items[i]] = false;
    cm_release(tried.items);
}

/* Sets the group to the missing elements that subsets connect with `first`. */
static void gather(struct problem *problem, uint32_t first, bool *is_gathered)
{
    struct list *group = &problem->group;
    group->count = 0;
    is_gathered[first] = true;
    CM_APPEND(group->items, group->count, first);
    for (size_t next = 0; next < group->count; next++) {
        const struct list *holders = &problem->holders[group->items[next]];
        for (size_t i = 0; i < holders->count; i++) {
            const struct cm_subset *subset = &problem->subsets[holders->items[i]];
            for (size_t j = 0; j < subset->count; j++) {
                uint32_t element = subset->elements[j];
                if (!problem->times_held[element] && !is_gathered[element])
                    CM_APPEND(group->items, group->count, element);
                is_gathered[element] = true;
            }
        }
    }
}

static void solve_group(struct problem *problem)
{
    problem->work = problem->best.count = 0;
    branch(problem);
    for (size_t i = 0; i < problem->best.count; i++)
        set_chosen(problem, problem->best.items[i], true);
    /* An answer that the budget cut short may have early choices that later ones replace. */
    for (size_t i = 0; i < problem->best.count; i++)
        if (!count_held(problem, problem->best.items[i], 1))
            set_chosen(problem, problem->best.items[i], false);
}

void cm_choose_fewest(struct cm_subset *subsets, size_t count, uint32_t bound)
{
    struct problem problem = {.subsets = subsets,
                              .holders = CM_NEW(struct list, bound),
                              .times_held = CM_NEW(uint32_t, bound),
                              .is_ruled_out = CM_NEW(bool, count)};
    bool *is_gathered = CM_NEW(bool, bound);
    for (uint32_t i = 0; i < count; i++) {
        for (size_t j = 0; j < subsets[i].count; j++) {
            struct list *holders = &problem.holders[subsets[i].elements[j]];
            CM_APPEND(holders->items, holders->count, i);
        }
        if (subsets[i].is_chosen)
            set_chosen(&problem, i, true);
    }
    for (uint32_t element = 0; element < bound; element++)
        if (problem.holders[element].count == 1 && !problem.times_held[element])
            set_chosen(&problem, problem.holders[element].items[0], true);
    for (uint32_t element = 0; element < bound; element++) {
        if (problem.holders[element].count && !problem.times_held[element]) {
            gather(&problem, element, is_gathered);
            solve_group(&problem);
        }
    }
}
