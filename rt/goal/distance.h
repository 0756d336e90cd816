/* How far a comparison is from coming out another way.
 *
 * In steps, a distance counts the values of the operands' type that lie between them. It neither
 * overflows nor underflows, and is at least 1 unless the side is taken. On the real line it is
 * their difference, which is smooth wherever the code is. */
#ifndef CM_GOAL_DISTANCE_H
#define CM_GOAL_DISTANCE_H

#include "rt/exec/trace.h"
#include "rt/optim/number.h"

struct cm_comparison {
    cm_bits left, right;
    uint32_t tag;
};

static inline struct cm_comparison cm_comparison_of(const struct cm_event *event)
{
    struct cm_comparison comparison = {event->left, event->right, event->tag};
    if (event->is_wide)
        cm_event_operands(event, &comparison.left, &comparison.right);
    return comparison;
}

static inline struct cm_format cm_operand_format(const struct cm_site *site)
{
    if (site->operands == CM_OPERANDS_FLOAT)
        return cm_float_format(site->width);
    return cm_integer_format(site->width > 64 ? 128 : 64, site->operands == CM_OPERANDS_SIGNED);
}

static inline double cm_operand_real(const struct cm_site *site, cm_bits operand)
{
    struct cm_format format = cm_operand_format(site);
    return cm_real(format, cm_from_memory(format, operand));
}

/* The relations between the operands under which a two-way site has this outcome. */
static inline unsigned cm_relations_for(const struct cm_site *site, bool outcome)
{
    unsigned all = site->operands == CM_OPERANDS_FLOAT ? 15 : 7;
    return (outcome ? site->predicate : ~site->predicate) & all;
}

static inline bool cm_wants_equality(const struct cm_site *site, uint32_t side)
{
    return !cm_site_has_cases(site) &&
           (cm_relations_for(site, side != site->first_side) & ~CM_UNORDERED) == CM_EQUAL;
}

/* Stands for a NaN operand: further than any two doubles are apart. */
#define CM_UNORDERED_STEPS 0x1p64

double cm_steps_in_general(const struct cm_site *site, const struct cm_comparison *comparison,
                           unsigned wanted);
double cm_steps_to_case(const struct cm_program *program, const struct cm_site *site, uint32_t side,
                        int64_t value);

/* The steps until a two-way site has the other outcome. This is the hottest code of the search. */
static inline double cm_steps_to_flip(const struct cm_site *site, const struct cm_event *event)
{
    unsigned wanted = cm_relations_for(site, !cm_tag_holds(event->tag));
    uint64_t left = event->left, right = event->right, sign = UINT64_C(1) << 63;
    if (site->operands == CM_OPERANDS_SIGNED && !event->is_wide) {
        left ^= sign;
        right ^= sign;
    } else if (site->operands == CM_OPERANDS_FLOAT && site->width == 64 && wanted != CM_UNORDERED) {
        if (left << 1 > UINT64_C(0x7ff) << 53 || right << 1 > UINT64_C(0x7ff) << 53)
            return CM_UNORDERED_STEPS;
        left = left & sign ? -left : left | sign;
        right = right & sign ? -right : right | sign;
    } else if (site->operands != CM_OPERANDS_UNSIGNED || event->is_wide) {
        struct cm_comparison comparison = cm_comparison_of(event);
        return cm_steps_in_general(site, &comparison, wanted);
    }
    double steps = (double)(left > right ? left - right : right - left);
    return wanted & CM_EQUAL && steps > 0 ? steps : steps + 1;
}

/* The distance to a side that the comparison did not take. */
double cm_distance_to(const struct cm_program *program, const struct cm_comparison *comparison,
                      uint32_t side, bool in_reals);

#endif
