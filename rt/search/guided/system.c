/* Solves all conditions on the way to the aim together, on steered calls (see steering.h).
 *
 * This is basin hopping again. Its descent takes Gauss-Newton steps while they work, and then
 * Powell's method on the sum of the violations. An exact equality is met by few floats, if any,
 * near its real solution, so a last phase searches the lattice of floats there. */
#include "rt/search/guided/steering.h"

#include "rt/common/hash.h"

enum {
    HOPS = 3,
    NEWTON_STEPS = 24,
    HALVINGS = 6,
    POWELL_VARIABLES = 12,
    POWELL_CALLS = 200, /* for each variable */
    JITTERS = 32,
};

struct solver {
    struct cm_guide *guide;
    struct cm_steering *steering;
    const struct cm_variable *variables[CM_MAX_DIMENSION];
    double scales[CM_MAX_DIMENSION]; /* a linear step of 1 moves a variable this far */
    size_t count;                    /* the variables after these are frozen */
    bool is_relative;                /* scale by each variable's size, or all alike */
    bool squares;
    bool is_flat; /* no residual has a slope, so hopping is better left to a walk */
    double margin;
    double stride; /* the relative step over which a staircase's slope is taken */
    struct cm_linear_system linear;
    struct cm_objective objective;
};

static bool is_over(const struct solver *solver)
{
    return cm_attack_is_over(solver->guide);
}

/* ---- Gauss-Newton ---- */

/* Roughly the squared length of the step that is still to go. */
static double merit(const struct solver *solver, const struct cm_residual *rows, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double norm = i < solver->linear.row_count ? solver->linear.norms[i] : 0;
        double distance = cm_violation(&rows[i]) / (norm > 0 ? norm : 1);
        sum += distance * distance;
    }
    return sum < CM_INFINITY ? sum : CM_INFINITY;
}

static double merit_at(struct solver *solver, const unsigned char *point)
{
    struct cm_steering *steering = solver->steering;
    return cm_steer(steering, point) ? merit(solver, steering->rows, steering->row_count)
                                     : CM_INFINITY;
}

static void adopt_rows(struct solver *solver)
{
    memcpy(solver->linear.rows, solver->steering->rows,
           solver->linear.row_count * sizeof(struct cm_residual));
}

/* Fills in one column of the rows that `rows` has a bit for. */
static void differentiate_along(struct solver *solver, size_t column, unsigned char *point,
                                double fineness, uint64_t rows)
{
    struct cm_linear_system *linear = &solver->linear;
    const struct cm_variable *variable = solver->variables[column];
    cm_bits bits = cm_get_bits(variable, point);
    double value = cm_get_real(variable, point), step = 0;
    double size = solver->is_relative && value != 0 ? cm_abs(value) : cm_max(cm_abs(value), 1e-3);
    solver->scales[column] = solver->is_relative ? size : 1;
    double wanted = variable->format.mantissa ? size * fineness : cm_max(1, size * fineness);
    bool is_reached = false;
    /* One way may leave the domain, or a path that integers guard. */
    for (int sign = 1; sign >= -1 && !is_reached; sign -= 2) {
        cm_set_real(variable, point, value + sign * wanted);
        step = (cm_get_real(variable, point) - value) / solver->scales[column];
        is_reached = step != 0 && cm_steer(solver->steering, point);
    }
    cm_store_bits(variable, point, bits);
    for (size_t i = 0; i < linear->row_count; i++) {
        const struct cm_residual *row = &solver->steering->rows[i];
        double slope = is_reached && row->is_present && linear->rows[i].is_present
                           ? (row->value - linear->rows[i].value) / step
                           : 0;
        if (rows >> i & 1)
            linear->gradients[i][column] = cm_is_finite(slope) ? slope : 0;
    }
}

static bool has_narrow_floats(const struct solver *solver)
{
    bool is_narrow = solver->guide->aim.site->operands == CM_OPERANDS_FLOAT &&
                     solver->guide->aim.site->width < 64;
    for (size_t i = 0; i < solver->count; i++)
        is_narrow |=
            solver->variables[i]->format.mantissa && solver->variables[i]->format.width < 64;
    return is_narrow;
}

