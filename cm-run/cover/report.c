#include "cm-run/cover/report.h"

#include "rt/base/memory.h"
#include "rt/options/terminal.h"
#include "rt/report/figures.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A table of up to this many functions is shown whole; of a longer one, the worst so many. */
enum { ROWS_SHOWN = 40 };

struct functions {
    const struct cm_gcov_function **items;
    size_t count;
};

static struct functions all_functions(const struct cm_figures *figures)
{
    struct functions functions = {0};
    for (size_t i = 0; i < figures->file_count; i++)
        for (size_t j = 0; j < figures->files[i].function_count; j++)
            CM_APPEND(functions.items, functions.count, figures->files[i].functions[j]);
    return functions;
}

static size_t open_branches(const struct cm_gcov_function *function)
{
    return function->counts.branches - function->counts.covered;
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
    return order ? order : strcmp(left->file, right->file);
}

static void add_place(const char *path, uint32_t line, struct cm_text *text)
{
    cm_text_printable(text, cm_short_path(path));
    cm_text_printf(text, ":%" PRIu32, line);
}

static void add_row(const struct cm_gcov_function *function, size_t width, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    const struct cm_counts *counts = &function->counts;
    cm_text_first_cell(text, function->name, width);
    cm_text_printf(text, "  %s%4zu/%-4zu%s  %s%4zu/%-4zu%s  %s",
                   open_branches(function) ? palette->yellow : "", counts->covered,
                   counts->branches, palette->reset, open_lines(function) ? palette->yellow : "",
                   counts->lines_covered, counts->lines, palette->reset, palette->faint);
    add_place(function->file, function->line, text);
    cm_text_printf(text, "%s\n", palette->reset);
}

static void add_table(const struct cm_cover_report *report, struct functions functions,
                      struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    size_t incomplete = 0, width = strlen("function"), shown = functions.count;
    qsort(functions.items, functions.count, sizeof *functions.items, compare_need);
    for (size_t i = 0; i < functions.count; i++)
        incomplete += open_branches(functions.items[i]) || open_lines(functions.items[i]);
    if (!report->lists_all && shown > ROWS_SHOWN)
        shown = incomplete < ROWS_SHOWN ? incomplete : ROWS_SHOWN;
    size_t screen_width = cm_terminal_width(STDOUT_FILENO);
    for (size_t i = 0; i < shown; i++)
        width = cm_column_widen(width, functions.items[i]->name, screen_width);
    if (shown)
        cm_text_printf(text, "%s%-*s   branches    lines    source%s\n", palette->bold, (int)width,
                       "function", palette->reset);
    for (size_t i = 0; i < shown; i++)
        add_row(functions.items[i], width, text);
    if (shown < incomplete)
        cm_text_printf(text, "%zu more with something open, and ", incomplete - shown);
    if (shown < functions.count)
        cm_text_printf(text, "%zu fully covered (--all lists every function)\n",
                       functions.count - incomplete);
    cm_text_put(text, "\n");
}

static void add_unconfirmed(struct functions functions, struct cm_text *text)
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
        add_place(function->file, function->doubtful_line, text);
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
    struct functions functions = all_functions(figures);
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
    cm_text_printf(text, "gcov %s, after %s:\n", report->rebuild->gcc.version,
                   cm_figure_count(report->input_count, "input").text);
    add_total("Functions called:", counts->functions_called, counts->functions, text);
    add_total("Lines executed:", counts->lines_covered, counts->lines, text);
    cm_text_put(text, palette->bold);
    add_total("Branches taken at least once:", counts->covered, counts->branches, text);
    cm_text_put(text, palette->reset);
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
    bool is_complete = report->figures->counts.covered == report->figures->counts.branches;
    cm_text_printf(text, "\nNext: cm-run %s ", is_complete ? "export" : "explain");
    cm_text_shell(text, report->rebuild->target->name);
    if (strcmp(report->corpus, "corpus") != 0) {
        cm_text_put(text, " ");
        cm_text_shell(text, report->corpus);
    }
    if (!is_complete)
        add_patterns("-f", &report->selection->wanted, text);
    add_patterns("-x", &report->selection->unwanted, text);
    cm_text_put(text, is_complete ? " -o tests\n" : "\n");
}

