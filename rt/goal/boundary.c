/* The goals that the operands of an ordered comparison are equal, and that they are neighbours
 * either way round. Where they cannot be, the search keeps the nearest that it has come. */
#include "rt/common/memory.h"
#include "rt/goal/distance.h"
#include "rt/goal/goal.h"

static void list(const struct cm_program *program, uint32_t number, struct cm_goal_list *goals)
{
    const struct cm_site *site = &program->sites[number];
    for (uint32_t relation = CM_EQUAL; cm_site_is_ordered(site) && relation <= CM_LESS;
         relation *= 2)
        CM_APPEND(goals->items, goals->count,
                  (struct cm_goal){&cm_boundary_goal, number,
                                   site->first_side + ((site->predicate & relation) != 0), CM_EQUAL,
                                   true, .outcomes = relation});
}

/* The two zeros are one number. */
static cm_integer ordinal_of(struct cm_format format, cm_bits operand)
{
    cm_integer ordinal = cm_ordinal(format, cm_from_memory(format, operand));
    return format.mantissa && ordinal < 0 ? ordinal + 1 : ordinal;
}

/* Only operands in the goal's own relation can be its nearest, so the others count as not there. */
static double distance(const struct cm_goal *goal, const struct cm_visit *visit)
{
    struct cm_format format = cm_operand_format(visit->site);
    struct cm_comparison comparison = cm_comparison_of(visit->event);
    cm_integer left = ordinal_of(format, comparison.left),
               right = ordinal_of(format, comparison.right);
    cm_bits infinity = cm_infinity_bits(format);
    if (format.mantissa && (cm_gap(left, 0) > infinity || cm_gap(right, 0) > infinity))
        return CM_INFINITY;
    if (goal->outcomes == CM_EQUAL)
        return cm_gap_size(cm_gap(left, right));
    return (goal->outcomes == CM_LESS ? left < right : left > right)
               ? cm_gap_size(cm_gap(left, right) - 1)
               : CM_INFINITY;
}

static void word(const struct cm_program *program, const struct cm_goal *goal, struct cm_text *text)
{
    (void)program;
    cm_text_put(text, goal->outcomes == CM_EQUAL  ? "at"
                      : goal->outcomes == CM_LESS ? "just below"
                                                  : "just above");
}

const struct cm_goal_kind cm_boundary_goal = {CM_FOR_BOUNDARIES, list, distance,
                                              .needs_effect = true, .word = word};