/* Returns those of `rows` that stay flat although they are violated or are equalities. */
static uint64_t differentiate(struct solver *solver, unsigned char *point, double fineness,
                              uint64_t rows)
{
    struct cm_linear_system *linear = &solver->linear;
    uint64_t flat = 0;
    for (size_t column = 0; column < solver->count; column++)
        differentiate_along(solver, column, point, fineness, rows);
    for (size_t i = 0; i < linear->row_count; i++) {
        const struct cm_residual *row = &linear->rows[i];
        double sum = 0;
        for (size_t column = 0; column < solver->count; column++)
            sum += linear->gradients[i][column] * linear->gradients[i][column];
        linear->norms[i] = cm_is_finite(sum) ? cm_sqrt(sum) : 0;
        if (sum == 0 && row->is_present && (cm_violation(row) > 0 || row->low == row->high))
            flat |= UINT64_C(1) << i;
    }
    return flat;
}

/* The last steered call was of `point`. Returns whether some violated row has a slope. */
static bool linearize(struct solver *solver, unsigned char *point, bool is_fine)
{
    struct cm_linear_system *linear = &solver->linear;
    bool is_narrow = has_narrow_floats(solver), has_slope = false;
    linear->row_count = solver->steering->row_count;
    linear->dimension = solver->count;
    linear->accuracy = is_narrow ? 4e-3 : 1e-5;
    adopt_rows(solver);
    double fineness = is_narrow ? (is_fine ? 0x1p-16 : 0x1p-11) : (is_fine ? 0x1p-38 : 0x1p-26);
    uint64_t flat = differentiate(solver, point, fineness, UINT64_MAX);
    /* A loop count or a rounded value is a staircase, whose slope shows only over many stairs. */
    if (flat)
        differentiate(solver, point, solver->stride, flat);
    for (size_t i = 0; i < linear->row_count; i++)
        has_slope |= linear->norms[i] > 0 && cm_violation(&linear->rows[i]) > 0;
    return has_slope;
}

static void take_step(const struct solver *solver, const unsigned char *from, const double *step,
                      double share, unsigned char *to)
{
    if (to != from)
        cm_point_copy(solver->guide->space, to, from);
    for (size_t i = 0; i < solver->count; i++)
        if (step[i] != 0 && cm_is_finite(step[i]))
            cm_add_real(solver->variables[i], to, share * step[i] * solver->scales[i]);
}

/* Returns the share of the merit that is left after the step, or 1 if none was taken. */
static double step_down(struct solver *solver, unsigned char *point)
{
    struct cm_guide *guide = solver->guide;
    double step[CM_MAX_DIMENSION],
        before = merit(solver, solver->linear.rows, solver->linear.row_count);
    cm_newton_step(&solver->linear, solver->margin, step);
    guide->runner->work += solver->linear.row_count * solver->linear.row_count * solver->count / 8;
    for (int i = 0; i < HALVINGS && !is_over(solver); i++) {
        take_step(solver, point, step, cm_power_of_two(-i - i / 3), guide->scratch);
        double after = merit_at(solver, guide->scratch);
        if (after < before) {
            cm_point_copy(guide->space, point, guide->scratch);
            return after / before;
        }
    }
    return 1;
}

/* Whether all that is left to go is a matter of rounding. */
static bool is_at_solution(const struct solver *solver, const unsigned char *point)
{
    const struct cm_linear_system *linear = &solver->linear;
    double precision = has_narrow_floats(solver) ? 0x1p-16 : 0x1p-40;
    for (size_t i = 0; i < linear->row_count; i++) {
        double reach = 0;
        for (size_t j = 0; j < solver->count; j++) {
            double size = solver->variables[j]->format.mantissa
                              ? precision * cm_abs(cm_get_real(solver->variables[j], point))
                              : 2;
            reach += cm_abs(linear->gradients[i][j]) * size / solver->scales[j];
        }
        if (!(cm_violation(&linear->rows[i]) <= reach + 64 * linear->rows[i].noise))
            return false;
    }
    return true;
}

enum result { FLAT, STUCK, CONVERGED };

static enum result newton(struct solver *solver, unsigned char *point)
{
    bool is_fine = false;
    if (!cm_steer(solver->steering, point))
        return FLAT;
    for (int i = 0, slow = 0; i < NEWTON_STEPS && slow < CM_SLOW_NEWTON_STEPS && !is_over(solver);
         i++) {
        if (!linearize(solver, point, is_fine))
            return i ? STUCK : FLAT;
        double left = step_down(solver, point);
        slow += left > 0.8;
        if (left < 1)
            continue;
        if (is_at_solution(solver, point))
            return CONVERGED;
        if (is_fine || !cm_steer(solver->steering, point))
            break;
        is_fine = true;
    }
    return STUCK;
}

