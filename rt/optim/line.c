/* Minimisation along a line: bracket a minimum with growing steps, then close in on it by
 * parabolas, with golden sections where they fail (after Brent, Algorithms for Minimization
 * without Derivatives, 1973). Objectives made of program state have plateaus and walls, so a step
 * that changes nothing grows fast, and no parabola is fitted through a wall. */
#include "rt/optim/optim.h"

enum {
    PLATEAU_STEPS = 4, /* each 256 times the one before */
    EXPANSIONS = 48,
    REFINEMENTS = 24,
    FAILURES = 5, /* refinements in a row that gain nothing */
};

#define GOLDEN 0.3819660112501051
/* A rise this many times the other side's is a wall, not curvature. */
#define WALL 1e12

struct sample {
    double at, value;
};

struct line {
    struct cm_objective *objective;
    const double *origin, *direction;
    double start_value;
    struct sample behind, best, ahead;
};

static void locate(const struct line *line, double at, double *point)
{
    for (size_t i = 0; i < line->objective->dimension; i++)
        point[i] = line->origin[i] + at * line->direction[i];
}

static struct sample sample(const struct line *line, double at)
{
    double point[CM_MAX_DIMENSION];
    locate(line, at, point);
    return (struct sample){at, cm_objective_value(line->objective, point)};
}

static bool is_done(const struct line *line)
{
    return cm_objective_is_done(line->objective, line->best.value);
}

/* The lowest point of the parabola through three samples, if it has one. */
static bool vertex(struct sample a, struct sample b, struct sample c, struct sample *lowest)
{
    double first = (b.value - a.value) / (b.at - a.at);
    double second = (c.value - b.value) / (c.at - b.at);
    double curvature = (second - first) / (c.at - a.at);
    double slope = first + curvature * (b.at - a.at);
    double offset = -slope / (2 * curvature);
    *lowest = (struct sample){b.at + offset, b.value + slope * offset / 2};
    return curvature > 0 && cm_is_finite(offset);
}

/* Finds a way down, or else a bracket around the origin. False if the line is flat. */
static bool look_around(struct line *line)
{
    double step = 1;
    for (int i = 0; i < PLATEAU_STEPS && !is_done(line); i++, step *= 256) {
        struct sample origin = line->best, forward = sample(line, step);
        if (forward.value < origin.value) {
            line->behind = origin;
            line->ahead = line->best = forward;
            return true;
        }
        struct sample backward = sample(line, -step);
        if (backward.value < origin.value) {
            line->behind = origin;
            line->ahead = line->best = backward;
            return true;
        }
        line->behind = backward;
        line->ahead = forward;
        if (forward.value > origin.value || backward.value > origin.value)
            return true;
    }
    return false;
}

/* Goes on downhill until the value rises. False if it never does. */
static bool expand(struct line *line)
{
    struct sample earlier = line->behind, lowest;
    double growth = 2;
    for (int i = 0; i < EXPANSIONS && !is_done(line); i++) {
        double stride = line->best.at - line->behind.at, factor = growth;
        if (i > 0 && vertex(earlier, line->behind, line->best, &lowest))
            factor = cm_min(cm_max((lowest.at - line->best.at) / stride, growth / 4), 0x1p30);
        line->ahead = sample(line, line->best.at + factor * stride);
        if (!(line->ahead.value < line->best.value))
            return true;
        earlier = line->behind;
        line->behind = line->best;
        line->best = line->ahead;
        growth *= 1.5;
    }
    return false;
}

static bool has_wall(const struct line *line)
{
    double behind = line->behind.value - line->best.value;
    double ahead = line->ahead.value - line->best.value;
    double size = cm_abs(line->best.value);
    return cm_max(behind, ahead) > WALL * WALL * (cm_min(behind, ahead) + size) ||
           !cm_is_finite(behind + ahead);
}

static bool is_worthwhile(const struct line *line, double gain)
{
    double so_far = line->start_value - line->best.value;
    double remaining = cm_min(line->best.value - line->objective->target, so_far);
    return gain > 1e-3 * remaining &&
           gain > 1e-2 * line->objective->tolerance * cm_abs(line->best.value);
}

static void narrow(struct line *line, struct sample next)
{
    bool is_ahead = (next.at > line->best.at) == (line->ahead.at > line->best.at);
    if (next.value < line->best.value) {
        *(is_ahead ? &line->behind : &line->ahead) = line->best;
        line->best = next;
    } else {
        *(is_ahead ? &line->ahead : &line->behind) = next;
    }
}

static void refine(struct line *line)
{
    bool trusts_parabola = true;
    for (int i = 0, failures = 0; i < REFINEMENTS && failures < FAILURES && !is_done(line); i++) {
        double ahead = line->ahead.at - line->best.at, behind = line->behind.at - line->best.at;
        double at = line->best.at + GOLDEN * (cm_abs(ahead) > cm_abs(behind) ? ahead : behind);
        struct sample lowest;
        bool fits = !has_wall(line) && vertex(line->behind, line->best, line->ahead, &lowest);
        if (fits && !is_worthwhile(line, line->best.value - lowest.value))
            return;
        if (fits && trusts_parabola)
            at = lowest.at;
        if (at == line->best.at ||
            (line->ahead.value == line->best.value && line->behind.value == line->best.value))
            return;
        struct sample next = sample(line, at);
        bool gains = next.value < line->best.value;
        failures = gains ? 0 : failures + 1;
        trusts_parabola = gains || !trusts_parabola || line->best.at == 0;
        narrow(line, next);
    }
}

double cm_line_minimize(struct cm_objective *objective, double *point, double value,
                        double *direction)
{
    struct line line = {objective, point, direction, value, .best = {0, value}};
    if (!look_around(&line))
        return value;
    if (line.best.at == 0 || expand(&line))
        refine(&line);
    double scale = line.best.at;
    if (scale == 0)
        scale = cm_min(cm_abs(line.ahead.at), cm_abs(line.behind.at)) / 16;
    else
        locate(&line, line.best.at, point);
    for (size_t i = 0; i < objective->dimension; i++)
        direction[i] *= scale;
    return line.best.value;
}
