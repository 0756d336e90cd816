#include "rt/base/memory.h"
#include "rt/report/figures.h"
#include "rt/report/summary.h"
#include "rt/report/wording.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void figures_round_honestly(void **state)
{
    (void)state;
    assert_string_equal(cm_figure_percent(897, 926).text, "96.87%");
    assert_string_equal(cm_figure_percent(999999, 1000000).text, "99.99%");
    assert_string_equal(cm_figure_percent(1, 1000000).text, "0.01%");
    assert_string_equal(cm_figure_fixed(0.9999999, 6).text, "1.000000");
    assert_string_equal(cm_figure_duration(0.00425001).text, "4.3 ms");
    assert_string_equal(cm_figure_duration(200).text, "3 min 20 s");
    assert_string_equal(cm_figure_rounded(12345678).text, "12.3 million");
    assert_string_equal(cm_figure_count(2, "branch").text, "2 branches");
}

static const char *operand(enum cm_operands operands, unsigned width, unsigned flags, cm_bits bits)
{
    struct cm_site site = {.operands = operands, .width = width, .flags = flags};
    struct cm_text text = {0};
    cm_operand_write(&site, bits, &text);
    return text.bytes;
}

static void operands_read_as_in_source(void **state)
{
    (void)state;
    assert_string_equal(operand(CM_OPERANDS_SIGNED, 32, 0, UINT64_MAX), "-1");
    assert_string_equal(operand(CM_OPERANDS_SIGNED, 32, 0, 0x7ff00000), "0x7ff00000");
    assert_string_equal(operand(CM_OPERANDS_SIGNED, 8, CM_SITE_MASKED, 0x80), "0x80");
    assert_string_equal(operand(CM_OPERANDS_UNSIGNED, 8, 0, 200), "200");
    assert_string_equal(operand(CM_OPERANDS_SIGNED, 128, 0, (cm_bits)1 << 127),
                        "-0x80000000000000000000000000000000");
    assert_string_equal(operand(CM_OPERANDS_POINTER, 64, 0, 0), "NULL");
    assert_string_equal(operand(CM_OPERANDS_FLOAT, 32, 0, 0x3fc00000), "1.5");
}

static void sides_name_their_cases(void **state)
{
    (void)state;
    static const struct cm_case cases[] = {{9, 9, 1}, {-1, -1, 1}, {2, 2, 2}, {4, 6, 1}};
    struct cm_site site = {.kind = CM_SITE_SWITCH, .width = 32, .first_case = 1, .case_count = 3};
    struct cm_text text = {0};
    cm_side_wording(&site, cases, 1, &text);
    assert_string_equal(text.bytes, "case -1, 4 ... 6");
}

/* The summary of 300 functions, of which every hundredth has open branches, the last most. */
static const char *long_summary(size_t height)
{
    static const struct cm_harness harness;
    static const struct cm_palette palette = {"", "", "", "", "", ""};
    static struct cm_function functions[300];
    struct cm_program program = {
        .harness = &harness, .functions = functions, .function_count = CM_COUNT(functions)};
    struct cm_results results = cm_results_new(&program);
    for (uint32_t i = 0; i < program.function_count; i++) {
        const char *name = cm_format("f%u", i + 1);
        functions[i] =
            (struct cm_function){.name = name, .key = name, .file = "/f.c", .branch_count = 4};
        results.rows[i] = (struct cm_row){.is_counted = true,
                                          .is_entry = true,
                                          .stage = CM_STAGE_FINISHED,
                                          .covered = (i + 1) % 100 ? 4 : 4 - (i + 1) / 100};
    }
    struct cm_page page = {.palette = &palette, .height = height};
    cm_summary_write(&results, &(struct cm_invocation){.program = "./p", .corpus = "corpus"},
                     &page);
    return page.text.bytes;
}

static void a_screen_gets_only_the_rows_that_matter(void **state)
{
    (void)state;
    const char *screen = long_summary(50);
    assert_true(cm_starts_with(strchr(screen, '\n'), "\nf300 "));
    assert_non_null(strstr(screen, "\nf100 "));
    assert_non_null(strstr(screen, "\n... and 297 fully covered"));
    assert_non_null(strstr(screen, "Covered 1194 of 1200 branches"));
    assert_null(strstr(screen, "\nf99 "));
    assert_non_null(strstr(long_summary(0), "\nf99 "));
}

static const char *two_rows(size_t screen_width)
{
    const char *names[] = {"erf", "saturation_vapour_pressure_over_liquid_water"};
    struct cm_text text = {0};
    size_t width = 0;
    for (size_t i = 0; i < CM_COUNT(names); i++)
        width = cm_column_widen(width, names[i], screen_width);
    for (size_t i = 0; i < CM_COUNT(names); i++) {
        cm_text_first_cell(&text, names[i], width);
        cm_text_put(&text, " 1/2\n");
    }
    return text.bytes;
}

static void a_long_name_keeps_the_columns_in_line(void **state)
{
    (void)state;
    const char *wide = "erf                                          1/2\n"
                       "saturation_vapour_pressure_over_liquid_water 1/2\n";
    assert_string_equal(two_rows(0), wide);
    assert_string_equal(two_rows(120), wide);
    assert_string_equal(two_rows(80), "erf 1/2\n"
                                      "saturation_vapour_pressure_over_liquid_water\n"
                                      "    1/2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_round_honestly),
        cmocka_unit_test(operands_read_as_in_source),
        cmocka_unit_test(sides_name_their_cases),
        cmocka_unit_test(a_screen_gets_only_the_rows_that_matter),
        cmocka_unit_test(a_long_name_keeps_the_columns_in_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
