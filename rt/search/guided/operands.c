/* Moves made from what the code compared. An operand is often a variable itself, or a piece of one:
 * its high word, its low word, its exponent. Writing the other operand there, or adding the
 * difference there, then settles the comparison in one call. */
#include "rt/search/guided/guide.h"

#include "rt/program/usage.h"

enum { TRIES = 96, TRIES_PER_VARIABLE = 24 };

/* One operand that is to become the other. */
struct replacement {
    const struct cm_site *site;
    struct cm_format format;
    cm_bits seen, wanted;
};

static uint64_t random_case(struct cm_guide *guide, const struct cm_site *site)
{
    const struct cm_case *cases = guide->program->cases + site->first_case;
    uint32_t start = cm_random_below(guide->random, site->case_count);
    for (uint32_t i = 0; i < site->case_count && site == guide->aim.site; i++) {
        const struct cm_case *candidate = &cases[(start + i) % site->case_count];
        if (site->first_side + candidate->side == guide->aim.goal->goal->side)
            return (uint64_t)candidate->low;
    }
    return (uint64_t)(cm_coin(guide->random) ? cases[start].low : cases[start].high);
}

static struct replacement choose_replacement(struct cm_guide *guide,
                                             const struct cm_comparison *comparison)
{
    const struct cm_site *site = &guide->program->sites[cm_tag_site(comparison->tag)];
    struct cm_format format = cm_operand_format(site);
    cm_bits left = cm_from_memory(format, comparison->left),
            right = cm_from_memory(format, comparison->right);
    if (cm_site_has_cases(site) && site->case_count)
        right = random_case(guide, site);

    bool swaps = !cm_site_has_cases(site) && cm_one_in(guide->random, CM_ODDS_OF_SWAP);
    struct replacement replacement = {site, format, swaps ? right : left, swaps ? left : right};
    if (!cm_site_is_part(site) &&
        (replacement.seen == replacement.wanted ||
         cm_one_in(guide->random, site->predicate == CM_EQUAL ? CM_ODDS_OF_OFF_BY_ONE : 2)))
        replacement.wanted = (replacement.wanted + (cm_coin(guide->random) ? 1 : ~(cm_bits)0)) &
                             cm_bits_mask(format.width);
    return replacement;
}

static bool is_assertion(const struct cm_guide *guide, const struct cm_site *site)
{
    const bool *is_dead_end = guide->job->graph->is_dead_end + site->first_side;
    return cm_site_forks(site) && (is_dead_end[0] || is_dead_end[1]);
}

/* The values of the pointers that lead to each block, as the last call had them. */
static void note_pointers(const struct cm_guide *guide, unsigned char **pointers)
{
    const struct cm_input *layout = guide->space->layout;
    unsigned char *const *addresses = guide->runner->addresses;
    for (uint32_t i = 1; i < layout->block_count; i++) {
        const struct cm_block *block = &layout->blocks[i];
        pointers[i] = addresses[i];
        if (!addresses[i] || block->parent == CM_NONE || guide->job->shape.is_plain)
            continue;
        const struct cm_global *global = layout->blocks[block->parent].global;
        memcpy(&pointers[i],
               (global ? (unsigned char *)global->address : addresses[block->parent]) +
                   block->offset,
               sizeof(void *));
    }
}

uint32_t cm_usage_of_block(const struct cm_guide *guide, const struct cm_block *block)
{
    const struct cm_block *call = &guide->space->layout->blocks[block->parent];
    const struct cm_function *function = cm_called_by(call, guide->job->entry);
    for (uint32_t i = 0; call->role == CM_BLOCK_CALL && i < cm_parameter_count(function); i++)
        if (cm_parameter_of(function, i)->offset == block->offset &&
            cm_holds_address(cm_parameter_of(function, i)->type))
            return cm_usage_of(guide->program, function, i)->flags;
    return CM_USAGE_HANDS_OVER;
}

/* One object is an argument of several steps, of which not all test for it. */
static bool gets_null(const struct cm_guide *guide, const struct cm_block *block)
{
    return (block->step == guide->job->shape.target || !cm_coin(guide->random)) &&
           cm_usage_of_block(guide, block) & (CM_USAGE_TESTS | CM_USAGE_HANDS_OVER);
}

/* The entry gets NULL only here, where the code is seen to test for it; in a scenario, not where it
 * only asserts that there is none. */
