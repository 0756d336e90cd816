/* The example of Fu and Su's section 3.2:
 *
 *     l0: if (x <= 1) x++;
 *         y = x * x;
 *     l1: if (y == 4) ...
 */
#include "rt/optim/number.h"
#include "rt/optim/random.h"
#include "rt/search/paper/pen.h"

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { FALSE_0, TRUE_0, FALSE_1, TRUE_1, SIDES };

static struct cm_site sites[] = {
    {CM_SITE_BRANCH, CM_OPERANDS_FLOAT, CM_LESS | CM_EQUAL, CM_SITE_COUNTED, 64,
     .first_side = FALSE_0, .side_count = 2},
    {CM_SITE_BRANCH, CM_OPERANDS_FLOAT, CM_EQUAL, CM_SITE_COUNTED, 64, .first_side = FALSE_1,
     .side_count = 2},
};
static struct cm_side sides[] = {{0, 1}, {0, 1}, {1, 1}, {1, 1}};
static uint32_t nexts[] = {1, CM_NONE}, side_site[] = {0, 0, 1, 1};
static const struct cm_function foo = {.site_count = 2, .side_count = SIDES};
static const struct cm_program program = {
    .sites = sites, .sides = sides, .nexts = nexts, .side_site = side_site};

struct state {
    bool covered[SIDES], saturated[SIDES];
};

static void trace(double x, struct cm_event events[2])
{
    events[0] = (struct cm_event){0 + (x <= 1), 0, cm_double_bits(x), cm_double_bits(1)};
    if (x <= 1)
        x++;
    double y = x * x;
    events[1] = (struct cm_event){2 + (y == 4), 0, cm_double_bits(y), cm_double_bits(4)};
}

static double foo_r(struct state *state, double x)
{
    struct cm_saturation saturation = {&program, &foo, state->saturated};
    struct cm_event events[2];
    trace(x, events);
    return cm_pen(&saturation, &events[1], cm_pen(&saturation, &events[0], 1));
}

static bool add_input(struct state *state, double x)
{
    struct cm_event events[2];
    trace(x, events);
    state->covered[events[0].tag] = state->covered[events[1].tag] = true;
    return cm_saturate(&(struct cm_saturation){&program, &foo, state->saturated}, state->covered);
}

static void assert_saturated(const struct state *state, const bool expected[SIDES])
{
    assert_memory_equal(state->saturated, expected, sizeof state->saturated);
}

static void follows_the_papers_table(void **unused)
{
    (void)unused;
    struct state state = {0};
    assert_true(foo_r(&state, 0.7) == 0 && foo_r(&state, -55) == 0);

    assert_false(add_input(&state, 0.7));
    assert_saturated(&state, (bool[SIDES]){[FALSE_1] = true});
    assert_true(foo_r(&state, 0) == 9 && foo_r(&state, 3) == 25);
    assert_true(foo_r(&state, -3) == 0 && foo_r(&state, 1) == 0 && foo_r(&state, 2) == 0);

    assert_false(add_input(&state, 1));
    assert_saturated(&state, (bool[SIDES]){[TRUE_0] = true, [FALSE_1] = true, [TRUE_1] = true});
    assert_true(foo_r(&state, 1.1) == 0 && foo_r(&state, 1) == DBL_EPSILON);
    assert_true(foo_r(&state, 0.5) == 0.25 + DBL_EPSILON);

    assert_true(add_input(&state, 1.1));
    assert_true(foo_r(&state, -5.2) == 1);
}

static double draw(struct cm_random *random)
{
    static const double chosen[] = {
        -3,     1,     2,        0,         0.7, 1.1, 1 + DBL_EPSILON, 2 - DBL_EPSILON,
        1e-200, 1e200, INFINITY, -INFINITY, NAN};
    if (cm_one_in(random, 3))
        return cm_bits_double(cm_random_bits(random));
    return chosen[cm_random_below(random, sizeof chosen / sizeof *chosen)];
}

/* C1: FOO_R is never negative. C2: it is 0 exactly on inputs that saturate a new branch. */
static void meets_c1_and_c2(void **unused)
{
    (void)unused;
    struct cm_random random = {1};
    for (int run = 0; run < 2000; run++) {
        struct state state = {0};
        for (int i = 0; i < 8; i++) {
            double x = draw(&random), r = foo_r(&state, x);
            struct state before = state;
            add_input(&state, x);
            assert_true(r >= 0);
            assert_int_equal(
                r == 0, memcmp(before.saturated, state.saturated, sizeof state.saturated) != 0);
            if (r > 0)
                state = before;
        }
    }
}

static void gives_up_the_other_side_of_the_last_condition(void **unused)
{
    (void)unused;
    struct state state = {0};
    struct cm_event events[2];
    add_input(&state, 0.7);
    trace(0.5, events);
    struct cm_saturation saturation = {&program, &foo, state.saturated};
    assert_int_equal(cm_side_to_give_up(&saturation, &events[1]), TRUE_1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_the_papers_table),
        cmocka_unit_test(meets_c1_and_c2),
        cmocka_unit_test(gives_up_the_other_side_of_the_last_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
