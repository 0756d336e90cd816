/* Runs search, prove and cover as a user would, and puts their JSON on one screen. */
#include "cm-clang/support/paths.h"
#include "cm-run/commands.h"
#include "cm-run/prove/solver.h"
#include "cm-run/search.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/report/figures.h"
#include "rt/report/results.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { DEFECTS_SHOWN = 4 };

struct all_settings {
    struct cm_search_settings common;
    bool fails_on_open;
};

struct course {
    const struct all_settings *settings;
    const char *name;
    bool allows_stand_ins;
    int status;
};

/* ---- The three commands ---- */

static struct cm_process begin(const char *command)
{
    struct cm_process process = {.capture_output = true};
    CM_ARGUMENTS_ADD(&process.arguments, cm_sibling_path("cm-run"), command, "--json");
    return process;
}

/* A failed check is kept for the end; anything worse has been explained, and ends the run. */
static json_t *finish(struct course *course, struct cm_process *process)
{
    int status = cm_process_run(process);
    json_t *json = json_loads(cm_text_string(&process->output), 0, NULL);
    if (status > CM_EXIT_CHECK_FAILED || !json)
        cm_exit(status > CM_EXIT_CHECK_FAILED ? status : CM_EXIT_BAD_INPUT);
    course->status |= status;
    return json;
}

static struct cm_process begin_on_corpus(const struct course *course, const char *command)
{
    const struct cm_settings *search = &course->settings->common.search;
    struct cm_process process = begin(command);
    struct cm_arguments *words = &process.arguments;
    const char *flags[] = {search->is_quiet ? "-q" : NULL,
                           search->search.is_sandboxed ? NULL : "--no-sandbox",
                           course->allows_stand_ins ? NULL : "--no-stand-ins"};
    for (size_t i = 0; i < CM_COUNT(flags); i++)
        if (flags[i])
            cm_arguments_add(words, flags[i]);
    for (size_t i = 0; i < search->selection.wanted.count; i++)
        CM_ARGUMENTS_ADD(words, "-f", search->selection.wanted.words[i]);
    for (size_t i = 0; i < search->selection.unwanted.count; i++)
        CM_ARGUMENTS_ADD(words, "-x", search->selection.unwanted.words[i]);
    if (search->jobs)
        cm_arguments_printf(words, "-j%u", (unsigned)search->jobs);
    cm_arguments_add(words, course->name);
    cm_arguments_printf(words, "%s%s", *search->corpus == '-' ? "./" : "", search->corpus);
    return process;
}

static void prove(struct course *course)
{
    const struct cm_domain *domain = &course->settings->common.search.search.domain;
    struct cm_process process = begin_on_corpus(course, "prove");
    if (domain->finite)
        cm_arguments_add(&process.arguments, "--finite");
    for (const struct cm_range *range = domain->ranges;
         range < domain->ranges + domain->range_count; range++)
        cm_arguments_printf(&process.arguments, "--range=%s%s%s=%s:%s",
                            range->function ? range->function : "", range->function ? ":" : "",
                            range->argument, range->low, range->high);
    finish(course, &process);
}

static json_t *cover(struct course *course)
{
    struct cm_process process = begin_on_corpus(course, "cover");
    if (cm_program_path("genhtml"))
        cm_arguments_add(&process.arguments, "--html");
    if (course->settings->common.search.search.seeks_mcdc)
        cm_arguments_add(&process.arguments, "--mcdc");
    if (course->settings->fails_on_open)
        cm_arguments_add(&process.arguments, "--fail-on-open");
    return finish(course, &process);
}

/* ---- The screen ---- */

static size_t count_of(const json_t *object, const char *name)
{
    return (size_t)json_integer_value(json_object_get(object, name));
}

static const char *string_of(const json_t *object, const char *name)
{
    const char *string = json_string_value(json_object_get(object, name));
    return string ? string : "";
}

static void add_branches(const json_t *report, struct cm_text *text)
{
    static const char *const verdicts[] = {"covered", "proved", "justified", "open"};
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    const json_t *totals = json_object_get(report, "totals");
    size_t branches = count_of(totals, "branches");
    cm_text_printf(text, "%s%s, by gcov %s%s\n", palette->bold,
                   cm_figure_count(branches, "branch").text, string_of(report, "gcov"),
                   palette->reset);
    for (size_t i = 0; i < CM_COUNT(verdicts); i++)
        cm_text_printf(text, "  %-10s %7zu %8s\n", verdicts[i], count_of(totals, verdicts[i]),
                       branches ? cm_figure_percent(count_of(totals, verdicts[i]), branches).text
                                : "");
    if (*string_of(report, "mcdc"))
        cm_text_printf(text, "MC/DC, by %s: %zu of %s\n", string_of(report, "mcdc"),
                       count_of(totals, "conditions_covered"),
                       cm_figure_count(count_of(totals, "conditions"), "condition").text);
    if (json_array_size(json_object_get(report, "stand_ins")))
        cm_text_printf(
            text, "Stand-ins answer for %s; 'cm-run search' names them\n",
            cm_figure_count(json_array_size(json_object_get(report, "stand_ins")), "undefined name")
                .text);
}

