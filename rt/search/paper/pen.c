#include "rt/search/paper/pen.h"

#include "rt/goal/distance.h"

#include <float.h>

bool cm_has_pen(const struct cm_site *site)
{
    return cm_site_forks(site) && site->operands != CM_OPERANDS_POINTER;
}

static bool *saturated(const struct cm_saturation *saturation, uint32_t side)
{
    return &saturation->is_saturated[side - saturation->function->first_side];
}

static bool leads_to_unsaturated(const struct cm_saturation *saturation, uint32_t side)
{
    const struct cm_program *program = saturation->program;
    for (uint32_t i = 0; i < program->sides[side].next_count; i++) {
        uint32_t next = program->nexts[program->sides[side].first_next + i];
        for (uint32_t j = 0; next != CM_NONE && j < program->sites[next].side_count; j++)
            if (!*saturated(saturation, program->sites[next].first_side + j))
                return true;
    }
    return false;
}

bool cm_saturate(struct cm_saturation *saturation, const bool *is_settled)
{
    const struct cm_program *program = saturation->program;
    uint32_t first = saturation->function->first_side, count = saturation->function->side_count;
    bool all = true;
    for (uint32_t i = 0; i < count; i++) {
        saturation->is_saturated[i] =
            is_settled[i] || !cm_has_pen(&program->sites[program->side_site[first + i]]);
        all &= saturation->is_saturated[i];
    }
    for (bool changes = true; changes;) {
        changes = false;
        for (uint32_t i = count; i-- > 0;) {
            if (saturation->is_saturated[i] && leads_to_unsaturated(saturation, first + i)) {
                saturation->is_saturated[i] = false;
                changes = true;
            }
        }
    }
    return all;
}

/* The branch distance of a comparison that is to have one of the `wanted` relations, and has not.
 * Conditions C1 and C2 need it to be above zero, also when the square underflows or is a NaN. */
static double distance(unsigned wanted, double a, double b)
{
    double value = (a - b) * (a - b) + (wanted & CM_EQUAL ? 0 : DBL_EPSILON);
    return value < CM_INFINITY ? cm_max(value, DBL_TRUE_MIN) : CM_INFINITY;
}

static double pen(bool is_true_saturated, bool is_false_saturated, double to_true, double to_false,
                  double r)
{
    if (is_true_saturated == is_false_saturated)
        return is_true_saturated ? r : 0;
    return is_true_saturated ? to_false : to_true;
}

static double distance_to_cases(const struct cm_program *program, const struct cm_site *site,
                                uint32_t number, int64_t value)
{
    double nearest = CM_INFINITY;
    for (const struct cm_case *label = program->cases + site->first_case;
         label < program->cases + site->first_case + site->case_count; label++)
        if (label->side == number)
            nearest =
                cm_min(nearest, distance(CM_EQUAL, (double)value,
                                         (double)(value < label->low ? label->low : label->high)));
    return nearest;
}

/* A switch is a chain of ==, with the default after the last. */
static double pen_of_switch(const struct cm_saturation *saturation, const struct cm_site *site,
                            const struct cm_event *event, double r)
{
    uint32_t taken = cm_side_taken(saturation->program, event->tag, event->left) - site->first_side;
    const bool *sides = saturated(saturation, site->first_side);
    for (uint32_t i = 1; i < site->side_count && (taken == 0 || i <= taken); i++) {
        bool is_rest_saturated = sides[0];
        for (uint32_t later = i + 1; later < site->side_count; later++)
            is_rest_saturated &= sides[later];
        double to_true =
            i == taken ? 0 : distance_to_cases(saturation->program, site, i, (int64_t)event->left);
        r = pen(sides[i], is_rest_saturated, to_true, i == taken ? DBL_EPSILON : 0, r);
    }
    return r;
}

double cm_pen(const struct cm_saturation *saturation, const struct cm_event *event, double r)
{
    const struct cm_site *site = &saturation->program->sites[cm_tag_site(event->tag)];
    if (cm_site_has_cases(site))
        return pen_of_switch(saturation, site, event, r);
    const bool *sides = saturated(saturation, site->first_side);
    if (sides[0] && sides[1])
        return r;
    bool holds = cm_tag_holds(event->tag);
    struct cm_comparison comparison = cm_comparison_of(event);
    double to_other =
        distance(cm_relations_for(site, !holds), cm_operand_real(site, comparison.left),
                 cm_operand_real(site, comparison.right));
    return pen(sides[1], sides[0], holds ? 0 : to_other, holds ? to_other : 0, r);
}

uint32_t cm_side_to_give_up(const struct cm_saturation *saturation, const struct cm_event *event)
{
    const struct cm_site *site = &saturation->program->sites[cm_tag_site(event->tag)];
    uint32_t taken = cm_side_taken(saturation->program, event->tag, event->left);
    for (uint32_t side = site->first_side + site->side_count; side-- > site->first_side;)
        if (side != taken && !*saturated(saturation, side))
            return side;
    return CM_NONE;
}
