/* The alternating variable method: work on one variable at a time. An exploratory move to either
 * side shows the way down, and pattern moves follow it with doubling steps until one overshoots.
 * Korel's variables are integers, whose smallest step is 1. A real one has no such step, so when
 * neither side is lower the step shrinks, until the objective no longer notices it. */
#include "rt/optim/optim.h"

enum {
    PLATEAU_STEPS = 4, /* each 256 times the one before, as in the line search */
    SHRINKS = 32,      /* by a factor of 4: more than the 53 bits of a double */
};

struct walk {
    struct cm_objective *objective;
    double *point;
    double value;
};

/* In the order of how much they tell. */
enum outcome { LEVEL, HIGHER, LOWER };

static bool is_done(const struct walk *walk)
{
    return cm_objective_is_done(walk->objective, walk->value);
}

/* Keeps the move only if it leads lower. */
static enum outcome move(struct walk *walk, size_t variable, double step)
{
    double from = walk->point[variable], to = from + step;
    if (is_done(walk) || to == from || !cm_is_finite(to))
        return LEVEL;
    walk->point[variable] = to;
    double value = cm_objective_value(walk->objective, walk->point);
    if (value < walk->value) {
        walk->value = value;
        return LOWER;
    }
    walk->point[variable] = from;
    return value > walk->value ? HIGHER : LEVEL;
}

/* The exploratory moves, then the pattern moves. It leaves the last good step in `step`. */
static enum outcome explore(struct walk *walk, size_t variable, double *step)
{
    enum outcome forward = move(walk, variable, *step);
    if (forward != LOWER) {
        enum outcome backward = move(walk, variable, -*step);
        if (backward != LOWER)
            return forward > backward ? forward : backward;
        *step = -*step;
    }
    while (move(walk, variable, 2 * *step) == LOWER)
        *step *= 2;
    return LOWER;
}

static void settle(struct walk *walk, size_t variable, double step)
{
    enum outcome outcome = explore(walk, variable, &step);
    for (int i = 1; i < PLATEAU_STEPS && outcome == LEVEL; i++) {
        step *= 256;
        outcome = explore(walk, variable, &step);
    }
    for (int shrinks = 0; shrinks < SHRINKS && outcome != LEVEL; shrinks++) {
        step /= 4;
        outcome = explore(walk, variable, &step);
    }
}

double cm_avm(struct cm_objective *objective, double *point, const double *steps)
{
    struct walk walk = {objective, point, cm_objective_value(objective, point)};
    double before;
    do {
        before = walk.value;
        for (size_t i = 0; i < objective->dimension; i++)
            settle(&walk, i, steps[i]);
    } while (!is_done(&walk) && before - walk.value > objective->tolerance * cm_abs(walk.value));
    return walk.value;
}
