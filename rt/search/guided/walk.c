/* Basin hopping on the aim's distance, with Powell's method as the descent.
 *
 * The descent runs in one of two spaces. Among ordinals, every float is a whole number of steps
 * from every other, which suits code that looks at bits and exponents. On the real line, smooth
 * conditions stay smooth. A third kind of walk makes many hops and no descent. */
#include "rt/search/guided/guide.h"

enum {
    /* A walk ends after this many hops without a new best. */
    PLAIN_HOPS = 256,
    DESCENDING_HOPS = 6,
    LONGEST_WALK = 8, /* times that many in all */
    DESCENT_VARIABLES = 10,
    DESCENT_CALLS = 250, /* for each variable */
    DESCENT_STAGES = 12,
};

struct walk {
    struct cm_guide *guide;
    enum cm_walk kind;
    bool squares;              /* so that a parabola fits a linear residual */
    bool bisects;              /* this hop, if it crosses an edge */
    bool has_begun, has_moved; /* guide->anchor, and guide->previous, hold points of this walk */
    unsigned patience, idle_hops;
    double lowest; /* energy */

    /* Of the descent in progress. */
    struct cm_objective objective;
    const struct cm_variable *variables[DESCENT_VARIABLES];
    cm_integer bases[DESCENT_VARIABLES];
    unsigned char *point;
    struct cm_standing best;
};

/* The smoother the space, the more often a hop is a small step. */
static const unsigned nudges_in_eight[] = {
    [CM_WALK_HOPS] = 1, [CM_WALK_ULPS] = 3, [CM_WALK_REALS] = 7};

/* ---- Descent ---- */

/* A descent works on one stage: a point that gets further ends it, and one that falls back is a
 * wall. The best point is kept as it goes. */
static double evaluate(void *context, const double *coordinates)
{
    struct walk *walk = context;
    struct cm_guide *guide = walk->guide;
    for (size_t i = 0; i < walk->objective.dimension; i++) {
        if (walk->kind == CM_WALK_REALS && walk->variables[i]->format.mantissa)
            cm_set_real(walk->variables[i], guide->scratch, coordinates[i]);
        else
            cm_set_ordinal(walk->variables[i], guide->scratch,
                           cm_ordinal_add(walk->bases[i], cm_round(coordinates[i])));
    }
    struct cm_standing standing = cm_measure(guide, guide->scratch);
    double stage = walk->best.stage;
    if (cm_is_better(standing, walk->best)) {
        walk->best = standing;
        cm_point_copy(guide->space, walk->point, guide->scratch);
    }
    if (standing.stage < stage || cm_attack_is_over(guide))
        walk->objective.budget = 0;
    if (standing.stage != stage)
        return standing.stage < stage ? 0 : CM_INFINITY;
    return walk->squares ? standing.distance * standing.distance : standing.distance;
}

static double first_step(struct walk *walk, const struct cm_variable *variable, double value,
                         bool is_polish)
{
    struct cm_random *random = walk->guide->random;
    double sign = cm_coin(random) ? 1 : -1;
    int mantissa = variable->format.mantissa;
    if (!mantissa)
        return sign;
    if (walk->kind == CM_WALK_ULPS)
        return sign *
               cm_power_of_two(is_polish ? 0 : cm_random_between(random, mantissa / 2, mantissa));
    double size = cm_power_of_two(-cm_random_between(random, 1, 10));
    return sign *
           (value != 0 && (cm_abs(value) > 1e6 || cm_coin(random)) ? value * size : size * 8);
}

static void minimize(struct walk *walk, bool is_polish)
{
    struct cm_guide *guide = walk->guide;
    double coordinates[DESCENT_VARIABLES], steps[DESCENT_VARIABLES];
    size_t count = cm_pick_variables(
        guide, walk->variables,
        cm_one_in(guide->random, CM_ODDS_OF_ONE_VARIABLE) ? 1 : DESCENT_VARIABLES);
    cm_point_copy(guide->space, guide->scratch, walk->point);
    for (size_t i = 0; i < count; i++) {
        const struct cm_variable *variable = walk->variables[i];
        bool is_real = walk->kind == CM_WALK_REALS && variable->format.mantissa;
        double value = is_real ? cm_get_real(variable, walk->point) : 0;
        walk->bases[i] = cm_get_ordinal(variable, walk->point);
        coordinates[i] = cm_is_finite(value) ? value : 1;
        steps[i] = first_step(walk, variable, coordinates[i], is_polish);
    }
    walk->objective = (struct cm_objective){evaluate, walk, count, 0, 1e-2, DESCENT_CALLS * count};
    guide->runner->minimize(&walk->objective, coordinates, steps);
}

static struct cm_standing descend_by_stages(struct walk *walk, unsigned char *point,
                                            struct cm_standing standing)
{
    walk->point = point;
    walk->best = standing;
    bool is_polish = false;
    for (int i = 0; i < DESCENT_STAGES && !cm_attack_is_over(walk->guide); i++) {
        struct cm_standing before = walk->best;
        if (before.order && !is_polish && cm_uses(walk->guide, CM_USE_BISECTION) &&
            cm_coin(walk->guide->random))
            walk->best = cm_straddle(walk->guide, point, before);
        if (walk->best.stage == before.stage && !cm_attack_is_over(walk->guide))
            minimize(walk, is_polish);
        /* A double cannot count a long way in single steps, so a new start gains precision. */
        is_polish = walk->best.stage == before.stage;
        if (is_polish &&
            (walk->kind == CM_WALK_REALS || walk->best.distance > before.distance / CM_POLISH_GAIN))
            break;
    }
    return walk->best;
}

