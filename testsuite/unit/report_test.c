#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/common/table.h"
#include "rt/goal/goal.h"
#include "rt/goal/operand.h"
#include "rt/report/figures.h"
#include "rt/report/summary.h"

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
    struct cm_site site = {
        .kind = CM_SITE_SWITCH, .width = 32, .first_case = 1, .case_count = 3, .side_count = 3};
    uint32_t side_site[3] = {0};
    struct cm_program program = {
        .sites = &site, .cases = (struct cm_case *)cases, .side_site = side_site};
    struct cm_text text = {0};
    cm_side_word(&program, 1, &text);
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
    static const struct cm_column columns[] = {
        {.heading = "f"}, {"b", 1, 5, CM_ALIGN_RATIO}, {"n", 1, 2, CM_ALIGN_RIGHT}};
    struct cm_table table = {.columns = columns, .column_count = CM_COUNT(columns)};
    struct cm_text text = {0};
    cm_table_cell(&table, NULL, "e\tf");
    cm_table_cell(&table, NULL, "1/20");
    cm_table_cell(&table, NULL, "3");
    cm_table_cell(&table, NULL, "saturation_vapour_pressure_over_liquid_water");
    cm_table_cell(&table, NULL, "none");
    cm_table_span(&table);
    cm_table_write(&table, cm_palette_for(-1), screen_width, &text);
    return text.bytes;
}

static void a_long_name_keeps_the_columns_in_line(void **state)
{
    (void)state;
    const char *wide = "f                                              b    n\n"
                       "e?f                                           1/20  3\n"
                       "saturation_vapour_pressure_over_liquid_water   none  \n";
    assert_string_equal(two_rows(0), wide);
    assert_string_equal(two_rows(120), wide);
    assert_string_equal(two_rows(80), "f     b    n\n"
                                      "e?f  1/20  3\n"
                                      "saturation_vapour_pressure_over_liquid_water\n"
                                      "      none  \n");
}

static const char *sample_json(struct cm_json json)
{
    struct cm_text text = {0};
    json.text = &text;
    cm_json_object(&json, NULL, CM_JSON_INLINE);
    cm_json_string(&json, "a\"", "\\\n\t\xc3\xa9\xff");
    cm_json_array(&json, "b", CM_JSON_LINES);
    cm_json_integer(&json, NULL, INT64_MIN);
    cm_json_array(&json, NULL, CM_JSON_LINES);
    cm_json_count(&json, NULL, UINT64_MAX);
    cm_json_close(&json);
    cm_json_close(&json);
    cm_json_hex(&json, "c", "\x01\xfe", 2);
    cm_json_null(&json, "d");
    cm_json_close(&json);
    return text.bytes;
}

static void json_has_its_commas_indentation_and_escapes(void **state)
{
    (void)state;
    assert_string_equal(sample_json((struct cm_json){0}),
                        "{\"a\\\"\": \"\\\\\\n\\u0009\xc3\xa9\\ufffd\", \"b\": [\n"
                        "  -9223372036854775808,\n  [\n    18446744073709551615\n  ]\n"
                        "], \"c\": \"01fe\", \"d\": null}");
    assert_non_null(strstr(sample_json((struct cm_json){.is_compact = true, .keeps_bytes = true}),
                           "\\u00c3\\u00a9\\u00ff\",\"b\":["));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_round_honestly),
        cmocka_unit_test(operands_read_as_in_source),
        cmocka_unit_test(sides_name_their_cases),
        cmocka_unit_test(a_screen_gets_only_the_rows_that_matter),
        cmocka_unit_test(a_long_name_keeps_the_columns_in_line),
        cmocka_unit_test(json_has_its_commas_indentation_and_escapes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