void cm_cover_print(const struct cm_cover_report *report)
{
    struct functions functions = all_functions(report->figures);
    struct cm_text text = {0};
    add_unconfirmed(functions, &text);
    if (functions.count)
        add_table(report, functions, &text);
    cm_unreferenced_describe(report->figures, &text);
    add_totals(report, &text);
    add_next_steps(report, &text);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
    cm_release(functions.items);
}

/* Adds `before`, then the member. A null value is JSON's null. */
static void add_string(const char *before, const char *name, const char *value,
                       struct cm_text *text)
{
    cm_text_printf(text, "%s\"%s\": ", before, name);
    if (value)
        cm_text_json(text, value);
    else
        cm_text_put(text, "null");
}

static void add_counts(const struct cm_counts *counts, struct cm_text *text)
{
    cm_text_printf(text,
                   "\"branches\": %zu, \"covered\": %zu, \"lines\": %zu, \"lines_covered\": %zu",
                   counts->branches, counts->covered, counts->lines, counts->lines_covered);
}

static void add_function(const struct cm_gcov_function *function, struct cm_text *text)
{
    const struct cm_function *searched = function->searched;
    add_string("{", "name", function->name, text);
    add_string(", ", "key", searched ? searched->key : NULL, text);
    add_string(", ", "file", function->file, text);
    cm_text_printf(text, ", \"line\": %" PRIu32 ", ", function->line);
    add_counts(&function->counts, text);
    cm_text_printf(text, ", \"calls\": %" PRIu64, function->calls);
    if (searched)
        cm_text_printf(text, ", \"search_branches\": %" PRIu32 ", \"search_covered\": %zu",
                       searched->branch_count, function->claimed);
    else
        cm_text_put(text, ", \"search_branches\": null, \"search_covered\": null");
    cm_text_printf(text, ", \"unconfirmed\": %zu}", function->unconfirmed);
}

static void add_files(const struct cm_figures *figures, struct cm_text *text)
{
    for (size_t i = 0; i < figures->file_count; i++) {
        add_string(i ? ",\n    {" : "\n    {", "file", figures->files[i].path, text);
        cm_text_put(text, ", ");
        add_counts(&figures->files[i].counts, text);
        cm_text_put(text, "}");
    }
}

void cm_cover_print_json(const struct cm_cover_report *report)
{
    const struct cm_counts *counts = &report->figures->counts;
    struct functions functions = all_functions(report->figures);
    struct cm_text text = {0};
    size_t unconfirmed_count = 0;
    add_string("{\n  \"format\": 1,\n  ", "program", report->rebuild->target->name, &text);
    add_string(",\n  ", "corpus", report->corpus, &text);
    add_string(",\n  ", "directory", report->folder, &text);
    add_string(",\n  ", "gcov", report->rebuild->gcc.version, &text);
    cm_text_put(&text, ",\n  \"files\": [");
    add_files(report->figures, &text);
    cm_text_put(&text, "\n  ],\n  \"functions\": [");
    for (size_t i = 0; i < functions.count; i++) {
        cm_text_put(&text, i ? ",\n    " : "\n    ");
        add_function(functions.items[i], &text);
        unconfirmed_count += functions.items[i]->unconfirmed;
    }
    cm_text_put(&text, "\n  ],\n  \"totals\": {");
    add_counts(counts, &text);
    cm_text_printf(&text,
                   ", \"functions\": %zu, \"functions_called\": %zu, \"inputs\": %zu, "
                   "\"unconfirmed\": %zu}\n}\n",
                   counts->functions, counts->functions_called, report->input_count,
                   unconfirmed_count);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
    cm_release(functions.items);
}
