/* Every optimiser, alone and inside basin hopping, on every problem. */
#include "rt/optim/optim.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define SOLVED 1e-10

enum { DIMENSIONS = 8, BUDGET = 4000000, RANDOM_STARTS = 20 };

static double square(double x)
{
    return x * x;
}

static double sphere(const double *x)
{
    double sum = 0;
    for (int i = 0; i < DIMENSIONS; i++)
        sum += (i + 1) * square(x[i] - i);
    return sum;
}

static double booth(const double *x)
{
    return square(x[0] + 2 * x[1] - 7) + square(2 * x[0] + x[1] - 5);
}

static double rosenbrock(const double *x)
{
    return 100 * square(x[1] - x[0] * x[0]) + square(1 - x[0]);
}

static double beale(const double *x)
{
    return square(1.5 - x[0] + x[0] * x[1]) + square(2.25 - x[0] + x[0] * square(x[1])) +
           square(2.625 - x[0] + x[0] * x[1] * square(x[1]));
}

static double himmelblau(const double *x)
{
    return square(square(x[0]) + x[1] - 11) + square(x[0] + square(x[1]) - 7);
}

static double helical_valley(const double *x)
{
    double turns = atan2(x[1], x[0]) / (2 * M_PI);
    return 100 * (square(x[2] - 10 * turns) + square(hypot(x[0], x[1]) - 1)) + square(x[2]);
}

static double badly_scaled(const double *x)
{
    return square(x[0] - 1e6) + square(1e6 * x[1] - 2);
}

static double kinked(const double *x)
{
    return fabs(x[0] - 3.25) + 2 * fabs(x[1] + 0.7);
}

static double staircase(const double *x)
{
    return fabs(floor(x[0] / 10) - 12) + fabs(floor(x[1] / 10) + 5);
}

/* NaN left of 0, and infinite at 0. */
static double logarithms(const double *x)
{
    return square(log(x[0]) + 3) + square(log(x[1]) - 2);
}

static double walled(const double *x)
{
    return fabs(x[0]) > 4 || fabs(x[1]) > 4 ? INFINITY : square(x[0] - 3.9) + square(x[1] + 3.9);
}

static double hollow(const double *x)
{
    return fabs(x[0]) < 0.5 ? NAN : square(fabs(x[0]) - 20) + square(x[1] - 1);
}

static double rastrigin(const double *x)
{
    return 20 + square(x[0]) + square(x[1]) - 10 * (cos(2 * M_PI * x[0]) + cos(2 * M_PI * x[1]));
}

static double ackley(const double *x)
{
    return 20 - 20 * exp(-0.2 * sqrt((square(x[0]) + square(x[1])) / 2)) + M_E -
           exp((cos(2 * M_PI * x[0]) + cos(2 * M_PI * x[1])) / 2);
}

/* The least value of each is 0. */
static const struct problem {
    const char *name;
    double (*function)(const double *x);
    size_t dimension;
    double start[DIMENSIONS];
    bool needs_hops;
} problems[] = {
    {"sphere", sphere, DIMENSIONS, {9, -9, 9, -9, 9, -9, 9, -9}, false},
    {"Booth", booth, 2, {-8, 9}, false},
    {"Rosenbrock", rosenbrock, 2, {-1.2, 1}, false},
    {"Beale", beale, 2, {1, 0}, false},
    {"Himmelblau", himmelblau, 2, {0, 0}, false},
    {"helical valley", helical_valley, 3, {-1, 0.1, 0}, false},
    {"badly scaled", badly_scaled, 2, {1, 1}, false},
    {"kinked", kinked, 2, {-100, 100}, false},
    {"staircase", staircase, 2, {5, 5}, false},
    {"logarithms, NaN beside the minimum", logarithms, 2, {5, 0.5}, false},
    {"walled, infinite beside the minimum", walled, 2, {0, 0}, false},
    {"walled, infinite at the start", walled, 2, {4.5, 0}, false},
    {"hollow, NaN at the start", hollow, 2, {0, 0}, false},
    {"Rastrigin", rastrigin, 2, {4.3, -3.6}, true},
    {"Ackley", ackley, 2, {6.4, -5.7}, true},
};

static const struct method {
    const char *name;
    cm_minimizer *minimize;
} methods[] = {{"Powell", cm_powell}, {"AVM", cm_avm}};

/* Not a multiple of any problem's period. */
static const double steps[DIMENSIONS] = {0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7};

struct run {
    const struct problem *problem;
    const struct method *method;
    struct cm_objective objective;
    struct cm_random random;
    double point[DIMENSIONS];
    uint64_t calls, calls_when_solved;
};

static double evaluate(void *context, const double *point)
{
    struct run *run = context;
    double value = run->problem->function(point);
    run->calls++;
    if (value <= SOLVED && !run->calls_when_solved)
        run->calls_when_solved = run->calls;
    return value;
}

static void begin(struct run *run, const struct problem *problem, const struct method *method)
{
    *run = (struct run){.problem = problem, .method = method, .random = {1}};
    run->objective = (struct cm_objective){evaluate, run, problem->dimension, SOLVED, 1e-9, BUDGET};
    memcpy(run->point, problem->start, sizeof run->point);
}

static double value_at_point(const struct run *run)
{
    double value = run->problem->function(run->point);
    return isnan(value) ? INFINITY : value;
}

static double descend(void *context, void *point)
{
    struct run *run = context;
    return run->method->minimize(&run->objective, point, steps);
}

static void perturb(void *context, void *point)
{
    struct run *run = context;
    for (size_t i = 0; i < run->problem->dimension; i++)
        ((double *)point)[i] += 2 * cm_random_signed(&run->random);
}

