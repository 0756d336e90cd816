#include "rt/common/memory.h"
#include "rt/common/select.h"
#include "rt/common/suggest.h"
#include "rt/common/terminal.h"
#include "rt/supervisor/cpus.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum format { FORMAT_C, FORMAT_RAW, FORMAT_CSV };

struct settings {
    const char *folder;
    struct cm_words patterns;
    uint64_t jobs;
    double percent;
    enum format format;
    bool is_quiet, is_secret;
};

static const struct cm_option options[] = {
    {"-o", "DIR", "a folder", cm_option_string, CM_AT(struct settings, folder)},
    {"-f", "GLOB", "a pattern", cm_option_strings, CM_AT(struct settings, patterns)},
    {"-j", "N", "workers", cm_option_count, CM_AT(struct settings, jobs)},
    {"--under", "PCT", "a limit", cm_option_number, CM_AT(struct settings, percent), .most = 100},
    {"--format", "c|raw|csv", "a format", cm_option_choice, CM_AT(struct settings, format)},
    {"-q", NULL, "quiet", cm_option_flag, CM_AT(struct settings, is_quiet)},
    {"--secret", NULL, NULL, cm_option_flag, CM_AT(struct settings, is_secret)},
};

static const struct cm_command command = {
    "tool", "FILE...", "Does it.", options, CM_COUNT(options), "tool a", NULL, 1, 3,
};

static void reads_every_form_of_value(void **state)
{
    (void)state;
    char *words[] = {"a",       "-j4",  "-o",           "-dir", "-f", "x", "-fy",
                     "--under", "99.5", "--format=csv", "-",    "--", "-q"};
    struct settings settings = {0};
    struct cm_words operands = cm_options_parse(&command, CM_COUNT(words), words, &settings);
    assert_int_equal(operands.count, 3);
    assert_string_equal(operands.words[2], "-q");
    assert_false(settings.is_quiet);
    assert_int_equal(settings.jobs, 4);
    assert_string_equal(settings.folder, "-dir");
    assert_int_equal(settings.patterns.count, 2);
    assert_string_equal(settings.patterns.words[1], "y");
    assert_true(settings.percent == 99.5);
    assert_int_equal(settings.format, FORMAT_CSV);
}

static void help_comes_from_the_table(void **state)
{
    (void)state;
    struct cm_text help = {0};
    cm_options_help(&command, &help);
    assert_non_null(strstr(help.bytes, "\n  --format c|raw|csv      a format\n"));
    assert_non_null(strstr(help.bytes, "Example:\n  tool a\n"));
    assert_null(strstr(help.bytes, "secret"));
}

static void numbers_are_strict(void **state)
{
    (void)state;
    static const char *const bad[] = {"",     " 1",  "1 ",  "-1",    "+1",
                                      "0x10", "1,5", "inf", "1e999", "."};
    uint64_t count;
    double number;
    for (size_t i = 0; i < CM_COUNT(bad); i++) {
        assert_false(cm_read_count(bad[i], &count));
        assert_false(cm_read_number(bad[i], &number));
    }
    assert_true(cm_read_count("18446744073709551615", &count) && count == UINT64_MAX);
    assert_false(cm_read_count("18446744073709551616", &count));
    assert_true(cm_read_number("2.5e-1", &number) && number == 0.25);
}

static const char *suggest(const char *word)
{
    static const char *const names[] = {"cover",          "explain", "export",
                                        "__ieee754_sqrt", "sin",     "j0"};
    struct cm_suggestion suggestion = {.word = word};
    for (size_t i = 0; i < CM_COUNT(names); i++)
        cm_suggestion_offer(&suggestion, names[i]);
    return suggestion.best ? suggestion.best : "";
}

static void suggests_only_what_is_close(void **state)
{
    (void)state;
    assert_string_equal(suggest("covre"), "cover");
    assert_string_equal(suggest("coverage"), "cover");
    assert_string_equal(suggest("exprot"), "export");
    assert_string_equal(suggest("SIN"), "sin");
    assert_string_equal(suggest("sqrt"), "__ieee754_sqrt");
    assert_string_equal(suggest("tan"), "");
    assert_string_equal(suggest("x"), "");
    assert_string_equal(suggest(""), "");
}

static bool matches(const char *pattern)
{
    static const struct cm_names function = {"operator[]", "_Zix", "_Zix@fft.cc",
                                             "/home/experiments/src/dsp/fft.cc", NULL};
    return cm_pattern_matches(pattern, &function);
}

static void patterns_match_names_keys_and_files(void **state)
{
    (void)state;
    static const char *const matching[] = {
        "operator[]", "op*",          "_Zix",        "*@fft.cc", "fft.cc",
        "*.cc",       "./dsp/fft.cc", "src/*/f*.cc", "src/",     "src/dsp",
    };
    static const char *const others[] = {"*exp*", "f*", "ft.cc", "sp/fft.cc", "_*.cc", "/src/"};
    for (size_t i = 0; i < CM_COUNT(matching); i++)
        assert_true(matches(matching[i]));
    for (size_t i = 0; i < CM_COUNT(others); i++)
        assert_false(matches(others[i]));
}

static void wraps_by_characters(void **state)
{
    (void)state;
    struct cm_text text = {0};
    cm_text_wrap(&text, "größe one two\nthree", 2, 11);
    assert_string_equal(text.bytes, "größe one\n  two\n  three\n");
}

static void a_quota_limits_the_default_workers(void **state)
{
    (void)state;
    assert_int_equal(cm_cpus_in_quota("200000 100000\n"), 2);
    assert_int_equal(cm_cpus_in_quota("50000 100000\n"), 1);
    assert_int_equal(cm_cpus_in_quota("max 100000\n"), CM_MAX_WORKERS);
    assert_int_equal(cm_cpus_in_quota(""), CM_MAX_WORKERS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form_of_value),
        cmocka_unit_test(help_comes_from_the_table),
        cmocka_unit_test(numbers_are_strict),
        cmocka_unit_test(suggests_only_what_is_close),
        cmocka_unit_test(patterns_match_names_keys_and_files),
        cmocka_unit_test(wraps_by_characters),
        cmocka_unit_test(a_quota_limits_the_default_workers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
