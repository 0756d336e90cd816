#include "cm-run/cover/report.h"

#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/common/table.h"
#include "rt/report/figures.h"
#include "rt/report/json.h"
#include "rt/report/omissions.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A table of up to this many functions is shown whole; of a longer one, the worst so many. */
enum { ROWS_SHOWN = 40 };

struct function_rows {
    const struct cm_gcov_function **items;
    size_t count;
};

static struct function_rows all_functions(const struct cm_figures *figures)
{
    struct function_rows functions = {0};
    for (size_t i = 0; i < figures->file_count; i++)
        for (size_t j = 0; j < figures->files[i].function_count; j++)
            CM_APPEND(functions.items, functions.count, figures->files[i].functions[j]);
    return functions;
}

static size_t open_branches(const struct cm_gcov_function *function)
{
    return cm_counts_open(&function->counts);
}

static size_t open_lines(const struct cm_gcov_function *function)
{
    return function->counts.lines - function->counts.lines_covered;
}

static int compare_need(const void *first, const void *second)
{
    const struct cm_gcov_function *left = *(void *const *)first, *right = *(void *const *)second;
    if (open_branches(left) != open_branches(right))
        return open_branches(left) > open_branches(right) ? -1 : 1;
    if (open_lines(left) != open_lines(right))
        return open_lines(left) > open_lines(right) ? -1 : 1;
    int order = strcmp(left->name, right->name);
    if (!order)
        order = strcmp(left->file, right->file);
    return order ? order : (left->number > right->number) - (left->number < right->number);
}

static void add_place(const char *path, uint32_t line, struct cm_text *text)
{
    cm_text_printable(text, cm_short_path(path));
    cm_text_printf(text, ":%" PRIu32, line);
}

static void add_row(const struct cm_gcov_function *function, const struct cm_palette *palette,
                    bool shows_verdicts, struct cm_table *table)
{
    const struct cm_counts *counts = &function->counts;
    cm_table_cell(table, NULL, "%s", function->name);
    cm_table_cell(table, open_branches(function) ? palette->yellow : NULL, "%zu/%zu",
                  counts->covered, counts->branches);
    if (shows_verdicts) {
        cm_table_cell(table, NULL, "%zu", counts->proved);
        cm_table_cell(table, NULL, "%zu", counts->justified);
        cm_table_cell(table, open_branches(function) ? palette->yellow : NULL, "%zu",
                      open_branches(function));
    }
    cm_table_cell(table, open_lines(function) ? palette->yellow : NULL, "%zu/%zu",
                  counts->lines_covered, counts->lines);
    cm_table_cell(table, palette->faint, "%s:%" PRIu32, cm_short_path(function->file),
                  function->line);
}

static void add_table(const struct cm_cover_report *report, struct function_rows functions,
                      struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    static const struct cm_column columns[] = {{.heading = "function"},
                                               {"branches", 2, 9, CM_ALIGN_RATIO},
                                               {"lines", 2, 9, CM_ALIGN_RATIO},
                                               {"source", 2, 0, CM_ALIGN_LEFT}};
    const struct cm_column with_verdicts[] = {columns[0],
                                              columns[1],
                                              {"proved", 2, 6, CM_ALIGN_RIGHT},
                                              {"justified", 2, 9, CM_ALIGN_RIGHT},
                                              {"open", 2, 4, CM_ALIGN_RIGHT},
                                              columns[2],
                                              columns[3]};
    bool shows_verdicts = report->figures->counts.proved || report->figures->counts.justified;
    struct cm_table table = {.columns = shows_verdicts ? with_verdicts : columns,
                             .column_count =
                                 shows_verdicts ? CM_COUNT(with_verdicts) : CM_COUNT(columns)};
    size_t incomplete = 0, shown = functions.count;
    qsort(functions.items, functions.count, sizeof *functions.items, compare_need);
    for (size_t i = 0; i < functions.count; i++)
        incomplete += open_branches(functions.items[i]) || open_lines(functions.items[i]);
    if (!report->lists_all && shown > ROWS_SHOWN)
        shown = incomplete < ROWS_SHOWN ? incomplete : ROWS_SHOWN;
    for (size_t i = 0; i < shown; i++)
        add_row(functions.items[i], palette, shows_verdicts, &table);
    cm_table_write(&table, palette, cm_terminal_width(STDOUT_FILENO), text);
    if (shown < incomplete)
        cm_text_printf(text, "%zu more with something open, and ", incomplete - shown);
    if (shown < functions.count)
        cm_text_printf(text, "%zu fully covered (--all lists every function)\n",
                       functions.count - incomplete);
    cm_text_put(text, "\n");
}

