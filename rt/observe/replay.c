#include "rt/observe/observe.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"
#include "rt/cli/process.h"
#include "rt/corpus/store.h"
#include "rt/observe/account.h"
#include "rt/observe/settings.h"
#include "rt/observe/stage.h"
#include "rt/options/select.h"
#include "rt/options/suggest.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct job {
    const char *path;
    const struct cm_function *function;
    struct cm_input input;
};

struct replay {
    struct cm_replay_settings settings;
    struct job *jobs;
    const struct cm_palette *palette;
    bool is_in_place;
};

static const struct cm_function *function_named(const struct cm_program *program,
                                                const char *pattern)
{
    struct cm_names *names = CM_NEW(struct cm_names, program->function_count);
    const struct cm_function *found = NULL;
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        if (strcmp(pattern, function->key) == 0)
            return function;
        names[i] =
            (struct cm_names){function->name, function->symbol, function->key, function->file};
    }
    for (uint32_t i = 0; i < program->function_count; i++) {
        if (!cm_pattern_matches(pattern, &names[i]))
            continue;
        if (found)
            cm_fail("-f '%s' matches both %s and %s; name one function", pattern, found->key,
                    names[i].key);
        found = &program->functions[i];
    }
    if (!found)
        cm_pattern_refuse("-f", pattern, names, program->function_count);
    return found;
}

/* Cuts the last name off `path`, and returns it. */
static const char *take_name(char *path)
{
    char *slash = strrchr(path, '/');
    if (!slash)
        return "";
    *slash = '\0';
    return slash + 1;
}

static const struct cm_function *function_with_key(const struct cm_program *program,
                                                   const char *key)
{
    for (uint32_t i = 0; i < program->function_count; i++)
        if (strcmp(program->functions[i].key, key) == 0)
            return &program->functions[i];
    return NULL;
}

static const struct cm_function *function_of_folder(const struct cm_program *program,
                                                    const char *path)
{
    char real[PATH_MAX];
    char *folder = cm_format("%.*s.", (int)(cm_base_name(path) - path), path);
    if (!realpath(folder, real))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    cm_release(folder);
    const char *key = take_name(real);
    if (strcmp(key, "findings") == 0 && function_with_key(program, cm_base_name(real)))
        key = take_name(real);
    const struct cm_function *function = function_with_key(program, key);
    if (function)
        return function;
    struct cm_suggestion suggestion = {.word = strcmp(key, "findings") ? key : cm_base_name(real)};
    for (uint32_t i = 0; i < program->function_count; i++)
        cm_suggestion_offer(&suggestion, program->functions[i].key);
    cm_fail("%s: its folder '%s' is no function of the program; name one with -f%s", path,
            suggestion.word, cm_suggestion_question(&suggestion));
}

static struct job read_job(const struct cm_program *program, const struct cm_function *function,
                           const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        cm_fail("cannot read %s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        cm_fail("%s is a folder; name the inputs in it, such as %s%s%s*.txt", path, path,
                cm_ends_with(path, "/") ? "" : "/",
                access(cm_format("%s/FORMAT", path), F_OK) == 0 ? "*/" : "");
    struct job job = {path, function ? function : function_of_folder(program, path), {0}};
    struct cm_text error = {0};
    if (job.function->obstacle)
        cm_fail("%s: %s cannot be called: %s", path, job.function->name, job.function->obstacle);
    if (!cm_store_read(job.function->signature, path, &job.input, &error))
        cm_fail("%s", cm_text_string(&error));
    return job;
}

static bool is_finding_when_run(const struct cm_stage *stage, const struct job *job,
                                struct cm_text *text)
{
    const struct replay *replay = stage->context;
    const struct cm_account account = {stage->program, job->function, &job->input, replay->palette,
                                       text};
    const struct cm_witness witness = {.after = cm_snapshot_take,
                                       .is_in_place = replay->is_in_place};
    const struct cm_snapshot *snapshot = cm_snapshot_prepare(job->function, &job->input);
    struct cm_trial trial;
    cm_account_open(&account, job->path);
    cm_stage_write(stage, text);
    cm_trial_witness(stage->program, job->function, &job->input, &witness, &trial);
    if (replay->is_in_place)
        fflush(stdout);
    cm_account_close(&account, &trial, snapshot);
    cm_stage_write(stage, text);
    return cm_is_finding(trial.outcome);
}

static int replay_jobs(const struct cm_stage *stage)
{
    const struct replay *replay = stage->context;
    struct cm_text text = {0};
    bool has_findings = false;
    for (size_t i = 0; i < replay->settings.inputs.count; i++) {
        cm_text_put(&text, i ? "\n" : "");
        has_findings |= is_finding_when_run(stage, &replay->jobs[i], &text);
    }
    return has_findings && replay->settings.fails_on_crash ? CM_EXIT_CHECK_FAILED : CM_EXIT_DONE;
}

static bool should_run_in_place(size_t input_count)
{
    if (!cm_is_debugged())
        return false;
    if (input_count > 1)
        cm_note("each input runs in a process of its own; name just one to debug it");
    return input_count == 1;
}

int cm_replay_main(const struct cm_program *program, int argc, char **argv)
{
    struct replay replay = {.settings = cm_replay_settings_read(argc, argv),
                            .palette = cm_palette_for(STDOUT_FILENO)};
    struct cm_words paths = replay.settings.inputs;
    const char *pattern = replay.settings.function;
    const struct cm_function *function = pattern ? function_named(program, pattern) : NULL;
    replay.jobs = CM_NEW(struct job, paths.count);
    for (size_t i = 0; i < paths.count; i++)
        replay.jobs[i] = read_job(program, function, paths.words[i]);
    replay.is_in_place = should_run_in_place(paths.count);
    struct cm_stage stage = {.program = program,
                             .is_sandboxed = !replay.settings.is_unsandboxed,
                             .output = STDOUT_FILENO,
                             .output_name = "standard output",
                             .body = replay_jobs,
                             .context = &replay};
    if (replay.is_in_place)
        return cm_stage_run_in_place(&stage);
    stage.output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    return cm_stage_run(&stage);
}
