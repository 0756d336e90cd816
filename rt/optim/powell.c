/* Powell's method: minimise along each of n directions, then let the sweep's whole move replace the
 * direction that gained most. On a quadratic the directions become conjugate, so they come to
 * follow a valley. */
#include "rt/optim/optim.h"

struct directions {
    double along[CM_MAX_DIMENSION][CM_MAX_DIMENSION];
};

static void use_axes(struct directions *directions, size_t dimension, const double *steps)
{
    for (size_t i = 0; i < dimension; i++)
        for (size_t j = 0; j < dimension; j++)
            directions->along[i][j] = i == j ? steps[i] : 0;
}

static double sweep(struct cm_objective *objective, struct directions *directions, double *point,
                    double value)
{
    size_t dimension = objective->dimension, steepest = 0;
    double move[CM_MAX_DIMENSION], largest_gain = 0;
    unsigned gainful = 0;
    memcpy(move, point, dimension * sizeof *move);
    for (size_t i = 0; i < dimension && !cm_objective_is_done(objective, value); i++) {
        double before = value;
        value = cm_line_minimize(objective, point, value, directions->along[i]);
        gainful += value < before;
        if (before - value > largest_gain) {
            largest_gain = before - value;
            steepest = i;
        }
    }
    if (gainful < 2 || cm_objective_is_done(objective, value))
        return value;
    for (size_t i = 0; i < dimension; i++)
        move[i] = point[i] - move[i];
    value = cm_line_minimize(objective, point, value, move);
    memmove(directions->along[steepest], directions->along[steepest + 1],
            (dimension - 1 - steepest) * sizeof directions->along[0]);
    memcpy(directions->along[dimension - 1], move, dimension * sizeof *move);
    return value;
}

double cm_powell(struct cm_objective *objective, double *point, const double *steps)
{
    struct directions directions;
    use_axes(&directions, objective->dimension, steps);
    double value = cm_objective_value(objective, point);
    /* A sweep may fail only because its steps were too long, so it takes two to stop. */
    for (int stalls = 0; stalls < 2 && !cm_objective_is_done(objective, value);) {
        double before = value;
        value = sweep(objective, &directions, point, value);
        stalls = before - value > objective->tolerance * cm_abs(value) ? 0 : stalls + 1;
    }
    return value;
}
