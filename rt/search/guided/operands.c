/* Moves made from what the code compared. An operand is often a variable itself, or a piece of one:
 * its high word, its low word, its exponent. Writing the other operand there, or adding the
 * difference there, then settles the comparison in one call. */
#include "rt/search/guided/guide.h"

enum { TRIES = 96, TRIES_PER_VARIABLE = 24 };

/* One operand that is to become the other. */
struct wish {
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
        if (site->first_side + candidate->side == guide->aim.goal->side)
            return (uint64_t)candidate->low;
    }
    return (uint64_t)(cm_one_in(guide->random, 2) ? cases[start].low : cases[start].high);
}

static struct wish make_wish(struct cm_guide *guide, const struct cm_comparison *comparison)
{
    const struct cm_site *site = &guide->program->sites[comparison->tag / 2];
    struct cm_format format = cm_operand_format(site);
    cm_bits left = cm_from_memory(format, comparison->left),
            right = cm_from_memory(format, comparison->right);
    if (site->kind == CM_SITE_SWITCH && site->case_count)
        right = random_case(guide, site);
    /* The constant is usually on the right. */
    bool swaps = site->kind != CM_SITE_SWITCH && cm_one_in(guide->random, 4);
    struct wish wish = {site, format, swaps ? right : left, swaps ? left : right};
    if (site->kind != CM_SITE_PART &&
        (wish.seen == wish.wanted || cm_one_in(guide->random, site->predicate == CM_EQUAL ? 8 : 2)))
        wish.wanted = (wish.wanted + (cm_one_in(guide->random, 2) ? 1 : ~(cm_bits)0)) &
                      cm_bits_mask(format.width);
    return wish;
}

/* NULL is tried only here, where the code is seen to test for it. */
static void grant_pointer(struct cm_guide *guide, const struct cm_comparison *comparison,
                          unsigned char *const *addresses, unsigned char *point)
{
    const struct cm_input *layout = guide->space->layout;
    uintptr_t tested = (uintptr_t)(comparison->left | comparison->right);
    if (comparison->left && comparison->right)
        return;
    for (uint32_t i = 1; i < layout->block_count; i++)
        if ((uintptr_t)addresses[i] == tested && (tested || cm_one_in(guide->random, 2)))
            cm_point_set_length(guide->space, point, i,
                                tested ? CM_NULL_LENGTH : layout->blocks[i].length);
}

static bool holds_operand(const struct cm_variable *variable, const unsigned char *point,
                          const struct wish *wish)
{
    return cm_convert(variable->format, cm_get_bits(variable, point), wish->format) == wish->seen;
}

/* Of a few picks, one that holds the operand is the best guess. */
static const struct cm_variable *pick_source(struct cm_guide *guide, const unsigned char *point,
                                             const struct wish *wish, bool *holds)
{
    const struct cm_variable *variable = NULL;
    uint32_t count = guide->space->variable_count;
    *holds = false;
    for (uint32_t i = 0; i < 2 * count && i < 16 && !*holds; i++) {
        variable = cm_pick_variable(guide);
        *holds = holds_operand(variable, point, wish);
    }
    return variable;
}

static void grant_by_value(struct cm_guide *guide, const struct cm_variable *variable,
                           const struct wish *wish, unsigned char *point)
{
    struct cm_format format = variable->format;
    double value = cm_get_real(variable, point);
    double seen = cm_real(wish->format, wish->seen), wanted = cm_real(wish->format, wish->wanted);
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
        cm_bits bits = cm_convert(wish->format, wish->wanted, format);
        if (cm_one_in(guide->random, 3))
            bits = format.mantissa ? bits ^ cm_sign_bit(format) : -bits;
        cm_set_bits(variable, point, bits);
    }
    }
}

/* Where in the variable the operand may have come from. */
static unsigned pick_shift(struct cm_guide *guide, const struct cm_variable *variable,
                           const unsigned char *point, const struct wish *wish)
{
    struct cm_format format = variable->format;
    cm_bits bits = cm_get_bits(variable, point);
    unsigned high_word = format.width > 32 ? (format.width - 1U) / 32 * 32 : 0;
    if (!cm_one_in(guide->random, 4) && (uint32_t)wish->seen << 1)
        for (unsigned shift = 0; shift <= high_word; shift += 32)
            if ((uint32_t)(bits >> shift) << 1 == (uint32_t)wish->seen << 1)
                return shift;
    const unsigned shifts[] = {
        0, high_word, high_word, format.mantissa, 0, cm_random_below(guide->random, format.width)};
    return shifts[cm_random_below(guide->random, 6)];
}

