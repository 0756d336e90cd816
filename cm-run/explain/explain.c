#include "cm-run/commands.h"
#include "cm-run/explain/decisions.h"
#include "cm-run/explain/diagnostics.h"
#include "cm-run/explain/guards.h"
#include "cm-run/explain/hazards.h"
#include "cm-run/explain/reasons.h"
#include "cm-run/explain/unused.h"
#include "cm-run/names.h"
#include "cm-run/proofs.h"
#include "rt/common/memory.h"
#include "rt/report/figures.h"

#include <stdio.h>
#include <string.h>

struct explain_settings {
    struct cm_selection selection;
    struct cm_words hidden;
    struct cm_work_options work;
    bool mcdc;
};

#define AT(field) CM_AT(struct explain_settings, field)
static const struct cm_option options[] = {
    {"-f", "GLOB", "explain only these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out, and skip their inputs; repeatable", cm_option_strings,
     AT(selection.unwanted)},
    {"--hide", "GLOB", "leave these out, but run their inputs; repeatable", cm_option_strings,
     AT(hidden)},
    {"--mcdc", NULL, "show the truth table of each decision instead, with an input for each row",
     cm_option_flag, AT(mcdc)},
    CM_WORK_OPTIONS(offsetof(struct explain_settings, work)),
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

static void mark_reach(const struct cm_program *program, const struct cm_function *start,
                       bool *marks, bool mark)
{
    size_t count;
    uint32_t *reached = cm_program_reach(program, start, &count);
    for (size_t i = 0; i < count; i++)
        marks[reached[i]] = mark;
    cm_release(reached);
}

/* cm_setup runs before the probes are on, so nothing is known of the functions that only it calls.
 * Returns the number of their branches that were chosen. */
static size_t drop_setup(const struct cm_program *program, const struct cm_input_files *files,
                         bool *is_chosen)
{
    if (!program->harness->setup)
        return 0;
    bool *is_setup = CM_NEW(bool, program->function_count);
    const struct cm_function *end = program->functions + program->function_count;
    size_t branches = 0;
    for (const struct cm_function *function = program->functions; function < end; function++)
        if (strcmp(function->symbol, "cm_setup") == 0)
            mark_reach(program, function, is_setup, true);
    for (const struct cm_function *function = program->functions; function < end; function++)
        if (function->is_default_entry)
            mark_reach(program, function, is_setup, false);
    for (size_t i = 0; i < files->count; i++)
        if (i == 0 || files->items[i].function != files->items[i - 1].function)
            mark_reach(program, files->items[i].function, is_setup, false);
    for (uint32_t i = 0; i < program->function_count; i++) {
        branches += is_setup[i] && is_chosen[i] ? program->functions[i].branch_count : 0;
        is_chosen[i] &= !is_setup[i];
    }
    cm_release(is_setup);
    return branches;
}

static void add_summary(const struct cm_causes *causes, size_t proved, const char *corpus,
                        struct cm_text *text)
{
    size_t hidden = 0, open = causes->branches - causes->covered - proved;
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].kind != CM_CAUSE_FUNCTION)
            hidden += causes->items[i].hidden_branches;
    cm_text_printf(text, "Open: %zu of %s", open, cm_figure_count(causes->branches, "branch").text);
    if (proved)
        cm_text_printf(text, ", besides %zu proved unreachable", proved);
    if (hidden)
        cm_text_printf(text, "; %zu hidden by others", hidden);
    if (causes->uncalled)
        cm_text_printf(text, "; %zu in functions that no input calls", causes->uncalled);
    cm_text_put(text, ".\n");
    if (open)
        cm_text_printf(text,
                       "An open branch may still be reachable: search with --time, write an input "
                       "in %s/FUNCTION/, or run 'cm-run prove'.\n",
                       corpus);
}

/* A finding is expected to fail. Any other input that does covers less than its user thinks. */
static void warn_of_failures(const struct cm_input_files *files,
                             const struct cm_observation *observations)
{
    struct cm_arguments failed = {0};
    for (size_t i = 0; i < files->count; i++)
        if (observations[i].was_run && !files->items[i].is_finding &&
            !cm_observation_counts(&observations[i]))
            cm_arguments_printf(&failed, "%s (%s)", files->items[i].path,
                                cm_outcome_name(observations[i].outcome));
    if (failed.count)
        cm_warn("these inputs do not finish, and so cover nothing: %s", cm_names_join(&failed));
    cm_arguments_release(&failed);
}

static void explain(const struct cm_target *target, const char *corpus,
                    const struct explain_settings *settings)
{
    const struct cm_program *program = target->program;
    struct cm_selection shown =
        cm_selection_hiding(&settings->selection, &settings->hidden, cm_program_names(program),
                            program->function_count);
    bool *is_chosen = cm_target_choose(target, &shown);
    struct cm_input_files files =
        cm_input_files_except(target, corpus, &settings->selection.unwanted);
    struct cm_input_files hazards = cm_input_files_take_hazards(&files);
    struct cm_text text = {0};
    if (settings->mcdc) {
        cm_decisions_describe(target, &files, is_chosen, &settings->work, &text);
        fputs(text.bytes, stdout);
        return;
    }
    size_t in_setup = drop_setup(program, &files, is_chosen);
    const struct cm_observation *observations = cm_target_observe(target, &files, &settings->work);
    warn_of_failures(&files, observations);
    struct cm_causes causes = cm_causes_find(program, is_chosen, observations, files.count);
    struct cm_proofs proofs = cm_proofs_load(program, corpus, &files, observations);
    size_t proved =
        cm_proofs_describe(program, &proofs, is_chosen,
                           cm_sides_covered(program, observations, files.count), &causes, &text);
    const struct cm_approach *approaches =
        cm_approaches_find(target, corpus, &files, observations, &causes, &settings->work);
    const uint32_t *guards = cm_guards_find(program);
    cm_hazards_describe(target, &hazards, is_chosen, &settings->work, &text);
    for (size_t i = 0; i < causes.count; i++)
        cm_cause_describe(program, guards, &causes.items[i], &approaches[i], &text);
    cm_unused_describe(target, &shown, &settings->work, &text);
    if (in_setup)
        cm_text_printf(&text,
                       "Not counted: %s that only cm_setup runs; 'cm-run cover' measures those.\n",
                       cm_figure_count(in_setup, "branch").text);
    add_summary(&causes, proved, corpus, &text);
    fputs(text.bytes, stdout);
    cm_text_release(&text);
}

int cm_run_explain(int count, char **words)
{
    struct explain_settings settings = {0};
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    struct cm_target target = cm_target_load(operands.words[0]);
    cm_sources_check(&target);
    explain(&target, operands.count > 1 ? operands.words[1] : "corpus", &settings);
    return CM_EXIT_DONE;
}