static void add_unconfirmed(struct function_rows functions, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    size_t start = text->size;
    for (size_t i = 0; i < functions.count; i++) {
        const struct cm_gcov_function *function = functions.items[i];
        if (!function->unconfirmed)
            continue;
        if (text->size == start)
            cm_text_printf(text, "%sNot confirmed by gcov%s, whose figure stands:\n", palette->red,
                           palette->reset);
        add_place(function->doubtful_file, function->doubtful_line, text);
        cm_text_put(text, ": warning: in ");
        cm_text_printable(text, function->name);
        cm_text_printf(
            text,
            ", %s here or just below (Clang's build takes %zu of %" PRIu32 ", GCC's %zu of %zu)\n",
            cm_figure_count(function->unconfirmed, "branch").text, function->claimed,
            function->searched->branch_count, function->counts.covered, function->counts.branches);
    }
    if (text->size > start)
        cm_text_put(text,
                    "The usual cause is undefined or unspecified behaviour, such as a float "
                    "that does not fit\nits integer. -fsanitize=undefined,float-cast-overflow "
                    "turns much of it into findings.\nAnother is a header that tests __GNUC__ or "
                    "__clang__, so that the two compile different code.\n\n");
}

/* What only GCC emits in C++ is mostly its own invention; _ZL marks a static function. */
static bool is_unreferenced(const struct cm_gcov_function *function)
{
    return !function->searched && !function->calls &&
           !cm_starts_with(function->symbol, "_GLOBAL__") &&
           (!cm_starts_with(function->symbol, "_Z") || cm_starts_with(function->symbol, "_ZL"));
}

void cm_unreferenced_describe(const struct cm_figures *figures, struct cm_text *text)
{
    struct function_rows functions = all_functions(figures);
    size_t count = 0;
    for (size_t i = 0; i < functions.count; i++) {
        const struct cm_gcov_function *function = functions.items[i];
        if (!is_unreferenced(function))
            continue;
        if (count++ == 0)
            cm_text_put(text, "Clang emits no static function that nothing refers to, so no input "
                              "can reach\nthese, but gcov counts them:\n");
        if (count > ROWS_SHOWN)
            continue;
        add_place(function->file, function->line, text);
        cm_text_put(text, ": note: ");
        cm_text_printable(text, function->name);
        cm_text_printf(text, " is unused and has %s\n",
                       cm_figure_count(function->counts.branches, "branch").text);
    }
    if (count > ROWS_SHOWN)
        cm_text_printf(text, "and %zu more\n", count - ROWS_SHOWN);
    cm_text_put(text, count ? "\n" : "");
    cm_release(functions.items);
}

static void add_total(const char *label, size_t part, size_t whole, struct cm_text *text)
{
    cm_text_printf(text, "%-30s %7s  %zu of %zu\n", label,
                   whole ? cm_figure_percent(part, whole).text : "-", part, whole);
}

static void add_totals(const struct cm_cover_report *report, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    const struct cm_counts *counts = &report->figures->counts;
    uint32_t absent = report->rebuild->target->program->harness->members_left_out;
    if (absent)
        cm_text_printf(text,
                       "The figures lack %s that the link left out; "
                       "'cm-run cover LIB' takes a whole archive.\n\n",
                       cm_figure_count(absent, "archive member").text);
    if (report->replays->lost_count)
        cm_text_printf(text,
                       "The figures lack counts of %s; --json lists them with the reasons.\n\n",
                       cm_figure_count(report->replays->lost_count, "input").text);
    cm_text_printf(text, "gcov %s, after %s", report->rebuild->gcc.version,
                   cm_figure_count(report->replays->input_count, "input").text);
    if (report->replays->cut_short_count)
        cm_text_printf(text, " (%s cut short)",
                       cm_figure_count(report->replays->cut_short_count, "finding").text);
    cm_text_put(text, ":\n");
    add_total("Functions called:", counts->functions_called, counts->functions, text);
    add_total("Lines executed:", counts->lines_covered, counts->lines, text);
    cm_text_put(text, palette->bold);
    add_total("Branches taken at least once:", counts->covered, counts->branches, text);
    cm_text_put(text, palette->reset);
    cm_text_printf(text, "Covered %zu, proved unreachable %zu, justified %zu, open %zu\n",
                   counts->covered, counts->proved, counts->justified, cm_counts_open(counts));
    if (report->mcdc->name) {
        cm_text_printf(text, "\n%s, by %s:\n", report->mcdc->name, report->mcdc->definition);
        add_total("Conditions with MC/DC:", counts->conditions_covered, counts->conditions, text);
    }
}

static void add_patterns(const char *option, const struct cm_words *patterns, struct cm_text *text)
{
    for (size_t i = 0; i < patterns->count; i++) {
        cm_text_printf(text, " %s ", option);
        cm_text_shell(text, patterns->words[i]);
    }
}

static void add_next_steps(const struct cm_cover_report *report, struct cm_text *text)
{
    cm_text_printf(text, "\nWrote %s/lcov.info and gcov's files", report->folder);
    if (report->html)
        cm_text_printf(text, "; open %s", report->html);
    bool is_complete = cm_counts_open(&report->figures->counts) == 0;
    cm_text_printf(text, "\nNext: cm-run %s ", is_complete ? "export" : "explain");
    cm_text_shell(text, report->rebuild->target->name);
    if (strcmp(report->corpus, "corpus") != 0) {
        cm_text_put(text, " ");
        cm_text_shell(text, report->corpus);
    }
    if (!is_complete) {
        add_patterns("-f", &report->selection->wanted, text);
        add_patterns("--hide", report->hidden, text);
    }
    add_patterns("-x", &report->selection->unwanted, text);
    cm_text_put(text, is_complete ? " -o tests\n" : "\n");
}

