/* The goal that a condition or comparison comes out true, or false. */
#include "rt/common/memory.h"
#include "rt/goal/distance.h"
#include "rt/goal/goal.h"

static void list(const struct cm_program *program, uint32_t number, struct cm_goal_list *goals)
{
    const struct cm_site *site = &program->sites[number];
    if (cm_site_has_cases(site) || !(cm_site_forks(site) || cm_site_is_flag(site)))
        return;
    for (uint32_t holds = 0; holds < 2; holds++)
        CM_APPEND(goals->items, goals->count,
                  (struct cm_goal){&cm_outcome_goal, number, site->first_side + holds,
                                   (uint8_t)cm_relations_for(site, holds),
                                   .is_reported = cm_site_is_counted(site)});
}

/* The value of `(a | b) == 0` says little about how near it is to holding; its parts say more. */
static double steps_by_parts(const struct cm_visit *visit)
{
    const struct cm_site *sites = visit->program->sites;
    const struct cm_event *event = visit->event;
    double steps = 0;
    while (event-- > visit->first && cm_site_is_part(&sites[cm_tag_site(event->tag)]))
        if (!cm_tag_holds(event->tag))
            steps += 1 + cm_rough_log2(cm_steps_to_flip(&sites[cm_tag_site(event->tag)], event));
    return steps;
}

static double distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    if (visit->side == goal->side)
        return 0;
    double steps = goal->site > 0 && cm_site_is_part(visit->site - 1) ? steps_by_parts(visit) : 0;
    return steps > 0 ? steps : cm_steps_to_flip(visit->site, visit->event);
}

static void word(const struct cm_program *program, const struct cm_goal *goal, struct cm_text *text)
{
    cm_text_put(text, goal->side == program->sites[goal->site].first_side ? "false" : "true");
}

const struct cm_goal_kind cm_outcome_goal = {CM_FOR_BRANCHES, list, distance, .word = word};