static bool is_solved(void *context, double energy)
{
    return cm_objective_is_done(&((struct run *)context)->objective, energy);
}

static void require(const struct run *run, bool holds, const char *claim)
{
    if (!holds)
        fail_msg("%s on %s: expected %s; at %g after %llu calls", run->method->name,
                 run->problem->name, claim, value_at_point(run), (unsigned long long)run->calls);
}

#define REQUIRE(run, claim) require(run, claim, #claim)

static void descends_to_the_target_and_stops(struct run *run)
{
    double value = descend(run, run->point);
    REQUIRE(run, value == value_at_point(run));
    if (run->problem->needs_hops)
        return;
    REQUIRE(run, value <= SOLVED);
    REQUIRE(run, run->calls == run->calls_when_solved);
}

static void hops_to_the_target(struct run *run)
{
    double proposal[DIMENSIONS];
    struct cm_landscape landscape = {perturb, descend, is_solved, run, sizeof proposal, 1, 500};
    double energy = cm_basin_hop(&landscape, run->point, proposal, &run->random);
    REQUIRE(run, energy <= SOLVED);
    REQUIRE(run, energy == value_at_point(run));
}

static void ends_by_itself_without_a_target(struct run *run)
{
    run->objective.target = -INFINITY;
    run->objective.tolerance = 1e-3;
    descend(run, run->point);
    REQUIRE(run, run->objective.budget > 0);
}

static void keeps_to_any_budget_and_never_climbs(struct run *run)
{
    for (int i = 0; i < RANDOM_STARTS; i++) {
        uint64_t budget = 1 + cm_random_below(&run->random, 300);
        for (size_t j = 0; j < run->problem->dimension; j++)
            run->point[j] = 10 * cm_random_signed(&run->random);
        double before = value_at_point(run);
        run->calls = 0;
        run->objective.budget = budget;
        double value = descend(run, run->point);
        REQUIRE(run, run->calls + run->objective.budget == budget);
        REQUIRE(run, value <= before);
        REQUIRE(run, value == value_at_point(run));
    }
}

static void test_every_pair(void **state)
{
    void (**check)(struct run *) = *state;
    struct run run;
    for (size_t i = 0; i < COUNT(problems); i++)
        for (size_t j = 0; j < COUNT(methods); j++) {
            begin(&run, &problems[i], &methods[j]);
            (*check)(&run);
        }
}

static double constant(void *context, const double *point)
{
    (void)point;
    return *(double *)context;
}

static void test_a_flat_objective_leaves_the_point_alone(void **state)
{
    (void)state;
    double levels[] = {NAN, INFINITY, -INFINITY, 5};
    for (size_t i = 0; i < COUNT(levels); i++)
        for (size_t j = 0; j < COUNT(methods); j++) {
            struct cm_objective objective = {constant, &levels[i], 2, 0, 1e-9, 1000};
            double point[] = {1, 2}, value = methods[j].minimize(&objective, point, steps);
            assert_true(value == (isnan(levels[i]) ? INFINITY : levels[i]));
            assert_true(point[0] == 1 && point[1] == 2);
            assert_true(objective.budget > 900);
        }
}

static double slope(void *context, const double *point)
{
    (void)context;
    return point[0];
}

static void test_an_endless_slope_ends_without_a_nan(void **state)
{
    (void)state;
    for (size_t j = 0; j < COUNT(methods); j++) {
        struct cm_objective objective = {slope, NULL, 2, -INFINITY, 1e-9, BUDGET};
        double point[] = {1, 2}, value = methods[j].minimize(&objective, point, steps);
        assert_true(value < -1e9 && value == point[0] && point[1] == 2);
        assert_true(objective.budget > 0);
    }
}

/* A landscape whose points are their own energies, and whose one hop adds `*context`. */
static void rise(void *context, void *point)
{
    *(double *)point += *(double *)context;
}

static double stay(void *context, void *point)
{
    (void)context;
    return *(double *)point;
}

static bool never(void *context, double energy)
{
    (void)context, (void)energy;
    return false;
}

static double share_accepted(double change, double temperature)
{
    enum { TRIES = 20000 };
    struct cm_landscape landscape = {rise, stay, never, &change, sizeof(double), temperature, 1};
    struct cm_random random = {1};
    int accepted = 0;
    for (int i = 0; i < TRIES; i++) {
        double point = 0, proposal;
        accepted += cm_basin_hop(&landscape, &point, &proposal, &random) != 0;
    }
    return (double)accepted / TRIES;
}

static void test_hops_follow_the_metropolis_rule(void **state)
{
    (void)state;
    assert_true(share_accepted(-1, 1) == 1);
    assert_true(fabs(share_accepted(1, 1) - exp(-1)) < 0.015);
    assert_true(fabs(share_accepted(3, 1) - exp(-3)) < 0.015);
    assert_true(fabs(share_accepted(1, 4) - exp(-0.25)) < 0.015);
    assert_true(share_accepted(INFINITY, 1) == 0);
    assert_true(share_accepted(NAN, 1) == 0);
}

#define ON_EVERY_PAIR(check)                                                                       \
    {                                                                                              \
        .name = #check, .test_func = test_every_pair,                                              \
        .initial_state = (void (*[])(struct run *)){check},                                        \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EVERY_PAIR(descends_to_the_target_and_stops),
        ON_EVERY_PAIR(hops_to_the_target),
        ON_EVERY_PAIR(ends_by_itself_without_a_target),
        ON_EVERY_PAIR(keeps_to_any_budget_and_never_climbs),
        cmocka_unit_test(test_a_flat_objective_leaves_the_point_alone),
        cmocka_unit_test(test_an_endless_slope_ends_without_a_nan),
        cmocka_unit_test(test_hops_follow_the_metropolis_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
