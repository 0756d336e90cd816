#include "cm-run/explain/diagnostics.h"

#include "cm-run/explain/source.h"
#include "rt/common/terminal.h"
#include "rt/corpus/store.h"
#include "rt/goal/goal.h"
#include "rt/goal/operand.h"
#include "rt/report/figures.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    INPUT_LINES_SHOWN = 12,
    GUARDS_SHOWN = 2, /* the nearest ones mostly say which values can get there */
    LABEL_WIDTH = 16,
};

void cm_diagnostic_begin(const char *path, uint32_t line, uint32_t column, bool is_warning,
                         struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    cm_text_put(text, palette->bold);
    cm_text_printable(text, cm_short_path(path));
    cm_text_printf(text, ":%" PRIu32 ":%" PRIu32 ":%s %s%s:%s ", line, column ? column : 1,
                   palette->reset, is_warning ? palette->yellow : palette->faint,
                   is_warning ? "warning" : "note", palette->reset);
}

static void begin_site(const struct cm_program *program, const struct cm_site *site,
                       bool is_warning, struct cm_text *text)
{
    cm_diagnostic_begin(program->files[site->file], site->line, site->column, is_warning, text);
}

static void end_site(const struct cm_program *program, const struct cm_site *site,
                     struct cm_text *text)
{
    cm_text_put(text, "\n");
    cm_source_quote(program->files[site->file], site->line, site->column, text);
}

void cm_diagnostic_label(const char *label, struct cm_text *text)
{
    cm_text_printf(text, "  %-*s", LABEL_WIDTH - 2, label);
}

/* `if (n)` is compiled as `n != 0`. */
static bool is_bare_number(const struct cm_program *program, const struct cm_site *site,
                           const struct cm_approach *approach)
{
    const char *relation = cm_operator_wording(site);
    return relation && strcmp(relation, "!=") == 0 && approach->file && approach->right == 0 &&
           !cm_source_has(program->files[site->file], site->line, site->column, relation);
}

static void add_comparison(const struct cm_program *program, const struct cm_site *site,
                           const struct cm_approach *approach, struct cm_text *text)
{
    const char *relation =
        is_bare_number(program, site, approach) ? NULL : cm_operator_wording(site);
    cm_diagnostic_label(relation ? "compared:" : "value:", text);
    cm_operand_write(site, approach->left, text);
    if (relation) {
        cm_text_printf(text, " %s ", relation);
        cm_operand_write(site, approach->right, text);
    }
    if (approach->visitors > 1 && !approach->operands_vary)
        cm_text_printf(text, "   (the same for each of the %zu inputs that get here)",
                       approach->visitors);
    cm_text_put(text, "\n");
}

static void add_arguments(const struct cm_program *program, const struct cm_input_file *file,
                          struct cm_text *text)
{
    struct cm_input input;
    struct cm_text written = {0}, error = {0};
    size_t count = 0;
    if (!cm_store_read(program, file->function, file->path, &input, &error))
        cm_fail("%s", cm_text_string(&error));
    cm_input_write(&input, &written);
    for (char *rest = written.bytes, *line; (line = strsep(&rest, "\n"));)
        if (*line && count++ < INPUT_LINES_SHOWN)
            cm_text_printf(text, "%*s%s\n", LABEL_WIDTH, "", line);
    if (count > INPUT_LINES_SHOWN)
        cm_text_printf(text, "%*sand %s\n", LABEL_WIDTH, "",
                       cm_figure_count(count - INPUT_LINES_SHOWN, "more line").text);
    cm_text_release(&written);
    cm_input_release(&input);
}

static void add_input(const struct cm_program *program, const struct cm_approach *approach,
                      struct cm_text *text)
{
    cm_diagnostic_label("closest:", text);
    if (approach->is_stored) {
        cm_text_printable(text, approach->file->path);
    } else {
        cm_text_put(text, "an input of ");
        cm_text_printable(text, approach->file->function->name);
        cm_text_put(text, ", from report.json");
    }
    cm_text_put(text, "\n");
    add_arguments(program, approach->file, text);
}

/* Why the side is open although some call has taken it. */
static void add_obstacle(const struct cm_approach *approach, struct cm_text *text)
{
    const struct cm_observation *observation = approach->observation;
    const char *detail = json_string_value(json_object_get(observation->line, "detail"));
    if (approach->distance > 0 && !approach->is_stateful)
        return;
    cm_diagnostic_label("but:", text);
    if (approach->distance > 0)
        cm_text_put(text, "it was taken after earlier calls, never from a fresh start");
    else if (cm_observation_counts(observation))
        cm_text_put(text, "this input takes it now; search again to keep one that does");
    else
        cm_text_printf(text, "this input takes it and does not return: %s",
                       detail && *detail ? detail : cm_outcome_name(observation->outcome));
    cm_text_put(text, "\n");
}