static void grant_by_bits(struct cm_guide *guide, const struct cm_variable *variable,
                          const struct wish *wish, unsigned char *point)
{
    unsigned shift = pick_shift(guide, variable, point, wish);
    cm_bits bits = cm_get_bits(variable, point), mask = cm_bits_mask(wish->site->width) << shift;
    cm_bits difference = wish->wanted - wish->seen;
    if (!wish->format.mantissa && wish->format.width == 64)
        difference =
            (cm_bits)cm_bits_signed(difference, wish->site->width < 64 ? wish->site->width : 64);
    switch (cm_random_below(guide->random, wish->site->flags & CM_SITE_MASKED ? 8 : 6)) {
    case 0:
    case 1:
        bits += difference << shift;
        break;
    case 2:
        bits -= difference << shift;
        break;
    case 3:
        bits = (bits & ~mask) | (wish->wanted << shift & mask);
        break;
    case 4: /* the bits below go to one end of what the comparison allows */
        bits += difference << shift;
        bits =
            cm_one_in(guide->random, 2) ? bits & ~cm_bits_mask(shift) : bits | cm_bits_mask(shift);
        break;
    default:
        bits ^= (wish->seen ^ wish->wanted) << shift & mask;
    }
    cm_set_bits(variable, point, bits);
}

static void grant(struct cm_guide *guide, const struct cm_comparison *comparison,
                  unsigned char *point)
{
    struct wish wish = make_wish(guide, comparison);
    bool holds;
    const struct cm_variable *variable = pick_source(guide, point, &wish, &holds);
    if (holds && !cm_one_in(guide->random, 4))
        cm_set_bits(variable, point, cm_convert(wish.format, wish.wanted, variable->format));
    else if (cm_one_in(guide->random, 4) == (wish.format.mantissa != 0))
        grant_by_bits(guide, variable, &wish, point);
    else
        grant_by_value(guide, variable, &wish, point);
}

/* What the starting point's call compared. */
struct evidence {
    struct cm_standing standing;
    struct cm_comparison focus; /* the one that gives its distance */
    uint32_t part_count;
    struct cm_comparison parts[4]; /* those of the focus that do not hold */
    unsigned char *addresses[CM_MOST_BUFFERS + 1];
};

static void gather(struct cm_guide *guide, struct evidence *evidence)
{
    const struct cm_aim *aim = &guide->aim;
    evidence->standing = cm_measure_recording(guide, guide->point);
    evidence->focus = aim->steps == CM_INFINITY ? aim->detour
                      : aim->has_exit           ? aim->exit
                                                : aim->closest;
    memcpy(evidence->addresses, guide->runner->addresses,
           guide->space->layout->block_count * sizeof(void *));
    evidence->part_count = 0;
    uint32_t at = guide->recorded;
    while (at && (guide->recording[at - 1].tag != evidence->focus.tag ||
                  guide->recording[at - 1].left != evidence->focus.left))
        at--;
    for (; at > 1 && guide->program->sites[guide->recording[at - 2].tag / 2].kind == CM_SITE_PART;
         at--)
        if (!(guide->recording[at - 2].tag & 1) && evidence->part_count < 4)
            evidence->parts[evidence->part_count++] = guide->recording[at - 2];
}

static void propose(struct cm_guide *guide, const struct evidence *evidence, unsigned char *point)
{
    bool is_focused = cm_random_below(guide->random, 5) < 3;
    do {
        const struct cm_comparison *comparison =
            is_focused ? &evidence->focus
                       : &guide->recording[cm_random_below(guide->random, guide->recorded)];
        if (is_focused && evidence->part_count)
            comparison = &evidence->parts[cm_random_below(guide->random, evidence->part_count)];
        if (guide->program->sites[comparison->tag / 2].operands == CM_OPERANDS_POINTER)
            grant_pointer(guide, comparison, evidence->addresses, point);
        else if (guide->space->variable_count)
            grant(guide, comparison, point);
        is_focused = cm_one_in(guide->random, 2);
    } while (cm_one_in(guide->random, 4));
}

void cm_attack_with_operands(struct cm_guide *guide)
{
    struct evidence evidence;
    gather(guide, &evidence);
    unsigned tries = TRIES + TRIES_PER_VARIABLE * guide->aim.goal->relevant_count;
    for (unsigned i = 0; i < tries && guide->recorded && !cm_attack_is_over(guide); i++) {
        cm_point_copy(guide->space, guide->proposal, guide->point);
        propose(guide, &evidence, guide->proposal);
        struct cm_standing standing = cm_measure(guide, guide->proposal);
        /* A flag that has turned shows no gain until the others have too. */
        bool drifts = !cm_is_better(evidence.standing, standing) && cm_one_in(guide->random, 4);
        if (cm_is_better(standing, evidence.standing) || drifts) {
            cm_point_copy(guide->space, guide->point, guide->proposal);
            gather(guide, &evidence);
        }
    }
}
