/* Starting points and hops. Numerical code branches on the structure of a number (its sign, its
 * exponent, its low bits, whether it is whole) far more than a uniform step would suggest. */
#include "rt/search/guided/guide.h"

#include "rt/common/memory.h"

static cm_bits random_bits(struct cm_random *random, unsigned width)
{
    cm_bits bits = cm_random_bits(random);
    if (width > 64)
        bits |= (cm_bits)cm_random_bits(random) << 64;
    return bits & cm_bits_mask(width);
}

static cm_bits random_sign(struct cm_random *random, struct cm_format format)
{
    return cm_random_bits(random) & 1 ? cm_sign_bit(format) : 0;
}

/* Uniform on the real line, or among the values: they differ much in a wide range. */
static void set_within_bounds(struct cm_random *random, const struct cm_variable *variable,
                              unsigned char *point)
{
    struct cm_format format = variable->format;
    double low = cm_real(format, cm_ordinal_bits(format, variable->low));
    double high = cm_real(format, cm_ordinal_bits(format, variable->high));
    double share = cm_random_unit(random);
    if (format.mantissa && cm_is_finite(high - low) && !cm_one_in(random, CM_ODDS_OF_ORDINAL))
        cm_set_real(variable, point, low + share * (high - low));
    else
        cm_set_ordinal(
            variable, point,
            cm_ordinal_add(
                variable->low,
                cm_round(share * (cm_gap_size(cm_gap(variable->low, variable->high)) + 1) - 0.5)));
}

/* A value from outside the domain mostly becomes one from anywhere inside, lest all land on the
 * bounds. */
static inline void put(struct cm_random *random, const struct cm_variable *variable,
                       unsigned char *point, cm_bits bits)
{
    if (variable->is_bounded &&
        !cm_variable_admits(
            variable, cm_ordinal(variable->format, bits & cm_bits_mask(variable->format.width))) &&
        !cm_one_in(random, CM_ODDS_OF_BOUND))
        set_within_bounds(random, variable, point);
    else
        cm_set_bits(variable, point, bits);
}

static cm_bits special_float(struct cm_random *random, struct cm_format format)
{
    static const double plain[] = {0.5, 1.5, 2, 3, 4, 10, 0.25, 0.1};
    cm_bits infinity = cm_infinity_bits(format), unit = (cm_bits)1 << format.mantissa;
    cm_bits one = (cm_bits)cm_exponent_bias(format) << format.mantissa;
    const cm_bits edges[] = {0,
                             0,
                             0,
                             1,
                             unit - 1,
                             unit,
                             one - 1,
                             one,
                             one,
                             one + 1,
                             one + format.mantissa * unit,
                             infinity - 1,
                             infinity,
                             infinity,
                             infinity + 1,
                             infinity | unit >> 1};
    uint32_t choice = cm_random_below(random, CM_COUNT(edges) + CM_COUNT(plain) / 2);
    cm_bits bits = choice < CM_COUNT(edges)
                       ? edges[choice]
                       : cm_real_bits(format, plain[cm_random_below(random, CM_COUNT(plain))]);
    return bits | random_sign(random, format);
}

static cm_bits special_integer(struct cm_random *random, struct cm_format format)
{
    cm_bits power = (cm_bits)1 << cm_random_below(random, format.width);
    const cm_bits edges[] = {0,
                             1,
                             2,
                             ~(cm_bits)0,
                             power,
                             power - 1,
                             -power,
                             cm_sign_bit(format),
                             cm_sign_bit(format) - 1};
    return edges[cm_random_below(random, CM_COUNT(edges))];
}

static bool set_enumerator(struct cm_random *random, const struct cm_variable *variable,
                           unsigned char *point)
{
    const struct cm_type *type = variable->type;
    if (!type->enumerators || !type->count)
        return false;
    cm_set_bits(variable, point,
                (cm_bits)type->enumerators[cm_random_below(random, (uint32_t)type->count)].value);
    return true;
}

double cm_tame_scale(struct cm_guide *guide)
{
    static const double scales[] = {0.1, 1, 1, 3, 10, 10, 100, 1000};
    return scales[cm_random_below(guide->random, CM_COUNT(scales))];
}

