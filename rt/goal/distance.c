#include "rt/goal/distance.h"

static double strictly(cm_bits gap, unsigned wanted)
{
    return cm_gap_size(gap) + (wanted & CM_EQUAL && gap ? 0 : 1);
}

static double float_steps(struct cm_format format, const struct cm_comparison *comparison,
                          unsigned wanted)
{
    cm_bits sign = cm_sign_bit(format), infinity = cm_infinity_bits(format);
    cm_bits left = cm_from_memory(format, comparison->left),
            right = cm_from_memory(format, comparison->right);
    cm_bits left_size = left & (sign - 1), right_size = right & (sign - 1);
    cm_bits larger = left_size > right_size ? left_size : right_size;
    if (larger > infinity)
        return format.width > 64 ? CM_UNORDERED_STEPS * CM_UNORDERED_STEPS : CM_UNORDERED_STEPS;
    if (wanted == CM_UNORDERED)
        return cm_gap_size(infinity - larger) + 1;
    if ((left ^ right) & sign)
        return strictly(left_size + right_size, wanted);
    return strictly(cm_gap((cm_integer)left_size, (cm_integer)right_size), wanted);
}

double cm_steps_in_general(const struct cm_site *site, const struct cm_comparison *comparison,
                           unsigned wanted)
{
    struct cm_format format = cm_operand_format(site);
    if (site->operands == CM_OPERANDS_FLOAT)
        return float_steps(format, comparison, wanted);
    /* An address is no measure of how nearly null a pointer is. */
    if (site->operands == CM_OPERANDS_POINTER && (!comparison->left || !comparison->right))
        return 1;
    if (site->operands == CM_OPERANDS_UNSIGNED && site->width > 64)
        return strictly(comparison->left > comparison->right ? comparison->left - comparison->right
                                                             : comparison->right - comparison->left,
                        wanted);
    return strictly(
        cm_gap(cm_ordinal(format, comparison->left), cm_ordinal(format, comparison->right)),
        wanted);
}

double cm_steps_to_case(const struct cm_program *program, const struct cm_site *site, uint32_t side,
                        int64_t value)
{
    const struct cm_case *cases = program->cases + site->first_case;
    double nearest = CM_INFINITY;
    cm_integer lowest = value, highest = value;
    for (uint32_t i = 0; i < site->case_count; i++) {
        lowest = cases[i].low < lowest ? cases[i].low : lowest;
        highest = cases[i].high > highest ? cases[i].high : highest;
        if (site->first_side + cases[i].side == side)
            nearest = cm_min(
                nearest,
                cm_gap_size(cm_gap(value, value < cases[i].low ? cases[i].low : cases[i].high)));
    }
    if (side == site->first_side)
        nearest = cm_min(nearest, 1 + cm_min(cm_gap_size(cm_gap(value, lowest)),
                                             cm_gap_size(cm_gap(value, highest))));
    return cm_max(nearest, 1);
}

double cm_distance_to(const struct cm_program *program, const struct cm_comparison *comparison,
                      uint32_t side, bool in_reals)
{
    const struct cm_site *site = &program->sites[cm_tag_site(comparison->tag)];
    if (cm_site_has_cases(site))
        return cm_steps_to_case(program, site, side, (int64_t)comparison->left);
    if (!in_reals || site->operands != CM_OPERANDS_FLOAT)
        return cm_steps_in_general(site, comparison,
                                   cm_relations_for(site, side != site->first_side));
    double difference =
        cm_abs(cm_operand_real(site, comparison->left) - cm_operand_real(site, comparison->right));
    /* Within these bounds its square is neither 0 nor infinite. */
    return difference < 1e150 ? cm_max(difference, 1e-150) : 1e150;
}
