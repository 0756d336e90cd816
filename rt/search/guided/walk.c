/* Basin hopping on the aim's distance, with Powell's method as the descent.
 *
 * The descent runs in one of two spaces. Among ordinals, every float is a whole number of steps
 * from every other, which suits code that looks at bits and exponents. On the real line, smooth
 * conditions stay smooth. A third kind of walk makes many hops and no descent. */
#include "rt/search/guided/guide.h"

enum {
    PLAIN_HOPS = 400,
    DESCENDING_HOPS = 6,
    DESCENT_VARIABLES = 10,
    DESCENT_CALLS = 250, /* for each variable */
    DESCENT_STAGES = 12,
};

struct walk {
    struct cm_guide *guide;
    enum cm_walk kind;
    bool squares;    /* so that a parabola fits a linear residual */
    bool has_anchor; /* guide->anchor holds the point before the last hop */

    /* Of the descent in progress. */
    struct cm_objective objective;
    const struct cm_variable *variables[DESCENT_VARIABLES];
    cm_integer bases[DESCENT_VARIABLES];
    unsigned char *point;
    struct cm_standing best;
};

/* ---- Bisection ---- */

static bool find_middle(struct cm_guide *guide, const unsigned char *inside,
                        const unsigned char *outside, unsigned char *middle)
{
    const struct cm_goal *goal = guide->aim.goal;
    bool has_room = false;
    cm_point_copy(guide->space, middle, inside);
    for (uint32_t i = 0; i < goal->relevant_count; i++) {
        const struct cm_variable *variable = &guide->space->variables[goal->relevant[i]];
        cm_integer a = cm_get_ordinal(variable, inside), b = cm_get_ordinal(variable, outside);
        if (cm_gap(a, b) > 1) {
            cm_set_ordinal(variable, middle, (a >> 1) + (b >> 1) + (a & b & 1));
            has_room = true;
        }
    }
    return has_room;
}

/* A hop has left the region where the aim's condition is reached, or jumped over its equality.
 * Exact cases sit on such edges. `point` becomes the last one on the anchor's side. */
static struct cm_standing bisect(struct cm_guide *guide, unsigned char *point,
                                 struct cm_standing standing)
{
    unsigned char *inside = guide->anchor, *middle = guide->scratch;
    struct cm_standing inner = cm_measure(guide, inside);
    if (inner.order == CM_UNREACHED || inner.order == standing.order)
        return standing;
    while (!cm_attack_is_over(guide) && find_middle(guide, inside, point, middle)) {
        standing = cm_measure(guide, middle);
        cm_point_copy(guide->space, standing.order == inner.order ? inside : point, middle);
        inner = standing.order == inner.order ? standing : inner;
    }
    cm_point_copy(guide->space, point, inside);
    return inner;
}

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
    double sign = cm_one_in(random, 2) ? 1 : -1;
    int mantissa = variable->format.mantissa;
    if (!mantissa)
        return sign;
    if (walk->kind == CM_WALK_ULPS)
        return sign *
               cm_power_of_two(is_polish ? 0 : cm_random_between(random, mantissa / 2, mantissa));
    double size = cm_power_of_two(-cm_random_between(random, 1, 10));
    return sign *
           (value != 0 && (cm_abs(value) > 1e6 || cm_one_in(random, 2)) ? value * size : size * 8);
}

static void minimize(struct walk *walk, bool is_polish)
{
    struct cm_guide *guide = walk->guide;
    double coordinates[DESCENT_VARIABLES], steps[DESCENT_VARIABLES];
    size_t count = cm_pick_variables(guide, walk->variables,
                                     cm_one_in(guide->random, 4) ? 1 : DESCENT_VARIABLES);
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
        minimize(walk, is_polish);
        /* A double cannot count a long way in single steps, so a new start gains precision. */
        is_polish = walk->best.stage == before.stage;
        if (is_polish &&
            (walk->kind == CM_WALK_REALS || walk->best.distance > before.distance / 1024))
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

static double descend(void *context, void *point)
{
    struct walk *walk = context;
    struct cm_guide *guide = walk->guide;
    struct cm_standing standing = cm_measure(guide, point);
    if (walk->has_anchor && (standing.order == CM_UNREACHED || guide->aim.wants_equality))
        standing = bisect(guide, point, standing);
    if (walk->kind != CM_WALK_HOPS)
        standing = descend_by_stages(walk, point, standing);
    return energy(standing);
}

static void perturb(void *context, void *point)
{
    struct walk *walk = context;
    struct cm_guide *guide = walk->guide;
    uint64_t choice = cm_random_bits(guide->random);
    walk->has_anchor =
        choice % (walk->kind == CM_WALK_HOPS ? 64 : 4) == 0 && cm_uses(guide, CM_USE_BISECTION);
    if (walk->has_anchor)
        cm_point_copy(guide->space, guide->anchor, point);
    if ((choice >> 8) % 8 < (walk->kind == CM_WALK_REALS ? 7U : 1U))
        cm_nudge(guide, point);
    else
        cm_hop(guide, point);
}

static bool is_done(void *context, double ignored)
{
    (void)ignored;
    return cm_attack_is_over(((struct walk *)context)->guide);
}

void cm_attack_by_walking(struct cm_guide *guide, enum cm_walk kind)
{
    static const double temperatures[] = {0.1, 1, 8};
    guide->aim.in_reals = kind == CM_WALK_REALS || !cm_uses(guide, CM_USE_ULPS);
    struct walk walk = {guide, kind,
                        .squares = kind == CM_WALK_ULPS || cm_one_in(guide->random, 2)};
    struct cm_landscape landscape = {
        perturb,
        descend,
        is_done,
        &walk,
        guide->space->point_size,
        .temperature = temperatures[cm_random_below(guide->random, kind == CM_WALK_HOPS ? 3 : 2)],
        .hops = kind == CM_WALK_HOPS ? PLAIN_HOPS : DESCENDING_HOPS,
    };
    if (guide->job->options->hops != CM_NONE && kind != CM_WALK_HOPS)
        landscape.hops = guide->job->options->hops;
    cm_basin_hop(&landscape, guide->point, guide->proposal, guide->random);
}
