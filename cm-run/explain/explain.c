#include "cm-run/commands.h"
#include "cm-run/explain/diagnostics.h"
#include "cm-run/explain/guards.h"
#include "cm-run/explain/unused.h"
#include "rt/base/memory.h"
#include "rt/report/figures.h"

#include <stdio.h>

struct settings {
    struct cm_selection selection;
    bool no_sandbox;
};

#define AT(field) CM_AT(struct settings, field)
static const struct cm_option options[] = {
    {"-f", "GLOB", "explain only these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out, and skip their inputs; repeatable", cm_option_strings,
     AT(selection.unwanted)},
    {"--no-sandbox", NULL, "let the code write files, open sockets and start programs",
     cm_option_flag, AT(no_sandbox)},
};

static const struct cm_command command = {
    .name = "cm-run explain",
    .operands = "PROG [CORPUS] [options]",
    .summary =
        "Replays CORPUS (default: corpus) and shows each branch that it leaves open as a "
        "compiler would: the missing side, the closest input, the values compared there, and "
        "the branches that it hides.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example = "cm-run explain ./prog\ncm-run explain ./prog -f solver.c",
    .least_operands = 1,
    .most_operands = 2,
};

static bool *choose(const struct cm_target *target, const struct cm_selection *selection)
{
    const struct cm_program *program = target->program;
    enum cm_choice *choices = cm_target_select(target, selection);
    bool *is_chosen = CM_NEW(bool, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++)
        is_chosen[i] = choices[i] == CM_CHOICE_WANTED ||
                       (choices[i] == CM_CHOICE_DEFAULT && !program->functions[i].is_left_out);
    cm_release(choices);
    return is_chosen;
}

static void add_summary(const struct cm_causes *causes, const char *corpus, struct cm_text *text)
{
    size_t hidden = 0, open = causes->branches - causes->covered;
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].kind != CM_CAUSE_FUNCTION)
            hidden += causes->items[i].hidden_branches;
    cm_text_printf(text, "Open: %zu of %s", open, cm_figure_count(causes->branches, "branch").text);
    if (hidden)
        cm_text_printf(text, "; %zu hidden by others", hidden);
    if (causes->uncalled)
        cm_text_printf(text, "; %zu in functions that were never called", causes->uncalled);
    cm_text_put(text, ".\n");
    if (open)
        cm_text_printf(text,
                       "An open branch may still be reachable: search with --time, or write "
                       "an input in %s/FUNCTION/.\n",
                       corpus);
}

static void explain(const struct cm_target *target, const char *corpus,
                    const struct settings *settings)
{
    const struct cm_program *program = target->program;
    const bool *is_chosen = choose(target, &settings->selection);
    struct cm_input_files files =
        cm_input_files_except(target, corpus, &settings->selection.unwanted);
    const struct cm_observation *observations =
        cm_target_observe(target, &files, settings->no_sandbox);
    struct cm_causes causes = cm_causes_find(program, is_chosen, observations, files.count);
    const struct cm_approach *approaches =
        cm_approaches_find(target, corpus, &files, &causes, settings->no_sandbox);
    const uint32_t *guards = cm_guards_find(program);
    struct cm_text text = {0};
    for (size_t i = 0; i < causes.count; i++)
        cm_cause_describe(program, guards, &causes.items[i], &approaches[i], &text);
    cm_unused_describe(target, &settings->selection, &text);
    add_summary(&causes, corpus, &text);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
}

int cm_run_explain(int count, char **words)
{
    struct settings settings = {0};
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    struct cm_target target = cm_target_load(operands.words[0]);
    cm_sources_check(&target);
    explain(&target, operands.count > 1 ? operands.words[1] : "corpus", &settings);
    return CM_EXIT_DONE;
}
