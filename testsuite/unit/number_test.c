/* The search's arithmetic on bit patterns, against the compiler's own. */
#include "rt/goal/distance.h"
#include "rt/optim/random.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { ROUNDS = 20000 };

static double draw(struct cm_random *random)
{
    static const double edges[] = {0, 0x1p-1074, 0x1p-1022, 1, 0x1.fffffffffffffp1023, INFINITY};
    if (cm_one_in(random, 4))
        return (cm_one_in(random, 2) ? 1 : -1) * edges[cm_random_below(random, 6)];
    double value = cm_bits_double(cm_random_bits(random) >>
                                  cm_random_below(random, 2) * cm_random_below(random, 64));
    return isnan(value) ? 3 : value;
}

static void ordinals_are_in_order_and_reversible(void **unused)
{
    (void)unused;
    static const unsigned widths[] = {64, 80, 128};
    struct cm_random random = {1};
    for (int i = 0; i < ROUNDS; i++) {
        struct cm_format format = cm_float_format(widths[i % 3]);
        double a = draw(&random), b = draw(&random);
        cm_bits bits = cm_real_bits(format, a);
        cm_integer ordinal = cm_ordinal(format, bits);
        assert_true(cm_ordinal_bits(format, ordinal) == bits);
        assert_int_equal(cm_double_bits(cm_real(format, bits)), cm_double_bits(a));
        if (a != b)
            assert_int_equal(a < b, ordinal < cm_ordinal(format, cm_real_bits(format, b)));
    }
}

static void widening_agrees_with_the_compiler(void **unused)
{
    (void)unused;
    struct cm_random random = {2};
    for (int i = 0; i < ROUNDS; i++) {
        double value = draw(&random);
        long double extended = value;
        __float128 quad = value;
        struct cm_format x87 = cm_float_format(80);
        assert_true(cm_to_memory(x87, cm_real_bits(x87, value)) == cm_bits_load(&extended, 0, 80));
        assert_true(cm_real_bits(cm_float_format(128), value) == cm_bits_load(&quad, 0, 128));
    }
}

static void integers_convert_both_ways(void **unused)
{
    (void)unused;
    struct cm_random random = {3};
    struct cm_format int32 = cm_integer_format(32, true);
    for (int i = 0; i < ROUNDS; i++) {
        int32_t value = (int32_t)cm_random_bits(&random) >> cm_random_below(&random, 32);
        assert_true(cm_real(int32, (uint32_t)value) == value);
        assert_true(cm_real_bits(int32, value) == (uint32_t)value);
    }
}

static void the_fast_distance_is_the_general_one(void **unused)
{
    (void)unused;
    struct cm_random random = {4};
    for (int i = 0; i < ROUNDS; i++) {
        static const uint8_t operands[] = {CM_OPERANDS_FLOAT, CM_OPERANDS_SIGNED,
                                           CM_OPERANDS_UNSIGNED};
        struct cm_site site = {.operands = operands[i % 3],
                               .predicate = (uint8_t)cm_random_between(&random, 1, 6),
                               .width = 64};
        struct cm_event event = {cm_random_below(&random, 2), 0,
                                 cm_double_bits(i % 50 ? draw(&random) : NAN),
                                 cm_double_bits(draw(&random))};
        struct cm_comparison comparison = cm_comparison_of(&event);
        double steps = cm_steps_to_flip(&site, &event);
        assert_true(steps >= 1);
        assert_true(steps ==
                    cm_steps_in_general(&site, &comparison, cm_relations_for(&site, !event.tag)));
    }
}

static void neighbours_are_one_step_apart(void **unused)
{
    (void)unused;
    struct cm_site equal = {.operands = CM_OPERANDS_FLOAT, .predicate = CM_EQUAL, .width = 64};
    struct cm_event event = {0, 0, cm_double_bits(nextafter(1e300, 0)), cm_double_bits(1e300)};
    assert_true(cm_steps_to_flip(&equal, &event) == 1);
    event = (struct cm_event){0, 0, cm_double_bits(-0x1p-1074), cm_double_bits(0x1p-1074)};
    assert_true(cm_steps_to_flip(&equal, &event) == 2);
}

static void shortening_rounds_to_nearest(void **unused)
{
    (void)unused;
    assert_true(cm_real(CM_DOUBLE, cm_shorten(CM_DOUBLE, cm_double_bits(11.999), 3)) == 12);
    assert_true(cm_real(CM_DOUBLE, cm_shorten(CM_DOUBLE, cm_double_bits(-5.1), 2)) == -5);
    assert_true(cm_real(CM_DOUBLE, cm_shorten(CM_DOUBLE, cm_double_bits(0x1.fp1023), 0)) ==
                0x1p1023);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinals_are_in_order_and_reversible),
        cmocka_unit_test(widening_agrees_with_the_compiler),
        cmocka_unit_test(integers_convert_both_ways),
        cmocka_unit_test(the_fast_distance_is_the_general_one),
        cmocka_unit_test(neighbours_are_one_step_apart),
        cmocka_unit_test(shortening_rounds_to_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
