/* Floats to and from text, against the C library's conversions. */
#include "rt/common/memory.h"
#include "rt/corpus/floats.h"
#include "rt/corpus/input.h"
#include "rt/optim/random.h"

#include <fenv.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

static const unsigned widths[] = {16, 32, 64, 80, 128};

/* What the C library makes of `word`. It has no half floats, and declares strtof128 only to GCC. */
static cm_bits library_read(unsigned width, const char *word)
{
    union {
        float single;
        double real;
        long double extended;
    } value;
    if (width == 32)
        value.single = strtof(word, NULL);
    else if (width == 64)
        value.real = strtod(word, NULL);
    else
        value.extended = strtold(word, NULL);
    return cm_bits_load(&value, 0, width);
}

static void assert_reads_as(unsigned width, const char *word, cm_bits expected)
{
    cm_bits bits;
    if (cm_float_read(width, word, &bits) == CM_NO_NUMBER || bits != expected)
        fail_msg("%s is misread in %u bits, as %lx %016lx", word, width, (uint64_t)(bits >> 64),
                 (uint64_t)bits);
}

static void assert_survives(unsigned width, cm_bits bits)
{
    void (*const writers[])(unsigned, cm_bits, struct cm_text *) = {cm_float_write_exact,
                                                                    cm_float_write_decimal};
    for (size_t i = 0; i < 2 && cm_float_split(width, bits).class <= CM_FLOAT_INFINITE; i++) {
        struct cm_text text = {0};
        writers[i](width, bits, &text);
        assert_reads_as(width, text.bytes, bits);
        if (width >= 32 && width <= 80)
            assert_true(library_read(width, text.bytes) == bits);
        cm_text_release(&text);
    }
}

static void test_both_forms_read_back(void **state)
{
    (void)state;
    struct cm_random random = {1};
    for (cm_bits bits = 0; bits <= 0xffff; bits++)
        assert_survives(16, bits);
    for (int i = 0; i < 5000; i++) {
        unsigned width = widths[i % CM_COUNT(widths)];
        cm_bits bits = (cm_bits)cm_random_bits(&random) << 64 | cm_random_bits(&random);
        cm_bits low = cm_bits_mask(cm_random_below(&random, width));
        cm_bits shapes[] = {bits, bits & low, bits & ~low, bits | low};
        assert_survives(width, shapes[cm_random_below(&random, 4)] & cm_bits_mask(width));
    }
}

static void test_decimals_round_as_the_c_library_does(void **state)
{
    (void)state;
    static const int ranges[] = {0, 60, 345, 4990};
    struct cm_random random = {2};
    for (int i = 0; i < 6000; i++) {
        int kind = 1 + i % 3;
        struct cm_text word = {0};
        for (int digits = cm_random_between(&random, 1, 30); digits--;)
            cm_text_printf(&word, "%d", cm_random_between(&random, 0, 9));
        cm_text_printf(&word, "e%d", cm_random_between(&random, -ranges[kind], ranges[kind]));
        assert_reads_as(widths[kind], word.bytes, library_read(widths[kind], word.bytes));
        cm_text_release(&word);
    }
}

static void test_ties_go_to_even(void **state)
{
    (void)state;
    assert_reads_as(64, "9007199254740993", 0x4340000000000000);
    assert_reads_as(64, "9007199254740993.000000000000000000000000001", 0x4340000000000001);
    assert_reads_as(64, "9007199254740995", 0x4340000000000002);
    assert_reads_as(64, "0x1p-1075", 0);
    assert_reads_as(64, "0x1.00000000000000000001p-1075", 1);
    assert_reads_as(64, "0x1.fffffffffffff8p1023", 0x7ff0000000000000);
    assert_reads_as(16, "65519.9", 0x7bff);
    assert_reads_as(128, "0.1", (cm_bits)0x3ffb999999999999 << 64 | 0x999999999999999a);
}

static void test_the_longest_numbers_fit(void **state)
{
    (void)state;
    char word[CM_MAX_NUMBER + 1];
    for (int exponent = -7000; exponent < -6900; exponent++) {
        memset(word, '9', sizeof word);
        snprintf(word + CM_MAX_NUMBER - strlen("e-7000"), sizeof "e-7000", "e-%04u",
                 -exponent % 10000U);
        assert_reads_as(80, word, library_read(80, word));
    }
}

static void assert_decimal(double value, const char *expected)
{
    struct cm_text text = {0};
    cm_float_write_decimal(64, cm_bits_load(&value, 0, 64), &text);
    assert_string_equal(text.bytes, expected);
    cm_text_release(&text);
}

static void test_decimals_are_shortest(void **state)
{
    (void)state;
    assert_decimal(22, "22");
    assert_decimal(-0.1, "-0.1");
    assert_decimal(1234.5, "1234.5");
    assert_decimal(1e-4, "0.0001");
    assert_decimal(1e-5, "1e-05");
    assert_decimal(1e15, "1000000000000000");
    assert_decimal(1e23, "1e+23");
    assert_decimal(5e-324, "5e-324");
    assert_decimal(0x1.fffffffffffffp1023, "1.7976931348623157e+308");
}

static void test_the_floating_point_environment_plays_no_part(void **state)
{
    (void)state;
    fesetround(FE_DOWNWARD);
    feclearexcept(FE_ALL_EXCEPT);
    assert_reads_as(64, "0.1", 0x3fb999999999999a);
    assert_decimal(0.1, "0.1");
    assert_int_equal(fetestexcept(FE_ALL_EXCEPT), 0);
    fesetround(FE_TONEAREST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_both_forms_read_back),
        cmocka_unit_test(test_decimals_round_as_the_c_library_does),
        cmocka_unit_test(test_ties_go_to_even),
        cmocka_unit_test(test_the_longest_numbers_fit),
        cmocka_unit_test(test_decimals_are_shortest),
        cmocka_unit_test(test_the_floating_point_environment_plays_no_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