/* ---- The landscape ---- */

/* In bits of distance, so that one temperature serves every scale. */
static double energy(struct cm_standing standing)
{
    return cm_rough_log2(standing.distance) +
           (standing.stage ? 0x1p20 * cm_rough_log2(1 + standing.stage) : 0);
}

/* The point moves back to the last one like the anchor, if the hop has crossed an edge. */
static struct cm_standing return_to_edge(struct cm_guide *guide, unsigned char *point,
                                         struct cm_standing standing)
{
    if (standing.stage == 0 && standing.order == 0)
        return standing;
    struct cm_standing inner = cm_measure(guide, guide->anchor);
    if (standing.stage < inner.stage || cm_is_alike(standing, inner))
        return standing;
    cm_point_copy(guide->space, guide->spare, point);
    cm_point_copy(guide->space, point, guide->anchor);
    return cm_bisect(guide, point, inner, guide->spare);
}

static double descend(void *context, void *point)
{
    struct walk *walk = context;
    struct cm_standing standing = cm_measure(walk->guide, point);
    if (walk->bisects)
        standing = return_to_edge(walk->guide, point, standing);
    if (walk->kind != CM_WALK_HOPS)
        standing = descend_by_stages(walk, point, standing);
    double result = energy(standing);
    walk->idle_hops = result < walk->lowest - 0.01 ? 0 : walk->idle_hops + 1;
    walk->lowest = cm_min(walk->lowest, result);
    return result;
}

/* Repeats the walk's last move, perhaps several times over or backwards. Two points that both meet
 * a condition show a direction in which it goes on holding, or in which minima lie in a row. */
static void extrapolate(struct cm_guide *guide, unsigned char *point)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    double times =
        cm_power_of_two(cm_coin(guide->random) ? 0 : cm_random_between(guide->random, 1, 6));
    times *= cm_one_in(guide->random, CM_ODDS_OF_REVERSING) ? -1 : 1;
    for (uint32_t i = 0; i < goal->relevant_count; i++) {
        const struct cm_variable *variable = &guide->space->variables[goal->relevant[i]];
        double value = cm_get_real(variable, point),
               move = value - cm_get_real(variable, guide->previous);
        if (move != 0 && cm_is_finite(move))
            cm_set_real(variable, point, value + times * move);
    }
}

static void perturb(void *context, void *point)
{
    struct walk *walk = context;
    struct cm_guide *guide = walk->guide;
    uint64_t choice = cm_random_bits(guide->random);
    bool descends = walk->kind != CM_WALK_HOPS;
    walk->bisects = choice % (descends ? CM_ODDS_OF_BISECTING : CM_ODDS_OF_PLAIN_BISECTING) == 0 &&
                    cm_uses(guide, CM_USE_BISECTION);
    if (descends && memcmp(point, guide->anchor, guide->space->point_size) != 0) {
        cm_point_copy(guide->space, guide->previous, walk->has_begun ? guide->anchor : point);
        walk->has_moved = walk->has_begun;
    }
    walk->has_begun = true;
    if (descends || walk->bisects)
        cm_point_copy(guide->space, guide->anchor, point);
    if (walk->has_moved && (choice >> 16) % CM_ODDS_OF_EXTRAPOLATING == 0)
        extrapolate(guide, point);
    else if ((choice >> 8) % 8 < nudges_in_eight[walk->kind])
        cm_nudge(guide, point);
    else
        cm_hop(guide, point);
}

static bool is_done(void *context, double ignored)
{
    const struct walk *walk = context;
    (void)ignored;
    return walk->idle_hops >= walk->patience || cm_attack_is_over(walk->guide);
}

void cm_attack_by_walking(struct cm_guide *guide, enum cm_walk kind)
{
    static const double temperatures[] = {0.1, 1, 8};
    guide->aim.in_reals = kind == CM_WALK_REALS || !cm_uses(guide, CM_USE_ULPS);
    struct walk walk = {guide, kind, .squares = kind == CM_WALK_ULPS || cm_coin(guide->random)};
    walk.lowest = CM_INFINITY;
    walk.patience = kind == CM_WALK_HOPS ? PLAIN_HOPS : DESCENDING_HOPS;
    if (guide->job->options->hops != CM_NONE && kind != CM_WALK_HOPS)
        walk.patience = guide->job->options->hops;
    double temperature = temperatures[cm_random_below(guide->random, kind == CM_WALK_HOPS ? 3 : 2)];
    struct cm_landscape landscape = {perturb,
                                     descend,
                                     is_done,
                                     &walk,
                                     guide->space->point_size,
                                     temperature,
                                     walk.patience * LONGEST_WALK};
    cm_basin_hop(&landscape, guide->point, guide->proposal, guide->random);
}