void cm_set_tame(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point,
                 double scale)
{
    struct cm_random *random = guide->random;
    double share = cm_random_unit(random);
    if (variable->format.mantissa)
        put(random, variable, point, cm_real_bits(variable->format, scale * (1.5 * share - 0.5)));
    else if (variable->type->flags & CM_TYPE_CHARACTER)
        put(random, variable, point, ' ' + (cm_bits)(share * 95));
    else if (!set_enumerator(random, variable, point))
        put(random, variable, point,
            (cm_bits)(int)(share * (scale < 10 || guide->prefers_tame ? CM_TAME_COUNTS
                                                                      : CM_LARGER_COUNTS)));
}

/* Values outside an enum's declaration come only once those inside have had their chance. */
static bool keeps_to_enumerators(const struct cm_guide *guide)
{
    return !guide->aim.goal ||
           cm_effort_on(guide, guide->aim.goal)->attacks < CM_ENUMERATOR_ATTACKS;
}

void cm_set_any(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point)
{
    struct cm_random *random = guide->random;
    struct cm_format format = variable->format;
    uint32_t choice = cm_random_below(random, 8);
    if (!format.mantissa && keeps_to_enumerators(guide) && set_enumerator(random, variable, point))
        return;
    if (choice < 3 && cm_uses(guide, CM_USE_SPECIALS))
        put(random, variable, point,
            format.mantissa ? special_float(random, format) : special_integer(random, format));
    else if (choice < 6)
        cm_set_tame(guide, variable, point, cm_tame_scale(guide));
    else
        put(random, variable, point,
            random_bits(random, format.mantissa ? format.width
                                                : 1 + cm_random_below(random, format.width)));
}

/* ---- Moves of several variables ---- */

static void set_literal(struct cm_guide *guide, const struct cm_variable *variable,
                        unsigned char *point)
{
    const struct cm_variable *first = guide->space->variables,
                             *end = first + guide->space->variable_count;
    const char *literal = guide->literals[cm_random_below(guide->random, guide->literal_count)];
    bool at_start = !cm_one_in(guide->random, CM_ODDS_OF_INNER_LITERAL);
    while (at_start && variable > first && variable[-1].type == variable->type &&
           variable[-1].offset + 1 == variable->offset &&
           !cm_one_in(guide->random, CM_LITERAL_REACH))
        variable--;
    size_t size = strlen(literal) + !cm_one_in(guide->random, CM_ODDS_OF_INNER_LITERAL);
    for (size_t i = 0; i < size && variable + i < end && variable[i].block == variable->block; i++)
        cm_set_bits(&variable[i], point, (unsigned char)literal[i]);
}

/* Loops treat the elements of an array alike, so give a run of them one value, or a ramp. */
static void spread(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point)
{
    const struct cm_variable *first = guide->space->variables,
                             *end = first + guide->space->variable_count;
    size_t reach = (size_t)2 << cm_random_below(guide->random, 8);
    const struct cm_variable *other = (size_t)(variable - first) > reach ? variable - reach : first;
    double value = cm_get_real(variable, point);
    int slope = cm_random_between(guide->random, -2, 2) / 2;
    cm_bits bits = cm_get_bits(variable, point);
    for (size_t i = 0; i < 2 * reach && other < end; i++, other++) {
        if (other->type != variable->type || other->block != variable->block)
            continue;
        if (slope == 0)
            cm_set_bits(other, point, bits);
        else
            cm_set_real(other, point, value + slope * (double)(other - variable));
    }
}

static void borrow(struct cm_guide *guide, const struct cm_variable *variable, unsigned char *point)
{
    const unsigned char *seed = guide->seeds[cm_random_below(guide->random, guide->seed_count)];
    do {
        cm_store_bits(variable, point, cm_get_bits(variable, seed));
        variable = cm_pick_variable(guide);
    } while (cm_one_in(guide->random, CM_ODDS_OF_MORE_BORROWING));
}

static void restore_pointer(struct cm_guide *guide, const struct cm_variable *variable,
                            unsigned char *point)
{
    const struct cm_block *blocks = guide->space->layout->blocks;
    for (uint32_t block = variable->block; block && block != CM_NONE; block = blocks[block].parent)
        cm_point_set_length(guide->space, point, block, blocks[block].length);
}

