#include "rt/cli/run.h"

#include "rt/cli/list.h"
#include "rt/cli/ranges.h"
#include "rt/cli/settings.h"
#include "rt/common/file.h"
#include "rt/exec/worker.h"
#include "rt/program/hazard_sites.h"
#include "rt/report/figures.h"
#include "rt/report/hazards.h"
#include "rt/report/json.h"
#include "rt/report/summary.h"
#include "rt/supervisor/changes.h"
#include "rt/supervisor/signals.h"
#include "rt/supervisor/supervisor.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static void print(const struct cm_text *text)
{
    if (!cm_write_all(STDOUT_FILENO, text->bytes, text->size) && errno != EPIPE)
        cm_fail("cannot write to standard output: %s", strerror(errno));
}

static _Noreturn void refuse_empty_plan(const struct cm_plan *plan, const char *command)
{
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        if (cm_plan_skips(plan, i))
            cm_fail("nothing to search: %s cannot be called: %s; '%s --list' shows the remedy",
                    plan->program->functions[i].name, plan->program->functions[i].obstacle,
                    command);
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        if (plan->choices[i] == CM_CHOICE_UNWANTED)
            cm_fail("nothing to search: -x leaves no function that would be searched");
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        if (plan->choices[i] == CM_CHOICE_WANTED)
            cm_fail("nothing to search: -f names only the program's main");
    for (uint32_t i = 0; i < plan->program->function_count; i++) {
        const struct cm_function *function = &plan->program->functions[i];
        if (!function->signature && strcmp(function->symbol, "main") != 0)
            cm_fail("nothing to search: %s cannot be called: %s", function->name,
                    function->obstacle);
    }
    cm_fail("nothing to search: the program has no function but its main; '%s --list' shows what "
            "-f can add",
            command);
}

static size_t count_workers(const struct cm_settings *settings, const struct cm_plan *plan)
{
    size_t wanted = settings->jobs ? settings->jobs : cm_usable_cpus();
    return wanted < plan->task_count ? wanted : plan->task_count;
}

static void announce(const struct cm_plan *plan, const struct cm_settings *settings)
{
    if (!settings->is_quiet && (plan->task_count > 0 || !settings->keeps_unchanged))
        cm_note("searching %s with %s", cm_figure_count(plan->task_count, "function").text,
                cm_figure_count(count_workers(settings, plan), "worker").text);
}

static struct cm_proof *const *read_proofs(const struct cm_program *program,
                                           const struct cm_settings *settings)
{
    struct cm_proofs proofs = cm_proofs_read(settings->corpus, program);
    for (uint32_t side = 0; proofs.count && side < program->side_count; side++)
        if (proofs.by_side[side] &&
            !cm_domain_implies(&settings->search.domain, proofs.by_side[side]->domain))
            proofs.by_side[side] = NULL;
    return proofs.count ? proofs.by_side : NULL;
}

static struct cm_ledger search(struct cm_plan *plan, const struct cm_settings *settings)
{
    cm_require_sandbox(settings->search.is_sandboxed);
    struct cm_service service = {plan->program, &settings->search};
    struct cm_ledger ledger = cm_ledger_new(plan, settings->corpus, settings->is_quiet);
    ledger.results.proofs = settings->search.proofs;
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        if (!ledger.results.rows[i].is_counted)
            ledger.results.rows[i].omission = cm_plan_omission(plan, i);
    struct cm_supervisor *supervisor =
        cm_supervisor_start(&service, count_workers(settings, plan), &ledger);
    if (settings->keeps_unchanged)
        cm_changes_keep(plan, &settings->search, settings->corpus, &ledger.results);
    announce(plan, settings);
    cm_supervisor_run(supervisor, plan);
    if (settings->keeps_unchanged && ledger.failure.size == 0)
        cm_changes_drop_removed(plan->program, settings->corpus, &ledger.failure);
    return ledger;
}

static _Noreturn void list(struct cm_plan *plan, const struct cm_settings *settings)
{
    struct cm_text text = {0};
    struct cm_results results = cm_results_new(plan->program);
    if (settings->keeps_unchanged)
        cm_changes_keep(plan, &settings->search, settings->corpus, &results);
    cm_list_write(plan, results.rows, settings->writes_json, &text);
    print(&text);
    cm_exit(CM_EXIT_DONE);
}

