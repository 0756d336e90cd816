#include "cm-run/commands.h"
#include "cm-run/cover/claims.h"
#include "cm-run/cover/lcov.h"
#include "cm-run/cover/report.h"
#include "cm-run/cover/results.h"
#include "cm-run/cover/symbols.h"
#include "cm-run/names.h"
#include "cm-run/observe.h"
#include "rt/base/memory.h"
#include "rt/report/figures.h"

#include <stdio.h>

struct settings {
    const char *folder;
    struct cm_selection selection;
    struct cm_rebuild_options rebuild;
    double threshold;
    bool html, json, all, quiet, no_sandbox;
};

#define AT(field) CM_AT(struct settings, field)
static const struct cm_option options[] = {
    {"-o", "DIR", "where to leave gcov's files and lcov.info (default: coverage)", cm_option_string,
     AT(folder)},
    {"-f", "GLOB", "count only these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out of the figures, and skip their inputs; repeatable",
     cm_option_strings, AT(selection.unwanted)},
    {"--html", NULL, "also write DIR/html with lcov's genhtml", cm_option_flag, AT(html)},
    {"--json", NULL, "print the figures of every file and function as JSON", cm_option_flag,
     AT(json)},
    {"--all", NULL, "list every function, however many there are", cm_option_flag, AT(all)},
    {"--fail-under", "PCT", "exit with status 1 if less than PCT percent of the branches are taken",
     cm_option_number, AT(threshold), .most = 100},
    {"--cc", "GCC", "the compiler, whose own gcov is used (default: gcc)", cm_option_string,
     AT(rebuild.compiler)},
    {"--cflags", "FLAGS", "flags for GCC, which follow the recorded ones and so override them",
     cm_option_string, AT(rebuild.flags)},
    {"--no-sandbox", NULL, "let the code write files, open sockets and start programs",
     cm_option_flag, AT(no_sandbox)},
    {"-q", NULL, "show no progress", cm_option_flag, AT(quiet)},
};

static const struct cm_command command = {
    .name = "cm-run cover",
    .operands = "PROG [CORPUS] [options]",
    .summary = "Rebuilds the sources of PROG with gcc -O0 --coverage, replays CORPUS (default: "
               "corpus) and prints gcov's figures. PROG is an executable, an archive or a shared "
               "library from cm-clang.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example = "cm-run cover ./prog\ncm-run cover ./prog corpus --html --fail-under 90 -x main",
    .least_operands = 1,
    .most_operands = 2,
};

static struct cm_observation *replay_on_gcc(const struct cm_rebuild *rebuild,
                                            const struct cm_input_files *files, bool no_sandbox)
{
    struct cm_process process = {0};
    CM_ARGUMENTS_ADD(&process.arguments, rebuild->executable, "--cm-observe", "--counters",
                     cm_symbols_write_counters(rebuild), no_sandbox ? "--no-sandbox" : NULL);
    /* These would send gcov's files elsewhere. */
    CM_ARGUMENTS_ADD(&process.environment, "GCOV_PREFIX", "GCOV_PREFIX_STRIP");
    return cm_observe(&process, files);
}

static bool is_cut_short(const struct cm_observation *observation)
{
    return cm_is_finding(observation->outcome) && !cm_observation_counts(observation);
}

/* Returns how many inputs GCC's build ran. */
static size_t compare_replays(const struct cm_input_files *files,
                              const struct cm_observation *clang, const struct cm_observation *gcc)
{
    struct cm_arguments skipped = {0}, failed = {0};
    size_t count = 0;
    for (size_t i = 0; i < files->count; i++) {
        const char *name = files->items[i].function->name;
        count += gcc[i].was_run;
        if (clang[i].was_run && !gcc[i].was_run && !cm_arguments_contain(&skipped, name))
            cm_arguments_add(&skipped, name);
        if (cm_observation_counts(&clang[i]) && is_cut_short(&gcc[i]))
            cm_arguments_printf(&failed, "%s (%s)", files->items[i].path,
                                cm_outcome_name(gcc[i].outcome));
    }
    if (skipped.count)
        cm_warn(
            "GCC emits no callable copy of these functions, so their inputs are not replayed: %s",
            cm_names_join(&skipped));
    if (failed.count)
        cm_warn("these inputs fail only in GCC's build: %s", cm_names_join(&failed));
    return count;
}

static struct cm_figures measure(const struct cm_rebuild *rebuild,
                                 const struct cm_selection *selection)
{
    struct cm_figures figures;
    struct cm_text error = {0};
    if (!cm_figures_read(rebuild, &figures, &error))
        cm_fail("%s", error.bytes);
    cm_figures_choose(&figures, rebuild->target->program, selection);
    if (!figures.file_count)
        cm_fail("no function of %s is left to measure", rebuild->target->name);
    return figures;
}

static int check_threshold(const struct cm_counts *counts, double threshold)
{
    if (!counts->branches ||
        100.0 * (double)counts->covered / (double)counts->branches >= threshold)
        return CM_EXIT_DONE;
    fflush(stdout);
    cm_note("%s of the branches are taken (%zu of %zu), which is under %g%%",
            cm_figure_percent(counts->covered, counts->branches).text, counts->covered,
            counts->branches, threshold);
    return CM_EXIT_CHECK_FAILED;
}

static int cover(const struct cm_target *target, const char *corpus,
                 const struct settings *settings)
{
    const struct cm_program *program = target->program;
    struct cm_input_files files =
        cm_input_files_except(target, corpus, &settings->selection.unwanted);
    cm_results_prepare(settings->folder);
    if (!settings->quiet)
        cm_note("rebuilding %s with GCC to replay %s",
                cm_figure_count(program->unit_count, "source").text,
                cm_figure_count(files.count, "input").text);
    struct cm_rebuild rebuild = cm_rebuild(target, &files, &settings->rebuild);
    const struct cm_observation *claims = cm_target_observe(target, &files, settings->no_sandbox);
    size_t input_count =
        compare_replays(&files, claims, replay_on_gcc(&rebuild, &files, settings->no_sandbox));

    struct cm_figures figures = measure(&rebuild, &settings->selection);
    cm_claims_check(&figures, program, cm_sides_covered(program, claims, files.count));
    struct cm_cover_report report = {
        .rebuild = &rebuild,
        .figures = &figures,
        .input_count = input_count,
        .selection = &settings->selection,
        .corpus = corpus,
        .folder = settings->folder,
        .html = cm_results_write(settings->folder, &rebuild, &figures, settings->html),
        .lists_all = settings->all,
    };
    (settings->json ? cm_cover_print_json : cm_cover_print)(&report);
    return check_threshold(&figures.counts, settings->threshold);
}

int cm_run_cover(int count, char **words)
{
    struct settings settings = {.folder = "coverage", .rebuild.coverage = true};
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    if (settings.html)
        cm_lcov_require();
    struct cm_target target = cm_target_load(operands.words[0]);
    return cover(&target, operands.count > 1 ? operands.words[1] : "corpus", &settings);
}