void cm_randomize(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_space *space = guide->space;
    bool is_tame = cm_one_in(
        guide->random,
        guide->prefers_tame || space->variable_count > CM_FEW_TO_MIX ? 2 : CM_ODDS_OF_TAME);
    double scale = cm_tame_scale(guide);
    cm_point_copy(space, point, space->origin);

    for (uint32_t i = 0, run = 0; i < space->variable_count; i++) {
        const struct cm_variable *variable = &space->variables[i];
        run = i && variable[-1].block == variable->block ? run + 1 : 0;
        if (run >= CM_RANDOM_ELEMENTS && variable->block)
            continue;
        bool is_risky = !variable->format.mantissa && guide->prefers_tame;
        if (is_tame || (is_risky && !cm_one_in(guide->random, CM_ODDS_OF_WILD)))
            cm_set_tame(guide, variable, point, scale);
        else
            cm_set_any(guide, variable, point);
    }
    cm_arrange(guide, point);
    guide->runner->work += space->variable_count / 8;
}

/* ---- Moves of one variable ---- */

static cm_bits reshape_bits(struct cm_random *random, cm_bits bits, unsigned width)
{
    uint64_t choice = cm_random_bits(random);
    unsigned position = (unsigned)((choice >> 32) * width >> 32);
    /* Much code takes a double apart into two words. */
    if (width > 32 && choice % 4 == 0)
        position = 31;
    cm_bits bit = (cm_bits)1 << position, low = bit | (bit - 1);
    switch (choice >> 2 & 7) {
    case 0:
    case 1:
        return bits & ~low;
    case 2:
        return bits | low;
    case 3:
        return (bits & ~low) | bit;
    case 4:
        return bits ^ (random_bits(random, width) & low);
    case 5:
        return bits & low;
    default:
        return bits ^ bit;
    }
}

static cm_bits shift_exponent(struct cm_random *random, struct cm_format format, cm_bits bits)
{
    int bias = cm_exponent_bias(format),
        field = (int)((bits & cm_infinity_bits(format)) >> format.mantissa);
    const int bases[] = {field, field, field, bias, bias, 0, 2 * bias, bias};
    const int spans[] = {1, 4, 64, 4, 64, 64, 64, bias + 1};
    uint32_t choice = cm_random_below(random, CM_COUNT(bases));
    field = bases[choice] + cm_random_between(random, -spans[choice], spans[choice]);
    cm_bits digits = bits & cm_bits_mask(format.mantissa), sign = bits & cm_sign_bit(format);
    if (field <= 0)
        return sign | (digits | (cm_bits)1 << format.mantissa) >> (-field % format.mantissa + 1);
    return sign | (cm_bits)(field > 2 * bias ? 2 * bias : field) << format.mantissa | digits;
}

static cm_bits near_other(struct cm_guide *guide, const struct cm_variable *variable,
                          const unsigned char *point)
{
    struct cm_random *random = guide->random;
    const struct cm_variable *other = cm_pick_variable(guide);
    struct cm_format format = variable->format;
    if (other == variable)
        other = cm_pick_variable(guide);
    cm_bits bits = cm_convert(other->format, cm_get_bits(other, point), format);
    switch (cm_random_below(random, format.mantissa ? 8 : 3)) {
    case 0:
    case 1:
        return bits;
    case 2:
        return bits + (cm_bits)cm_random_between(random, -2, 2);
    case 3:
        return bits ^ cm_sign_bit(format);
    case 4:
        return reshape_bits(random, bits, format.mantissa);
    case 5:
        return shift_exponent(random, format, bits);
    case 6:
        return cm_real_bits(format, cm_real(format, bits) * cm_random_between(random, -8, 8) / 2);
    default:
        return cm_real_bits(format, cm_real(format, bits) / cm_random_between(random, 2, 5));
    }
}

static cm_bits hop_float(struct cm_random *random, struct cm_format format, cm_bits bits,
                         uint32_t choice)
{
    double value = cm_real(format, bits);
    switch (choice) {
    case 0:
        return bits ^ cm_sign_bit(format);
    case 1:
    case 2:
        return shift_exponent(random, format, bits);
    case 3:
    case 4:
    case 5:
        return reshape_bits(random, bits, format.mantissa);
    case 6:
        return cm_real_bits(format, cm_random_between(random, -16, 24) / 2.0);
    case 7:
        if (cm_abs(value) < 0x1p52)
            return cm_real_bits(format,
                                (double)(int64_t)value + cm_random_between(random, -2, 2) / 2.0);
        return bits & cm_sign_bit(format);
    case 8:
        return bits + (cm_bits)cm_random_between(random, -3, 3);
    default:
        return bits + ((cm_bits)cm_random_between(random, -2, 2)
                       << cm_random_below(random, format.mantissa));
    }
}