void cm_cover_print(const struct cm_cover_report *report)
{
    struct function_rows functions = all_functions(report->figures);
    struct cm_text text = {0};
    add_unconfirmed(functions, &text);
    if (functions.count)
        add_table(report, functions, &text);
    cm_unreferenced_describe(report->figures, &text);
    add_totals(report, &text);
    add_next_steps(report, &text);
    cm_stand_ins_write(report->rebuild->target->program, &text);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
    cm_release(functions.items);
}

static void add_counts(const struct cm_cover_report *report, const struct cm_counts *counts,
                       struct cm_json *json)
{
    cm_json_count(json, "branches", counts->branches);
    cm_json_count(json, "covered", counts->covered);
    cm_json_count(json, "proved", counts->proved);
    cm_json_count(json, "justified", counts->justified);
    cm_json_count(json, "open", cm_counts_open(counts));
    if (report->mcdc->name) {
        cm_json_count(json, "conditions", counts->conditions);
        cm_json_count(json, "conditions_covered", counts->conditions_covered);
    }
    cm_json_count(json, "lines", counts->lines);
    cm_json_count(json, "lines_covered", counts->lines_covered);
}

static void add_function(const struct cm_cover_report *report,
                         const struct cm_gcov_function *function, struct cm_json *json)
{
    const struct cm_function *searched = function->searched;
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_string(json, "name", function->name);
    cm_json_string(json, "key", searched ? searched->key : NULL);
    cm_json_string(json, "file", function->file);
    cm_json_count(json, "line", function->line);
    add_counts(report, &function->counts, json);
    cm_json_count(json, "calls", function->calls);
    if (searched) {
        cm_json_count(json, "search_branches", searched->branch_count);
        cm_json_count(json, "search_covered", function->claimed);
    } else {
        cm_json_null(json, "search_branches");
        cm_json_null(json, "search_covered");
    }
    cm_json_count(json, "unconfirmed", function->unconfirmed);
    cm_json_close(json);
}

static void add_files(const struct cm_cover_report *report, struct cm_json *json)
{
    const struct cm_figures *figures = report->figures;
    cm_json_array(json, "files", CM_JSON_LINES);
    for (size_t i = 0; i < figures->file_count; i++) {
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_string(json, "file", figures->files[i].path);
        add_counts(report, &figures->files[i].counts, json);
        cm_json_close(json);
    }
    cm_json_close(json);
}

static void add_lost_inputs(const struct cm_replays *replays, struct cm_json *json)
{
    cm_json_array(json, "lost_inputs", CM_JSON_LINES);
    for (size_t i = 0; i < replays->lost_count; i++) {
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_string(json, "input", replays->lost[i].path);
        cm_json_string(json, "reason", replays->lost[i].reason);
        cm_json_close(json);
    }
    cm_json_close(json);
}

static void add_json_totals(const struct cm_cover_report *report, struct function_rows functions,
                            struct cm_json *json)
{
    const struct cm_counts *counts = &report->figures->counts;
    size_t unconfirmed = 0;
    for (size_t i = 0; i < functions.count; i++)
        unconfirmed += functions.items[i]->unconfirmed;
    cm_json_object(json, "totals", CM_JSON_INLINE);
    add_counts(report, counts, json);
    cm_json_count(json, "functions", counts->functions);
    cm_json_count(json, "functions_called", counts->functions_called);
    cm_json_count(json, "inputs", report->replays->input_count);
    cm_json_count(json, "inputs_cut_short", report->replays->cut_short_count);
    cm_json_count(json, "unconfirmed", unconfirmed);
    cm_json_count(json, "stale_justifications", report->stale_count);
    cm_json_close(json);
}

void cm_cover_print_json(const struct cm_cover_report *report)
{
    struct function_rows functions = all_functions(report->figures);
    struct cm_text text = {0};
    struct cm_json json = {.text = &text};
    cm_json_object(&json, NULL, CM_JSON_LINES);
    cm_json_count(&json, "format", 1);
    cm_json_string(&json, "program", report->rebuild->target->name);
    cm_json_string(&json, "corpus", report->corpus);
    cm_json_string(&json, "directory", report->folder);
    cm_json_stand_ins(&json, report->rebuild->target->program);
    cm_json_string(&json, "gcov", report->rebuild->gcc.version);
    cm_json_string(&json, "mcdc", report->mcdc->name);
    cm_json_string(&json, "html", report->html);
    add_files(report, &json);
    cm_json_array(&json, "functions", CM_JSON_LINES);
    for (size_t i = 0; i < functions.count; i++)
        add_function(report, functions.items[i], &json);
    cm_json_close(&json);
    add_lost_inputs(report->replays, &json);
    add_json_totals(report, functions, &json);
    cm_json_close(&json);
    puts(text.bytes);
    cm_text_release(&text);
    cm_release(functions.items);
}