/* ---- The lattice ---- */

/* Shakes the low bits, and corrects with the gradients at hand: each time the rounding differs. */
static void jitter(struct solver *solver, const unsigned char *point)
{
    struct cm_guide *guide = solver->guide;
    double step[CM_MAX_DIMENSION];
    for (int i = 0; i < JITTERS && !is_over(solver); i++) {
        cm_point_copy(guide->space, guide->scratch, point);
        for (size_t j = 0; j < solver->count; j++) {
            int mantissa = solver->variables[j]->format.mantissa;
            int reach = 1 << (i % 2 ? cm_random_between(guide->random, 0,
                                                        (mantissa < 52 ? mantissa : 52) / 2)
                                    : i / 16);
            cm_add_steps(solver->variables[j], guide->scratch,
                         cm_random_between(guide->random, -reach, reach));
        }
        for (int round = 0;
             cm_steer(solver->steering, guide->scratch) && round < 2 * (i % 2) && !is_over(solver);
             round++) {
            adopt_rows(solver);
            cm_newton_step(&solver->linear, solver->margin, step);
            take_step(solver, guide->scratch, step, 1, guide->scratch);
        }
    }
}

static void round_variable(const struct cm_variable *variable, unsigned char *point, unsigned kept)
{
    if (variable->format.mantissa)
        cm_set_bits(variable, point,
                    cm_shorten(variable->format, cm_get_bits(variable, point), kept));
}

/* Arithmetic on short mantissas is exact. So round all the variables; or else one after another,
 * each time solving for the rest. */
static void round_off(struct solver *solver, const unsigned char *point)
{
    struct cm_guide *guide = solver->guide;
    unsigned char *rounded = guide->spare;
    for (unsigned kept = 2; kept < 48 && !is_over(solver); kept += 1 + kept / 3) {
        cm_point_copy(guide->space, rounded, point);
        for (size_t i = 0; i < solver->count; i++) {
            round_variable(solver->variables[i], rounded, kept);
            if (cm_abs(cm_get_real(solver->variables[i], rounded)) < 1e-9)
                cm_set_real(solver->variables[i], rounded, 0);
        }
        cm_steer(solver->steering, rounded);
    }
    size_t count = solver->count;
    unsigned kept = (unsigned)cm_random_between(guide->random, 1, 12);
    cm_point_copy(guide->space, rounded, point);
    while (solver->count > 1 && count - solver->count < CM_MOST_ROUNDINGS && !is_over(solver)) {
        round_variable(solver->variables[--solver->count], rounded, kept);
        if (newton(solver, rounded) != CONVERGED)
            break;
    }
    solver->count = count;
}

/* ---- Powell's method, where the rows are too curved for Newton's ---- */

static double total_violation(const struct solver *solver)
{
    double sum = 0;
    for (unsigned i = 0; i < solver->steering->row_count; i++) {
        double violation = cm_violation(&solver->steering->rows[i]);
        sum += solver->squares ? violation * violation : violation;
    }
    return sum;
}

static void place(const struct solver *solver, const double *coordinates, unsigned char *point)
{
    for (size_t i = 0; i < solver->objective.dimension; i++)
        cm_set_real(solver->variables[i], point, coordinates[i]);
}

static double evaluate(void *context, const double *coordinates)
{
    struct solver *solver = context;
    place(solver, coordinates, solver->guide->scratch);
    bool is_reached = cm_steer(solver->steering, solver->guide->scratch);
    if (is_over(solver))
        solver->objective.budget = 0;
    return is_reached ? total_violation(solver) : CM_INFINITY;
}