static void flip_pointer(struct cm_guide *guide, const struct cm_comparison *comparison,
                         unsigned char *const *addresses, unsigned char *point)
{
    const struct cm_input *layout = guide->space->layout;
    uintptr_t tested = (uintptr_t)(comparison->left | comparison->right);
    if ((comparison->left && comparison->right) ||
        (tested && !guide->job->shape.is_plain &&
         is_assertion(guide, &guide->program->sites[cm_tag_site(comparison->tag)])))
        return;
    for (uint32_t i = 1; i < layout->block_count; i++)
        if (layout->blocks[i].parent != CM_NONE && (uintptr_t)addresses[i] == tested &&
            (tested ? gets_null(guide, &layout->blocks[i]) : cm_coin(guide->random)))
            cm_point_set_length(guide->space, point, i,
                                tested ? CM_NULL_LENGTH : layout->blocks[i].length);
}

static bool holds_operand(const struct cm_variable *variable, const unsigned char *point,
                          const struct replacement *replacement)
{
    return cm_convert(variable->format, cm_get_bits(variable, point), replacement->format) ==
           replacement->seen;
}

/* Of a few picks, one that holds the operand is the best guess. */
static const struct cm_variable *pick_source(struct cm_guide *guide, const unsigned char *point,
                                             const struct replacement *replacement, bool *holds)
{
    const struct cm_variable *variable = NULL;
    uint32_t count = guide->space->variable_count;
    *holds = false;
    for (uint32_t i = 0; i < 2 * count && i < CM_SOURCE_PICKS && !*holds; i++) {
        variable = cm_pick_variable(guide);
        *holds = holds_operand(variable, point, replacement);
    }
    return variable;
}

static void replace_by_value(struct cm_guide *guide, const struct cm_variable *variable,
                             const struct replacement *replacement, unsigned char *point)
{
    struct cm_format format = variable->format;
    double value = cm_get_real(variable, point);
    double seen = cm_real(replacement->format, replacement->seen),
           wanted = cm_real(replacement->format, replacement->wanted);
    switch (cm_random_below(guide->random, 6)) {
    case 0:
        cm_set_real(variable, point, value + (wanted - seen));
        break;
    case 1:
        cm_set_real(variable, point, value - (wanted - seen));
        break;
    case 2:
        cm_set_real(variable, point, seen != 0 ? value * (wanted / seen) : wanted);
        break;
    default: {
        cm_bits bits = cm_convert(replacement->format, replacement->wanted, format);
        if (cm_one_in(guide->random, CM_ODDS_OF_NEGATION))
            bits = format.mantissa ? bits ^ cm_sign_bit(format) : -bits;
        cm_set_bits(variable, point, bits);
    }
    }
}

/* Where in the variable the operand may have come from. */
static unsigned pick_shift(struct cm_guide *guide, const struct cm_variable *variable,
                           const unsigned char *point, const struct replacement *replacement)
{
    struct cm_format format = variable->format;
    cm_bits bits = cm_get_bits(variable, point);
    unsigned high_word = format.width > 32 ? (format.width - 1U) / 32 * 32 : 0;
    if (!cm_one_in(guide->random, CM_ODDS_OF_DOUBT) && (uint32_t)replacement->seen << 1)
        for (unsigned shift = 0; shift <= high_word; shift += 32)
            if ((uint32_t)(bits >> shift) << 1 == (uint32_t)replacement->seen << 1)
                return shift;
    const unsigned shifts[] = {
        0, high_word, high_word, format.mantissa, 0, cm_random_below(guide->random, format.width)};
    return shifts[cm_random_below(guide->random, 6)];
}

static void replace_by_bits(struct cm_guide *guide, const struct cm_variable *variable,
                            const struct replacement *replacement, unsigned char *point)
{
    unsigned shift = pick_shift(guide, variable, point, replacement);
    cm_bits bits = cm_get_bits(variable, point), mask = cm_bits_mask(replacement->site->width)
                                                        << shift;
    cm_bits difference = replacement->wanted - replacement->seen;
    if (!replacement->format.mantissa && replacement->format.width == 64)
        difference = (cm_bits)cm_bits_signed(
            difference, replacement->site->width < 64 ? replacement->site->width : 64);
    switch (cm_random_below(guide->random, cm_site_is_masked(replacement->site) ? 8 : 6)) {
    case 0:
    case 1:
        bits += difference << shift;
        break;
    case 2:
        bits -= difference << shift;
        break;
    case 3:
        bits = (bits & ~mask) | (replacement->wanted << shift & mask);
        break;
    case 4: /* the bits below go to one end of what the comparison allows */
        bits += difference << shift;
        bits = cm_coin(guide->random) ? bits & ~cm_bits_mask(shift) : bits | cm_bits_mask(shift);
        break;
    default:
        bits ^= (replacement->seen ^ replacement->wanted) << shift & mask;
    }
    cm_set_bits(variable, point, bits);
}

