#include "cm-run/commands.h"
#include "cm-run/cover/claims.h"
#include "cm-run/cover/lcov.h"
#include "cm-run/cover/mcdc.h"
#include "cm-run/cover/report.h"
#include "cm-run/cover/results.h"
#include "cm-run/cover/verdicts.h"
#include "cm-run/proofs.h"
#include "rt/common/memory.h"
#include "rt/report/figures.h"

#include <stdio.h>

struct cover_settings {
    const char *folder;
    struct cm_selection selection;
    struct cm_words hidden;
    struct cm_rebuild_options rebuild;
    double threshold;
    bool html, json, all, fails_on_open, mcdc;
    struct cm_mcdc_judge judge;
};

#define AT(field) CM_AT(struct cover_settings, field)
static const struct cm_option options[] = {
    {"-o", "DIR", "where to leave gcov's files and lcov.info (default: coverage)", cm_option_string,
     AT(folder)},
    {"-f", "GLOB", "count only these functions or source files; repeatable", cm_option_strings,
     AT(selection.wanted)},
    {"-x", "GLOB", "leave these out of the figures, and skip their inputs; repeatable",
     cm_option_strings, AT(selection.unwanted)},
    {"--hide", "GLOB", "leave these out of the figures, but run their inputs; repeatable",
     cm_option_strings, AT(hidden)},
    {"--html", NULL, "also write DIR/html with lcov's genhtml", cm_option_flag, AT(html)},
    {"--mcdc", NULL, "also measure MC/DC, with LLVM 18 or later, or GCC 14 or later",
     cm_option_flag, AT(mcdc)},
    {"--json", NULL, "print the figures of every file and function as JSON", cm_option_flag,
     AT(json)},
    {"--all", NULL, "list every function, however many there are", cm_option_flag, AT(all)},
    {"--fail-under", "PCT", "exit with status 1 if less than PCT percent of the branches are taken",
     cm_option_number, AT(threshold), .most = 100},
    {"--fail-on-open", NULL,
     "exit with status 1 if a branch is neither covered, proved nor justified", cm_option_flag,
     AT(fails_on_open)},
    {"--cc", "GCC", "the compiler, whose own gcov is used (default: gcc)", cm_option_string,
     AT(rebuild.compiler)},
    {"--cflags", "FLAGS", "flags for GCC, which follow the recorded ones and so override them",
     cm_option_string, AT(rebuild.flags)},
    {"--no-cache", NULL, "compile every source again, and keep no object for the next run",
     cm_option_flag, AT(rebuild.no_cache)},
    CM_WORK_OPTIONS(offsetof(struct cover_settings, rebuild.work)),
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

static struct cm_figures measure(const struct cm_rebuild *rebuild,
                                 const struct cover_settings *settings)
{
    struct cm_figures figures;
    struct cm_text error = {0};
    if (!cm_figures_read(rebuild, &figures, &error))
        cm_fail("%s", error.bytes);
    cm_figures_choose(&figures, rebuild->target->program, &settings->selection, &settings->hidden);
    if (!figures.file_count)
        cm_fail("no function of %s is left to measure", rebuild->target->name);
    return figures;
}

static int check_threshold(const struct cm_counts *counts, double threshold)
{
    double share =
        counts->branches ? 100.0 * (double)counts->covered / (double)counts->branches : 0;
    if (share >= threshold)
        return CM_EXIT_DONE;
    if (!counts->branches)
        cm_note("there are no branches to hold to %g%%; check -f, -x and --hide, or drop "
                "--fail-under",
                threshold);
    else
        cm_note("%s of the branches are taken (%zu of %zu), which is under %g%%",
                cm_figure_percent(counts->covered, counts->branches).text, counts->covered,
                counts->branches, threshold);
    return CM_EXIT_CHECK_FAILED;
}

static bool check_closed(const struct cm_counts *counts)
{
    if (!counts->branches)
        cm_note("there are no branches for --fail-on-open to check; check -f, -x and --hide");
    else if (cm_counts_open(counts))
        cm_note("%s neither covered, proved nor justified",
                cm_figure_count(cm_counts_open(counts), "branch").text);
    return counts->branches && !cm_counts_open(counts);
}

static int cover(const struct cm_target *target, const char *corpus,
                 const struct cover_settings *settings)
{
    const struct cm_program *program = target->program;
    struct cm_input_files files =
        cm_input_files_except(target, corpus, &settings->selection.unwanted);
    cm_release(cm_input_files_take_hazards(&files).items);
    cm_results_prepare(settings->folder);
    if (!settings->rebuild.work.is_quiet)
        cm_note("rebuilding %s with GCC to replay %s",
                cm_figure_count(program->unit_count, "source").text,
                cm_figure_count(files.count, "input").text);
    struct cm_rebuild rebuild = cm_rebuild(target, &files, &settings->rebuild);
    struct cm_replays replays = cm_replays_run(&rebuild, &files, &settings->rebuild.work);
    struct cm_figures figures = measure(&rebuild, settings);
    struct cm_proofs proofs = cm_proofs_load(program, corpus, &files, replays.clang);
    cm_claims_check(&figures, program, replays.is_claimed, &proofs);
    size_t stale_count = cm_verdicts_settle(&figures);
    struct cm_cover_report report = {
        .rebuild = &rebuild,
        .figures = &figures,
        .replays = &replays,
        .selection = &settings->selection,
        .hidden = &settings->hidden,
        .corpus = corpus,
        .folder = settings->folder,
        .html = cm_results_write(settings->folder, &rebuild, &figures, &proofs, settings->html),
        .mcdc = &settings->judge,
        .stale_count = stale_count,
        .lists_all = settings->all,
    };
    if (settings->judge.cov)
        cm_mcdc_measure(&settings->judge, target, &files, settings->rebuild, &figures);
    (settings->json ? cm_cover_print_json : cm_cover_print)(&report);
    fflush(stdout);
    int status = check_threshold(&figures.counts, settings->threshold);
    if (settings->fails_on_open && !check_closed(&figures.counts))
        status = CM_EXIT_CHECK_FAILED;
    if (settings->html && !report.html)
        cm_fail("genhtml failed, so %s has all of the report but its HTML", settings->folder);
    return status;
}

int cm_run_cover(int count, char **words)
{
    struct cover_settings settings = {.folder = "coverage", .rebuild.coverage = true};
    struct cm_words operands = cm_options_parse(&command, count, words, &settings);
    if (settings.html)
        cm_lcov_require();
    if (settings.mcdc)
        settings.judge = cm_mcdc_find(settings.rebuild.compiler);
    settings.rebuild.conditions = settings.mcdc && !settings.judge.cov;
    struct cm_target target = cm_target_load(operands.words[0]);
    return cover(&target, operands.count > 1 ? operands.words[1] : "corpus", &settings);
}