static void add_guards(const struct cm_program *program, const uint32_t *guards, uint32_t number,
                       struct cm_text *text)
{
    for (int i = 0; i < GUARDS_SHOWN && guards[number] != CM_NONE; i++) {
        uint32_t side = guards[number];
        number = program->side_site[side];
        const struct cm_site *site = &program->sites[number];
        begin_site(program, site, false, text);
        cm_text_printf(text, "%s this %s ", i ? "and when" : "reached only when",
                       cm_site_kind(site)->outcome_verb);
        cm_side_word(program, side, text);
        end_site(program, site, text);
    }
}

/* A site leaves out any `!` around it, so the words must point at what is under the caret. */
static void add_missing(const struct cm_program *program, const struct cm_cause *cause,
                        const struct cm_approach *approach, struct cm_text *text)
{
    const struct cm_site *site = &program->sites[cause->site];
    uint32_t side = cause->side - site->first_side;
    const char *relation = cm_operator_wording(site);
    if (is_bare_number(program, site, approach)) {
        cm_text_put(text, side ? "this value was never nonzero" : "this value was never zero");
        return;
    }
    if (cm_site_has_cases(site))
        cm_text_put(text, "this switch never took ");
    else
        cm_text_put(text, relation ? "this comparison was never " : "this value was never ");
    cm_side_word(program, site->first_side + side, text);
}

static void add_side(const struct cm_program *program, const struct cm_cause *cause,
                     const struct cm_approach *approach, struct cm_text *text)
{
    const struct cm_site *site = &program->sites[cause->site];
    bool faults =
        approach->file && approach->distance == 0 && !cm_observation_counts(approach->observation);
    begin_site(program, site, true, text);
    cm_text_put(text, "in ");
    cm_text_printable(text, cause->function->name);
    cm_text_put(text, ", ");
    add_missing(program, cause, approach, text);
    cm_text_put(text, faults ? " in a call that returned" : "");
    end_site(program, site, text);
    if (!approach->file)
        return;
    add_comparison(program, site, approach, text);
    add_input(program, approach, text);
    add_obstacle(approach, text);
}

static void add_site(const struct cm_program *program, const struct cm_cause *cause,
                     struct cm_text *text)
{
    const struct cm_site *site = &program->sites[cause->site];
    begin_site(program, site, true, text);
    cm_text_put(text, "in ");
    cm_text_printable(text, cause->function->name);
    cm_text_printf(text, ", every call ended before this condition (%s)",
                   cm_figure_count(site->side_count, "branch").text);
    end_site(program, site, text);
}

static void add_uncalled(const struct cm_function *function, const struct cm_cause *cause,
                         struct cm_text *text)
{
    cm_diagnostic_begin(function->file, function->line, 1, function == cause->function, text);
    if (function != cause->function)
        cm_text_printf(text, "hidden by the %s above: ",
                       cause->kind == CM_CAUSE_FUNCTION ? "function" : "open branch");
    cm_text_put(text, "no input calls ");
    cm_text_printable(text, function->name);
    cm_text_printf(text, " (%s)\n", cm_figure_count(function->branch_count, "branch").text);
    cm_source_quote(function->file, function->line, 0, text);
}

static void add_function(const struct cm_cause *cause, struct cm_text *text)
{
    const struct cm_function *function = cause->function;
    add_uncalled(function, cause, text);
    cm_diagnostic_label("because:", text);
    if (function->obstacle) {
        cm_text_printf(text, "it cannot be searched: %s\n", function->obstacle);
        if (function->signature && function->signature->obstacle)
            cm_text_printf(text, "%*sthe search's --list outlines a wrapper for it\n", LABEL_WIDTH,
                           "");
    } else if (function->is_default_entry) {
        cm_text_put(text, "the corpus has no input for it that runs\n");
    } else {
        cm_text_put(text, "it is not searched by default; search with -f ");
        cm_text_shell(text, function->name);
        cm_text_put(text, "\n");
    }
}

static void add_hidden(const struct cm_program *program, const struct cm_cause *cause,
                       struct cm_text *text)
{
    for (size_t i = 0; i < cause->hidden_site_count; i++) {
        const struct cm_site *site = &program->sites[cause->hidden_sites[i]];
        begin_site(program, site, false, text);
        cm_text_printf(text, "hidden by the open branch above: this %s was never reached (%s)",
                       cm_site_kind(site)->noun, cm_figure_count(site->side_count, "branch").text);
        end_site(program, site, text);
    }
    for (size_t i = 0; i < cause->hidden_function_count; i++)
        add_uncalled(&program->functions[cause->hidden_functions[i]], cause, text);
}

void cm_cause_describe(const struct cm_program *program, const uint32_t *guards,
                       const struct cm_cause *cause, const struct cm_approach *approach,
                       struct cm_text *text)
{
    if (cause->kind == CM_CAUSE_FUNCTION) {
        add_function(cause, text);
    } else if (cause->kind == CM_CAUSE_SITE) {
        add_site(program, cause, text);
    } else {
        add_side(program, cause, approach, text);
        add_guards(program, guards, cause->site, text);
    }
    add_hidden(program, cause, text);
    cm_text_put(text, "\n");
}