static void replace(struct cm_guide *guide, const struct cm_comparison *comparison,
                    unsigned char *point)
{
    struct replacement replacement = choose_replacement(guide, comparison);
    bool holds;
    const struct cm_variable *variable = pick_source(guide, point, &replacement, &holds);
    if (holds && !cm_one_in(guide->random, CM_ODDS_OF_DOUBT))
        cm_set_bits(variable, point,
                    cm_convert(replacement.format, replacement.wanted, variable->format));
    else if (cm_one_in(guide->random, CM_ODDS_OF_OTHER_VIEW) == (replacement.format.mantissa != 0))
        replace_by_bits(guide, variable, &replacement, point);
    else
        replace_by_value(guide, variable, &replacement, point);
}

/* What the starting point's call compared. */
struct operands {
    struct cm_standing standing;
    struct cm_comparison focus; /* the one that gives its distance */
    uint32_t part_count;
    struct cm_comparison parts[CM_MOST_PARTS]; /* those of the focus that do not hold */
    unsigned char *addresses[CM_MOST_BUFFERS + 1];
};

static void gather(struct cm_guide *guide, struct operands *operands)
{
    const struct cm_aim *aim = &guide->aim;
    operands->standing = cm_measure_recording(guide, guide->point);
    operands->focus = aim->steps == CM_INFINITY ? aim->detour
                      : aim->has_exit           ? aim->exit
                                                : aim->closest;
    note_pointers(guide, operands->addresses);
    operands->part_count = 0;
    uint32_t at = guide->recorded;
    while (at && (guide->recording[at - 1].tag != operands->focus.tag ||
                  guide->recording[at - 1].left != operands->focus.left))
        at--;
    for (; at > 1 &&
           cm_site_is_part(&guide->program->sites[cm_tag_site(guide->recording[at - 2].tag)]);
         at--)
        if (!cm_tag_holds(guide->recording[at - 2].tag) && operands->part_count < CM_MOST_PARTS)
            operands->parts[operands->part_count++] = guide->recording[at - 2];
}

static void propose(struct cm_guide *guide, const struct operands *operands, unsigned char *point)
{
    bool is_focused = cm_random_below(guide->random, 5) < CM_FOCUS_IN_FIVE;
    do {
        const struct cm_comparison *comparison =
            is_focused ? &operands->focus
                       : &guide->recording[cm_random_below(guide->random, guide->recorded)];
        if (is_focused && operands->part_count)
            comparison = &operands->parts[cm_random_below(guide->random, operands->part_count)];
        if (guide->program->sites[cm_tag_site(comparison->tag)].operands == CM_OPERANDS_POINTER)
            flip_pointer(guide, comparison, operands->addresses, point);
        else if (guide->space->variable_count)
            replace(guide, comparison, point);
        is_focused = cm_coin(guide->random);
    } while (cm_one_in(guide->random, CM_ODDS_OF_MORE_OPERANDS));
}

void cm_attack_with_operands(struct cm_guide *guide)
{
    struct operands operands;
    gather(guide, &operands);
    unsigned tries = TRIES + TRIES_PER_VARIABLE * guide->aim.goal->relevant_count;
    for (unsigned i = 0; i < tries && guide->recorded && !cm_attack_is_over(guide); i++) {
        cm_point_copy(guide->space, guide->proposal, guide->point);
        propose(guide, &operands, guide->proposal);
        struct cm_standing standing = cm_measure(guide, guide->proposal);

        bool drifts = !cm_is_better(operands.standing, standing) &&
                      cm_one_in(guide->random, CM_ODDS_OF_DRIFT);
        if (cm_is_better(standing, operands.standing) || drifts) {
            cm_point_copy(guide->space, guide->point, guide->proposal);
            gather(guide, &operands);
        }
    }
}
