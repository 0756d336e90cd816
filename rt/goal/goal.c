#include "rt/goal/goal.h"

#include "rt/common/memory.h"

static const struct cm_goal_kind *const kinds[] = {&cm_outcome_goal, &cm_case_goal, &cm_hazard_goal,
                                                   &cm_row_goal, &cm_boundary_goal};

static void list_at(const struct cm_program *program, uint32_t site, enum cm_criterion criterion,
                    struct cm_goal_list *list)
{
    for (size_t i = 0; i < CM_COUNT(kinds); i++) {
        uint32_t first = list->count;
        if (kinds[i]->criterion == criterion || kinds[i]->criterion == CM_FOR_BRANCHES)
            kinds[i]->list(program, site, list);
        while (first < list->count)
            list->items[first++].is_reported &= kinds[i]->criterion == criterion;
    }
}

void cm_goals_list(const struct cm_program *program, const struct cm_function *function,
                   enum cm_criterion criterion, struct cm_goal_list *list)
{
    for (uint32_t i = 0; i < function->site_count; i++)
        list_at(program, function->first_site + i, criterion, list);
    for (uint32_t i = 0; i < function->hazard_site_count; i++)
        list_at(program, function->first_hazard_site + i, criterion, list);
}

void cm_side_word(const struct cm_program *program, uint32_t side, struct cm_text *text)
{
    struct cm_goal_list list = {0};
    list_at(program, program->side_site[side], CM_FOR_BRANCHES, &list);
    const struct cm_goal *goal = list.items;
    while (goal->side != side)
        goal++;
    goal->kind->word(program, goal, text);
    cm_release(list.items);
}
