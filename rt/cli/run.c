#include "rt/cli/run.h"

#include "rt/base/file.h"
#include "rt/cli/list.h"
#include "rt/cli/ranges.h"
#include "rt/cli/settings.h"
#include "rt/exec/worker.h"
#include "rt/report/figures.h"
#include "rt/report/json.h"
#include "rt/report/summary.h"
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
    cm_fail("nothing to search: no function takes a floating-point input; '%s --list' shows "
            "what -f can add",
            command);
}

static size_t count_workers(const struct cm_settings *settings, const struct cm_plan *plan)
{
    size_t wanted = settings->jobs ? settings->jobs : cm_usable_cpus();
    return wanted < plan->task_count ? wanted : plan->task_count;
}

static struct cm_ledger search(const struct cm_plan *plan, const struct cm_settings *settings)
{
    cm_require_sandbox(settings->search.is_sandboxed);
    size_t worker_count = count_workers(settings, plan);
    if (!settings->is_quiet)
        cm_note("searching %s with %s", cm_figure_count(plan->task_count, "function").text,
                cm_figure_count(worker_count, "worker").text);
    struct cm_service service = {plan->program, &settings->search};
    struct cm_ledger ledger = cm_ledger_new(plan, settings->corpus, settings->is_quiet);
    cm_supervise(plan, &service, worker_count, &ledger);
    return ledger;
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

/* A search that broke off has not shown that its function is sound. */
static _Noreturn void conclude(const struct cm_ledger *ledger, const struct cm_settings *settings)
{
    struct cm_totals totals = cm_results_total(&ledger->results);
    if (ledger->failure.size > 0)
        cm_fail("%s; the inputs saved so far are whole, and the same command resumes",
                ledger->failure.bytes);
    if (ledger->results.is_interrupted)
        cm_die_interrupted();
    if (settings->fails_on_crash && (totals.findings > 0 || totals.finished < totals.entries))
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

void cm_run_search(const struct cm_program *program, const char *path, int count,
                   char *const *words)
{
    char *command = command_for(program, path);
    struct cm_settings settings = cm_settings_read(command, count, words);
    struct cm_plan plan = cm_plan_make(program, &settings.selection);
    if (plan.task_count == 0 && !settings.lists)
        refuse_empty_plan(&plan, command);
    if (plan.task_count > 0)
        cm_check_ranges(&settings.search, &plan);
    cm_plan_shard(&plan, settings.shard);
    if (settings.lists) {
        struct cm_text list = {0};
        cm_list_write(&plan, settings.writes_json, &list);
        print(&list);
        cm_exit(CM_EXIT_DONE);
    }
    struct cm_ledger ledger = search(&plan, &settings);
    report(&ledger.results, &settings, path, command);
    conclude(&ledger, &settings);
}