static void powell(struct solver *solver, unsigned char *point)
{
    struct cm_guide *guide = solver->guide;
    double coordinates[POWELL_VARIABLES], steps[POWELL_VARIABLES];
    size_t count = solver->count < POWELL_VARIABLES ? solver->count : POWELL_VARIABLES;
    double size = cm_power_of_two(-cm_random_between(guide->random, 0, 8));
    for (size_t i = 0; i < count; i++) {
        coordinates[i] = cm_get_real(solver->variables[i], point);
        steps[i] = cm_max(solver->variables[i]->format.mantissa ? size : 1,
                          cm_abs(coordinates[i]) * 0x1p-20);
    }
    solver->objective =
        (struct cm_objective){evaluate, solver, count, 0, 1e-2, POWELL_CALLS * count};
    cm_point_copy(guide->space, guide->scratch, point);
    guide->runner->minimize(&solver->objective, coordinates, steps);
    place(solver, coordinates, point);
}

/* ---- The landscape ---- */

/* Integers are unknowns only now and then, since their steps get rounded. */
static void pick_unknowns(struct solver *solver, const unsigned char *point)
{
    const struct cm_variable *picked[CM_MAX_DIMENSION];
    size_t count = cm_pick_variables(solver->guide, picked, CM_MAX_DIMENSION);
    bool takes_integers = cm_one_in(
        solver->guide->random,
        solver->guide->aim.site->operands == CM_OPERANDS_FLOAT ? CM_ODDS_OF_INTEGER_UNKNOWNS : 2);
    solver->count = 0;
    for (int floats = 1; floats >= 0 && (floats || takes_integers || !solver->count); floats--)
        for (size_t i = 0; i < count; i++)
            if ((picked[i]->format.mantissa != 0) == floats &&
                cm_is_finite(cm_get_real(picked[i], point)))
                solver->variables[solver->count++] = picked[i];
}

static double descend(void *context, void *point)
{
    static const double margins[] = {1, 0.25, 0.03};
    struct solver *solver = context;
    struct cm_guide *guide = solver->guide;
    pick_unknowns(solver, point);
    solver->is_relative = cm_coin(guide->random);
    solver->margin = margins[cm_random_below(guide->random, 3)];
    solver->stride = cm_power_of_two(-cm_random_between(guide->random, 2, 9));
    enum result result = newton(solver, point);
    solver->is_flat = result == FLAT;
    if (result == STUCK && !is_over(solver) && cm_coin(guide->random)) {
        powell(solver, point);
        result = newton(solver, point);
    }
    if (result == CONVERGED && cm_uses(guide, CM_USE_LATTICE)) {
        jitter(solver, point);
        round_off(solver, point);
    }
    cm_try(guide, point);
    return cm_steer(solver->steering, point) ? cm_rough_log2(total_violation(solver)) : CM_INFINITY;
}

static void perturb(void *context, void *point)
{
    cm_nudge(((struct solver *)context)->guide, point);
}

static bool is_done(void *context, double ignored)
{
    const struct solver *solver = context;
    (void)ignored;
    return solver->is_flat || is_over(solver);
}

static uint64_t effect_on_rows(void *context, const unsigned char *point)
{
    struct cm_steering *steering = context;
    uint64_t hash = cm_steer(steering, point);
    for (unsigned i = 0; i < steering->row_count; i++)
        if (steering->rows[i].is_present)
            hash = cm_hash_more(hash, &steering->rows[i].value, sizeof(double));
    return hash;
}

bool cm_attack_as_system(struct cm_guide *guide)
{
    static struct solver solver; /* too large for a stack that the engine shares with its callers */
    bool is_real = guide->aim.site->operands == CM_OPERANDS_FLOAT;
    struct cm_steering *steering = cm_steering_plan(guide, guide->point);
    if (!steering) {
        cm_point_copy(guide->space, guide->point, guide->aim.goal->lead);
        steering = cm_steering_plan(guide, guide->point);
    }
    if (!steering)
        return false;
    solver.guide = guide;
    solver.steering = steering;
    bool has_flags = cm_uses(guide, CM_USE_FLAGS) &&
                     (!is_real || cm_one_in(guide->random, CM_ODDS_OF_REAL_FLAGS)) &&
                     cm_choose_flags(steering, guide->point);
    /* The new path may read variables that no real call has. */
    if (has_flags && guide->aim.goal->relevant_count < guide->space->variable_count)
        cm_find_relevant_to(guide, guide->point, effect_on_rows, steering);
    solver.squares = cm_coin(guide->random);
    struct cm_landscape landscape = {perturb, descend, is_done, &solver, guide->space->point_size,
                                     0.5,     HOPS};
    cm_basin_hop(&landscape, guide->point, guide->proposal, guide->random);
    return !solver.is_flat;
}
