/* Newton's step on linear systems, where one step must be the answer. */
#include "rt/search/guided/steering.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static struct cm_linear_system linear;

static double dot(const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < linear.dimension; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add_row(const double *gradient, double value, double low, double high)
{
    linear.rows[linear.row_count] = (struct cm_residual){value, low, high, .is_present = true};
    memcpy(linear.gradients[linear.row_count], gradient, linear.dimension * sizeof *gradient);
    linear.norms[linear.row_count++] = sqrt(dot(gradient, gradient));
}

static double draw(struct cm_random *random)
{
    return (double)cm_random_below(random, 2001) / 100 - 10;
}

static void test_random_equalities_and_inequalities_all_hold_after_one_step(void **state)
{
    (void)state;
    struct cm_random random = {1};
    for (int round = 0; round < 500; round++) {
        double gradient[CM_MAX_DIMENSION], step[CM_MAX_DIMENSION];
        linear = (struct cm_linear_system){.dimension = 1 + round % 5, .accuracy = 1e-12};
        for (size_t row = 0; row < linear.dimension; row++) {
            for (size_t i = 0; i < linear.dimension; i++)
                gradient[i] = draw(&random) + (i == row ? 60 : 0);
            add_row(gradient, draw(&random), cm_coin(&random) ? 0 : -INFINITY, 0);
        }
        cm_newton_step(&linear, 0, step);
        for (size_t row = 0; row < linear.row_count; row++) {
            linear.rows[row].value += dot(linear.gradients[row], step);
            assert_true(cm_violation(&linear.rows[row]) < 1e-9);
        }
    }
}

static void test_the_step_is_the_shortest_and_ignores_rows_that_hold(void **state)
{
    (void)state;
    double step[CM_MAX_DIMENSION];
    linear = (struct cm_linear_system){.dimension = 2, .accuracy = 1e-12};
    add_row((double[]){3, 4}, -25, 0, 0);
    add_row((double[]){1, 0}, 0, -100, 100);
    cm_newton_step(&linear, 0, step);
    assert_true(fabs(step[0] - 3) < 1e-12 && fabs(step[1] - 4) < 1e-12);
}

static void test_a_margin_does_not_overshoot_a_narrow_band(void **state)
{
    (void)state;
    double step[CM_MAX_DIMENSION];
    linear = (struct cm_linear_system){.dimension = 1, .accuracy = 1e-12};
    add_row((double[]){1}, 0, 1000, INFINITY);
    add_row((double[]){1}, 0, -INFINITY, 1001);
    cm_newton_step(&linear, 0.5, step);
    assert_true(step[0] >= 1000 && step[0] <= 1001);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_random_equalities_and_inequalities_all_hold_after_one_step),
        cmocka_unit_test(test_the_step_is_the_shortest_and_ignores_rows_that_hold),
        cmocka_unit_test(test_a_margin_does_not_overshoot_a_narrow_band),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
