/* A Gauss-Newton step for a mix of equalities and inequalities, by an active set: take the worst
 * row, and meet it by moving at right angles to the gradients of the rows already met. */
#include "rt/search/guided/steering.h"

enum { PASSES = 4, MARGINS = 4 };

struct projection {
    const struct cm_linear_system *system;
    double margin;
    double *step;
    double basis[CM_MAX_DIMENSION][CM_MAX_DIMENSION];
    size_t rank;
};

static double dot(const double *a, const double *b, size_t dimension)
{
    double sum = 0;
    for (size_t i = 0; i < dimension; i++)
        sum += a[i] * b[i];
    return sum;
}

static struct cm_residual predict(const struct projection *projection, size_t number)
{
    const struct cm_linear_system *system = projection->system;
    struct cm_residual row = system->rows[number];
    double change = dot(system->gradients[number], projection->step, system->dimension);
    row.value += change;
    /* What is left of a row that has been met is rounding error. */
    if (cm_violation(&row) <= 1e-12 * cm_abs(change))
        row.is_present = false;
    return row;
}

/* The violated row that is furthest from holding, or the count of rows. */
static size_t worst_row(const struct projection *projection, const bool *is_handled)
{
    const struct cm_linear_system *system = projection->system;
    size_t worst = system->row_count;
    double furthest = 0;
    for (size_t i = 0; i < system->row_count; i++) {
        if (is_handled[i] || !(system->norms[i] > 0))
            continue;
        struct cm_residual row = predict(projection, i);
        double distance = cm_violation(&row) / system->norms[i];
        if (distance > furthest) {
            furthest = distance;
            worst = i;
        }
    }
    return worst;
}

/* False if the rows already met leave this one no freedom. */
static bool meet(struct projection *projection, size_t number)
{
    const struct cm_linear_system *system = projection->system;
    size_t dimension = system->dimension;
    if (projection->rank == dimension)
        return false;
    double *direction = projection->basis[projection->rank];
    for (size_t i = 0; i < dimension; i++)
        direction[i] = system->gradients[number][i] / system->norms[number];
    for (size_t k = 0; k < projection->rank; k++) {
        double share = dot(direction, projection->basis[k], dimension);
        for (size_t i = 0; i < dimension; i++)
            direction[i] -= share * projection->basis[k][i];
    }
    double length = cm_sqrt(dot(direction, direction, dimension));
    if (!(length > system->accuracy))
        return false;
    struct cm_residual row = predict(projection, number);
    double depth =
        cm_min(projection->margin * cm_violation(&row) + 2 * row.noise, (row.high - row.low) / 2);
    double change = (row.value > row.high ? row.high - depth : row.low + depth) - row.value;
    for (size_t i = 0; i < dimension; i++) {
        direction[i] /= length;
        projection->step[i] += direction[i] * change / (length * system->norms[number]);
    }
    projection->rank++;
    return true;
}

/* A row that was met may be in the way and need not be, so each pass starts with none. */
static bool project(struct projection *projection)
{
    memset(projection->step, 0, projection->system->dimension * sizeof *projection->step);
    for (int pass = 0; pass < PASSES; pass++) {
        bool is_handled[CM_MOST_ROWS] = {false}, meets_all = true;
        projection->rank = 0;
        for (size_t row;
             (row = worst_row(projection, is_handled)) < projection->system->row_count;) {
            is_handled[row] = true;
            meets_all &= meet(projection, row);
        }
        if (meets_all)
            return true;
    }
    return false;
}

void cm_newton_step(const struct cm_linear_system *system, double margin, double *step)
{
    struct projection projection;
    projection.system = system;
    projection.step = step;
    /* Too deep a margin overshoots a narrow band whose two edges are separate rows. */
    for (int i = 0; i < MARGINS; i++, margin /= 64) {
        projection.margin = i + 1 < MARGINS ? margin : 0;
        if (project(&projection))
            return;
    }
}
