/* Bisection. Exact cases sit on edges: of the region in which a condition is reached, or between
 * the inputs that make one operand the larger and those that make the other. Bisection finds an
 * edge where no slope leads to it, as on the staircase of a loop count. */
#include "rt/search/guided/guide.h"

enum {
    STRADDLING_STEPS = 8, /* each 4 times the one before */
    SEAM_TRIES = 8,
    SEAM_REACH = 12, /* a step is from a whole binade down to this many bits less */
};

bool cm_set_halfway(const struct cm_variable *variable, const unsigned char *first,
                    const unsigned char *second, unsigned char *middle)
{
    cm_integer a = cm_get_ordinal(variable, first), b = cm_get_ordinal(variable, second);
    if (cm_gap(a, b) > 1)
        cm_set_ordinal(variable, middle, (a >> 1) + (b >> 1) + (a & b & 1));
    return cm_gap(a, b) > 1;
}

static bool find_middle(struct cm_guide *guide, const unsigned char *inside,
                        const unsigned char *outside, unsigned char *middle)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    bool has_room = false;
    cm_point_copy(guide->space, middle, inside);
    for (uint32_t i = 0; i < goal->relevant_count; i++)
        has_room |=
            cm_set_halfway(&guide->space->variables[goal->relevant[i]], inside, outside, middle);
    return has_room;
}

struct cm_standing cm_bisect(struct cm_guide *guide, unsigned char *inside,
                             struct cm_standing inner, unsigned char *outside)
{
    unsigned char *middle = guide->scratch;
    while (!cm_attack_is_over(guide) && find_middle(guide, inside, outside, middle)) {
        struct cm_standing standing = cm_measure(guide, middle);
        bool gets_further = standing.stage < inner.stage;
        if (!gets_further && !cm_is_alike(standing, inner)) {
            cm_point_copy(guide->space, outside, middle);
            continue;
        }
        cm_point_copy(guide->space, inside, middle);
        inner = standing;
        if (gets_further)
            break;
    }
    return inner;
}

struct cm_standing cm_straddle(struct cm_guide *guide, unsigned char *point,
                               struct cm_standing standing)
{
    const struct cm_variable *variable = cm_pick_variable(guide);
    int mantissa = variable->format.mantissa;
    cm_integer step = (cm_integer)1
                      << (mantissa ? mantissa - cm_random_between(guide->random, 1, 10) : 0);
    unsigned char *far = guide->spare;
    bool is_walled[2] = {false, false};
    for (int i = 0; i < 2 * STRADDLING_STEPS && !cm_attack_is_over(guide);
         i++, step *= i % 2 ? -1 : -4) {
        if (is_walled[i % 2])
            continue;
        cm_point_copy(guide->space, far, point);
        cm_add_steps(variable, far, step);
        struct cm_standing there = cm_measure(guide, far);
        if (there.stage < standing.stage) {
            cm_point_copy(guide->space, point, far);
            return there;
        }
        if (there.stage == standing.stage && there.order != standing.order)
            return cm_bisect(guide, point, standing, far);
        is_walled[i % 2] = there.stage > standing.stage;
    }
    return standing;
}

/* The number of conditions passed tells one path from another. */
static bool bisect_paths(struct cm_guide *guide, unsigned char *point, struct cm_standing plateau,
                         uint64_t probes, unsigned char *far)
{
    unsigned char *middle = guide->scratch;
    while (!cm_attack_is_over(guide) && find_middle(guide, point, far, middle)) {
        bool is_better = cm_is_better(cm_measure(guide, middle), plateau);
        cm_point_copy(guide->space, is_better || guide->runner->probes == probes ? point : far,
                      middle);
        if (is_better)
            return true;
    }
    return false;
}

void cm_seek_seam(struct cm_guide *guide, unsigned char *point)
{
    unsigned char *far = guide->spare;
    struct cm_standing plateau = cm_measure(guide, point);
    uint64_t probes = guide->runner->probes;
    for (int i = 0; i < SEAM_TRIES && plateau.stage == 0 && !cm_attack_is_over(guide); i++) {
        const struct cm_variable *variable = cm_pick_variable(guide);
        int bits = variable->format.mantissa ? variable->format.mantissa : SEAM_REACH;
        cm_integer step = (cm_integer)1 << cm_random_between(
                              guide->random, bits > SEAM_REACH ? bits - SEAM_REACH : 0, bits);
        cm_point_copy(guide->space, far, point);
        cm_add_steps(variable, far, cm_coin(guide->random) ? step : -step);
        struct cm_standing there = cm_measure(guide, far);
        if (there.stage == 0 && there.distance == plateau.distance &&
            guide->runner->probes != probes && bisect_paths(guide, point, plateau, probes, far))
            return;
    }
}