static cm_bits hop_integer(struct cm_guide *guide, struct cm_format format, cm_bits bits,
                           uint32_t choice)
{
    struct cm_random *random = guide->random;
    if (guide->prefers_tame && !cm_one_in(random, CM_ODDS_OF_WILD))
        choice %= 4;
    switch (choice) {
    case 0:
    case 1:
        return bits + (cm_bits)cm_random_between(random, -2, 2);
    case 2:
        return (cm_bits)cm_random_between(random, -1, 8);
    case 3:
        return bits ^ (cm_bits)1 << cm_random_below(random, 5);
    case 4:
        return -bits;
    case 5:
        return bits + (cm_bits)cm_random_between(random, -64, 64);
    case 6:
        return cm_coin(random) ? bits << 1 : (cm_bits)(cm_ordinal(format, bits) / 2);
    default:
        return reshape_bits(random, bits, format.width);
    }
}

static void nudge_variable(struct cm_guide *guide, const struct cm_variable *variable,
                           unsigned char *point, double size, bool is_relative)
{
    double value = cm_get_real(variable, point);
    double step =
        cm_random_signed(guide->random) * (is_relative && value != 0 ? value * size : size * 32);
    if (!cm_is_finite(value))
        cm_set_tame(guide, variable, point, 10);
    else if (variable->format.mantissa)
        cm_set_real(variable, point, value + step);
    else
        cm_add_steps(variable, point, cm_round(step + (step < 0 ? -0.5 : 0.5)));
}

void cm_nudge(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    double size = cm_power_of_two(-cm_random_between(
        guide->random, 0,
        cm_one_in(guide->random, CM_ODDS_OF_FINE_NUDGE) ? CM_FINE_NUDGE_BITS : CM_NUDGE_BITS));
    bool is_relative = cm_coin(guide->random);
    if (goal->relevant_count < 2 || cm_coin(guide->random)) {
        nudge_variable(guide, cm_pick_variable(guide), point, size, is_relative);
        return;
    }
    for (uint32_t i = 0; i < goal->relevant_count; i++) {
        const struct cm_variable *variable = &guide->space->variables[goal->relevant[i]];
        if (variable->format.mantissa || cm_one_in(guide->random, CM_ODDS_OF_MOVING_INTEGER))
            nudge_variable(guide, variable, point, size, is_relative);
    }
}

static void hop_variable(struct cm_guide *guide, const struct cm_variable *variable,
                         unsigned char *point)
{
    struct cm_random *random = guide->random;
    struct cm_format format = variable->format;
    uint32_t choice = cm_random_below(random, 16), count = guide->space->variable_count;
    if (variable->block)
        restore_pointer(guide, variable, point);
    if (guide->space->layout->block_count > 1 && cm_hop_in_scene(guide, variable, point))
        return;
    if (variable->type->flags & CM_TYPE_CHARACTER && guide->literal_count && choice % 4 == 0)
        set_literal(guide, variable, point);
    else if (variable->type->enumerators && keeps_to_enumerators(guide))
        set_enumerator(random, variable, point);
    else if (choice >= 14 || !cm_uses(guide, CM_USE_STRUCTURE))
        cm_set_any(guide, variable, point);
    else if (choice == 13 && guide->seed_count)
        borrow(guide, variable, point);
    else if (choice == 12 && count > CM_FEW_TO_SPREAD)
        spread(guide, variable, point);
    else if (choice >= 10 && count > 1)
        put(random, variable, point, near_other(guide, variable, point));
    else if (format.mantissa)
        put(random, variable, point,
            hop_float(random, format, cm_get_bits(variable, point),
                      choice < 10 ? choice : choice - 9));
    else
        put(random, variable, point,
            hop_integer(guide, format, cm_get_bits(variable, point), choice));
}

void cm_hop(struct cm_guide *guide, unsigned char *point)
{
    uint64_t more = cm_random_bits(guide->random);
    do
        hop_variable(guide, cm_pick_variable(guide), point);
    while ((more /= CM_ODDS_OF_MORE_HOPS) % CM_ODDS_OF_MORE_HOPS == 1);
}
