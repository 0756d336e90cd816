/* Derivative-free minimisers. They know nothing of their caller, allocate nothing, and take a NaN
 * value for +infinity. */
#ifndef CM_OPTIM_OPTIM_H
#define CM_OPTIM_OPTIM_H

#include "rt/optim/numeric.h"
#include "rt/optim/random.h"

#include <stddef.h>

enum { CM_MAX_DIMENSION = 32 };

struct cm_objective {
    double (*evaluate)(void *context, const double *point);
    void *context;
    size_t dimension; /* at most CM_MAX_DIMENSION */
    double target;    /* a value this low ends the search; -infinity for none */
    double tolerance; /* so does a sweep that gains less than this share of the value */
    uint64_t budget;  /* evaluations left; `evaluate` may set it to 0 */
};

/* One evaluation, charged to the budget. Past the budget it gives +infinity without a call. */
static inline double cm_objective_value(struct cm_objective *objective, const double *point)
{
    if (objective->budget == 0)
        return CM_INFINITY;
    objective->budget--;
    double value = objective->evaluate(objective->context, point);
    return value < CM_INFINITY ? value : CM_INFINITY;
}

static inline bool cm_objective_is_done(const struct cm_objective *objective, double value)
{
    return value <= objective->target || objective->budget == 0;
}

/* Moves `point` downhill and returns the value there, never more than that at the start. `steps`
 * holds a first step for each coordinate. */
typedef double cm_minimizer(struct cm_objective *objective, double *point, const double *steps);

/* Powell's conjugate directions (The Computer Journal 7, 1964). */
cm_minimizer cm_powell;
/* The alternating variable method (Korel, IEEE Transactions on Software Engineering 16, 1990). */
cm_minimizer cm_avm;

/* Moves `point`, whose value is `value`, to a minimum along `direction`, and returns the value
 * there. It rescales `direction` to a good first step for the next time. */
double cm_line_minimize(struct cm_objective *objective, double *point, double value,
                        double *direction);

/* What basin hopping walks on. A point is any `point_size` bytes. */
struct cm_landscape {
    void (*perturb)(void *context, void *point);
    /* Moves the point to a local minimum, and returns its energy. */
    double (*descend)(void *context, void *point);
    bool (*is_done)(void *context, double energy);
    void *context;
    size_t point_size;
    double temperature;
    unsigned hops;
};

/* Basin hopping (Li and Scheraga, PNAS 84, 1987): a Metropolis walk over local minima. It leaves
 * the walk's last point in `point` and returns its energy. `proposal` is room for another point. */
double cm_basin_hop(const struct cm_landscape *landscape, void *point, void *proposal,
                    struct cm_random *random);

#endif