static void report(const struct cm_results *results, const struct cm_settings *settings,
                   const char *path, const char *command)
{
    struct cm_invocation invocation = {
        .program = path,
        .command = command,
        .corpus = settings->corpus,
        .engine = cm_engine_name(settings->search.engine),
        .seed = settings->search.seed,
        .is_shard = settings->shard.count > 1,
    };
    struct cm_page page = {.palette = cm_palette_for(STDOUT_FILENO),
                           .width = cm_terminal_width(STDOUT_FILENO),
                           .height = cm_terminal_height(STDOUT_FILENO)};
    if (settings->writes_json)
        cm_json_summary(results, &invocation, &page.text);
    else
        cm_summary_write(results, &invocation, &page);
    print(&page.text);
}

/* Jobs rely on --fail-on-crash for these, whatever their class. */
static bool has_plain_finding(const struct cm_ledger *ledger)
{
    const struct cm_plan *plan = ledger->plan;
    for (uint32_t i = 0; i < plan->program->function_count; i++) {
        const struct cm_row *row = &ledger->results.rows[i];
        const struct cm_function *function = &plan->program->functions[i];
        for (size_t j = 0; j < row->finding_count; j++)
            if (row->findings[j].is_plain &&
                (function->is_floating_entry || (plan->choices[i] == CM_CHOICE_WANTED &&
                                                 function->signature->flags & CM_SIGNATURE_PLAIN)))
                return true;
    }
    return false;
}

/* A search that broke off has not shown that its function is sound. */
static _Noreturn void conclude(const struct cm_ledger *ledger, const struct cm_settings *settings)
{
    struct cm_totals totals = cm_results_total(&ledger->results);
    if (ledger->failure.size > 0)
        cm_fail("%s; the inputs saved so far are whole, and the same command resumes",
                ledger->failure.bytes);
    if (ledger->results.is_interrupted)
        cm_die_interrupted();
    if ((settings->fails_on_crash || settings->fails_on_defect) &&
        (totals.classes[CM_DEFECT] > 0 || totals.finished < totals.entries))
        cm_exit(CM_EXIT_CHECK_FAILED);
    if (settings->fails_on_crash && has_plain_finding(ledger))
        cm_exit(CM_EXIT_CHECK_FAILED);
    if (settings->fails_on_hazard &&
        (cm_hazards_total(&ledger->results).ordinary > 0 || totals.finished < totals.entries))
        cm_exit(CM_EXIT_CHECK_FAILED);
    if (totals.entries > 0 && totals.finished == 0)
        cm_fail("every search broke off");
    cm_exit(CM_EXIT_DONE);
}

/* cm-run starts the executable that it links from a library under the library's name. */
static bool names_another_file(const char *path)
{
    struct stat named, own;
    return stat(path, &named) == 0 && stat("/proc/self/exe", &own) == 0 &&
           (named.st_dev != own.st_dev || named.st_ino != own.st_ino);
}

static char *command_for(const struct cm_program *program, const char *path)
{
    struct cm_text command = {0};
    bool needs_cm_run = names_another_file(path);
    cm_text_put(&command, needs_cm_run ? "cm-run search " : "");
    cm_text_shell(&command, path);
    cm_text_put(&command, program->harness->has_main && !needs_cm_run ? " --cm" : "");
    return command.bytes;
}

void cm_run_search(struct cm_program *program, const char *path, int count, char *const *words)
{
    char *command = command_for(program, path);
    struct cm_settings settings = cm_settings_read(command, count, words);
    if (settings.search.seeks_hazards)
        cm_hazard_sites_add(program);
    struct cm_plan plan = cm_plan_make(program, &settings.selection, settings.is_deep);
    settings.search.scope = plan.scope;
    settings.search.audits = settings.fails_on_crash;
    if (plan.task_count == 0 && !settings.lists)
        refuse_empty_plan(&plan, command);
    if (plan.task_count > 0)
        cm_check_ranges(&settings.search, &plan);
    cm_plan_shard(&plan, settings.shard);
    if (settings.lists)
        list(&plan, &settings);
    settings.search.proofs = read_proofs(program, &settings);
    struct cm_ledger ledger = search(&plan, &settings);
    report(&ledger.results, &settings, path, command);
    conclude(&ledger, &settings);
}
