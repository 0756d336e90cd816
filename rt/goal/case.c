/* The goal that a switch takes one of its targets. */
#include "rt/common/memory.h"
#include "rt/goal/distance.h"
#include "rt/goal/goal.h"
#include "rt/goal/operand.h"

static void list(const struct cm_program *program, uint32_t number, struct cm_goal_list *goals)
{
    const struct cm_site *site = &program->sites[number];
    for (uint32_t i = 0; cm_site_has_cases(site) && i < site->side_count; i++)
        CM_APPEND(goals->items, goals->count,
                  (struct cm_goal){&cm_case_goal, number, site->first_side + i, 0,
                                   .is_reported = cm_site_is_counted(site)});
}

static double distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    if (visit->side == goal->side)
        return 0;
    return cm_steps_to_case(visit->program, visit->site, goal->side, (int64_t)visit->event->left);
}

static void write_label(const struct cm_site *site, const struct cm_case *label,
                        struct cm_text *text)
{
    cm_operand_write(site, (cm_bits)(cm_integer)label->low, text);
    if (label->high != label->low) {
        cm_text_put(text, " ... ");
        cm_operand_write(site, (cm_bits)(cm_integer)label->high, text);
    }
}

static void word(const struct cm_program *program, const struct cm_goal *goal, struct cm_text *text)
{
    const struct cm_site *site = &program->sites[goal->site];
    const struct cm_case *cases = program->cases + site->first_case;
    const char *separator = "case ";
    if (goal->side == site->first_side) {
        cm_text_put(text, "default");
        return;
    }
    for (uint32_t i = 0; i < site->case_count; i++) {
        if (site->first_side + cases[i].side != goal->side)
            continue;
        cm_text_put(text, separator);
        separator = ", ";
        write_label(site, &cases[i], text);
    }
}

const struct cm_goal_kind cm_case_goal = {CM_FOR_BRANCHES, list, distance, .word = word};