static void add_defect(const json_t *function, const json_t *finding, struct cm_map *shown,
                       struct cm_text *text)
{
    char *line = cm_format("%s:%zu: %s", cm_short_path(string_of(finding, "file")),
                           count_of(finding, "line"), string_of(finding, "kind"));
    if (strcmp(string_of(finding, "class"), cm_class_names[CM_DEFECT]) == 0 &&
        shown->count < DEFECTS_SHOWN && cm_map_add(shown, CM_STRING_KEY(line))) {
        const char *const parts[] = {line, " in ", string_of(function, "name"), ": ",
                                     string_of(finding, "detail")};
        cm_text_put(text, "  ");
        for (size_t i = 0; i < CM_COUNT(parts); i++)
            cm_text_printable(text, parts[i]);
        cm_text_put(text, "\n    ");
        cm_text_printable(text, string_of(finding, "input"));
        cm_text_put(text, "\n");
    }
    cm_release(line);
}

static size_t add_defects(const json_t *search, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    const json_t *functions = json_object_get(search, "functions");
    size_t count = count_of(json_object_get(json_object_get(search, "totals"), "classes"),
                            cm_class_names[CM_DEFECT]);
    struct cm_map shown = {0};
    cm_text_printf(text, "\n%s%s%s%s\n", palette->bold, count ? palette->red : "",
                   cm_figure_count(count, "defect").text, palette->reset);
    for (size_t i = 0; i < json_array_size(functions); i++) {
        const json_t *function = json_array_get(functions, i),
                     *findings = json_object_get(function, "findings");
        for (size_t j = 0; j < json_array_size(findings); j++)
            add_defect(function, json_array_get(findings, j), &shown, text);
    }
    if (shown.count < count)
        cm_text_put(text, "  ... 'cm-run search' lists them all\n");
    cm_map_release(&shown);
    return count;
}

static void add_step(const struct course *course, const char *purpose, const char *command,
                     const char *rest, struct cm_text *text)
{
    const char *corpus = course->settings->common.search.corpus;
    cm_text_printf(text, "  %-25s cm-run %s ", purpose, command);
    cm_text_shell(text, course->name);
    if (strcmp(corpus, CM_DEFAULT_CORPUS) != 0 && strcmp(command, "replay") != 0) {
        cm_text_put(text, strcmp(command, "all") == 0 ? " -o " : " ");
        cm_text_shell(text, corpus);
    }
    cm_text_printf(text, "%s\n", rest);
}

static void print_screen(const struct course *course, const json_t *search, const json_t *report)
{
    const json_t *totals = json_object_get(search, "totals");
    bool has_hazards = course->settings->common.search.search.seeks_hazards;
    struct cm_text text = {0};
    add_branches(report, &text);
    size_t defects = add_defects(search, &text);
    if (has_hazards)
        cm_text_printf(&text, "Hazards that escape: %zu (%zu for ordinary inputs)\n",
                       count_of(totals, "escaping_hazards"), count_of(totals, "ordinary_hazards"));
    cm_text_printf(&text, "\nNext\n  %-25s %s\n", "Read the report:",
                   *string_of(report, "html") ? string_of(report, "html")
                                              : "install lcov, and run this again");
    if (!cm_solvers_are_there())
        cm_text_printf(&text, "  %-25s install z3 and cvc5, and run this again\n",
                       "Prove branches dead:");
    if (defects)
        add_step(course, "See a defect happen:", "replay", " FILE", &text);
    if (count_of(json_object_get(report, "totals"), "open") || count_of(totals, "escaping_hazards"))
        add_step(course, "See what is left:", "explain", "", &text);
    if (!has_hazards)
        add_step(course, "Look for NaNs too:", "all", " --hazards", &text);
    add_step(course, "Keep the inputs as tests:", "export", " -o tests", &text);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
}

int cm_run_all(int count, char **words)
{
    static const struct cm_option own[] = {
        {"--fail-on-open", NULL,
         "exit with status 1 if a branch is neither covered, proved nor justified", cm_option_flag,
         CM_AT(struct all_settings, fails_on_open)}};
    const struct cm_command command = {
        .name = "cm-run all",
        .summary = "Searches, proves, measures with gcov and writes the HTML report to coverage/, "
                   "and then sums that up. It takes the options of a search.",
        .options = own,
        .option_count = CM_COUNT(own),
        .example =
            "cm-run all ./prog\ncm-run all libsolve.a --hazards --fail-on-open --fail-on-defect",
    };
    struct all_settings settings = {
        .common.search = {.corpus = CM_DEFAULT_CORPUS, .search.is_sandboxed = true}};
    struct course course = {&settings, cm_search_parse(command, count, words, &settings.common),
                            true, CM_EXIT_DONE};
    struct cm_process search = begin("search");
    if (settings.common.search.lists || settings.common.search.shard.count > 1)
        cm_fail("--list and --shard are for 'cm-run search'");
    for (int i = 0; i < count; i++) {
        course.allows_stand_ins &= strcmp(words[i], "--no-stand-ins") != 0;
        if (strcmp(words[i], own->name) != 0)
            cm_arguments_add(&search.arguments, words[i]);
    }
    json_t *found = finish(&course, &search);
    if (cm_solvers_are_there())
        prove(&course);
    json_t *report = cover(&course);
    if (settings.common.search.writes_json)
        puts(json_dumps(json_pack("{s:i,s:o,s:o}", "format", 1, "search", found, "cover", report),
                        0));
    else
        print_screen(&course, found, report);
    return course.status;
}
