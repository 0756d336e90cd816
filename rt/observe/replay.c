#include "rt/observe/observe.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/select.h"
#include "rt/common/suggest.h"
#include "rt/corpus/store.h"
#include "rt/exec/procfs.h"
#include "rt/exec/worker.h"
#include "rt/observe/pool.h"
#include "rt/observe/run.h"
#include "rt/observe/settings.h"
#include "rt/observe/story.h"
#include "rt/program/hazard_sites.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct replay_job {
    const char *path;
    const struct cm_function *function;
    struct cm_input input;
    bool is_hazard;
};

struct replay {
    struct cm_replay_settings settings;
    struct replay_job *jobs;
    const struct cm_palette *palette;
    bool has_findings;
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
        names[i] = cm_function_names(function);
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

static bool is_shelf(const char *name)
{
    return strcmp(name, CM_FINDINGS) == 0 || strcmp(name, CM_HAZARDS) == 0;
}

static void find_folder(const char *path, char *real)
{
    char *folder = cm_format("%.*s.", (int)(cm_base_name(path) - path), path);
    if (!realpath(folder, real))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    cm_release(folder);
}

static const struct cm_function *function_of_folder(const struct cm_program *program, char *real,
                                                    const char *path)
{
    const char *key = take_name(real);
    if (is_shelf(key) && cm_program_function(program, cm_base_name(real)))
        key = take_name(real);
    const struct cm_function *function = cm_program_function(program, key);
    if (function)
        return function;
    struct cm_suggestion suggestion = {.word = is_shelf(key) ? cm_base_name(real) : key};
    for (uint32_t i = 0; i < program->function_count; i++)
        cm_suggestion_offer(&suggestion, program->functions[i].key);
    cm_fail("%s: its folder '%s' is no function of the program; name one with -f%s", path,
            suggestion.word, cm_suggestion_question(&suggestion));
}

static struct replay_job read_job(const struct cm_program *program,
                                  const struct cm_function *function, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        cm_fail("cannot read %s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        cm_fail("%s is a folder; name the inputs in it, such as %s%s%s*.txt", path, path,
                cm_ends_with(path, "/") ? "" : "/",
                access(cm_format("%s/FORMAT", path), F_OK) == 0 ? "*/" : "");
    char folder[PATH_MAX];
    find_folder(path, folder);
    struct replay_job job = {path, .is_hazard = strcmp(cm_base_name(folder), CM_HAZARDS) == 0};
    job.function = function ? function : function_of_folder(program, folder, path);
    struct cm_text error = {0};
    if (job.function->obstacle)
        cm_fail("%s: %s cannot be called: %s", path, job.function->name, job.function->obstacle);
    if (!cm_store_read(program, job.function, path, &job.input, &error))
        cm_fail("%s", cm_text_string(&error));
    return job;
}

static void print(const char *bytes, size_t size)
{
    if (cm_write_all(STDOUT_FILENO, bytes, size))
        return;
    if (errno == EPIPE) /* the reader has seen enough */
        cm_exit(CM_EXIT_DONE);
    cm_fail("cannot write to standard output: %s", strerror(errno));
}

/* Adds the job's story to `text`, and returns whether it is a finding. In place, the arguments are
 * printed before the call, at which a debugger may stop. */
static bool narrate(const struct cm_program *program, const struct replay *replay, size_t number,
                    bool is_in_place, struct cm_text *text)
{
    const struct replay_job *job = &replay->jobs[number];
    const struct cm_story story = {program, job->function, &job->input, replay->palette, text};
    const struct cm_run_request request = {.wants_values = true,
                                           .is_watched =
                                               job->is_hazard || replay->settings.shows_hazards,
                                           .is_in_place = is_in_place};
    struct cm_trial trial;
    cm_text_put(text, number ? "\n" : "");
    cm_story_open(&story, job->path);
    if (is_in_place) {
        print(text->bytes, text->size);
        cm_text_truncate(text, 0);
    }
    const struct cm_snapshot *snapshot =
        cm_input_run(program, job->function, &job->input, request, &trial);
    cm_story_close(&story, &trial, snapshot);
    return cm_is_finding(trial.outcome);
}

/* A reply is the story, and a byte that says whether it is of a finding. */
static void run_job(const struct cm_pool *pool, size_t job, struct cm_text *reply)
{
    bool is_finding = narrate(pool->program, pool->context, job, false, reply);
    cm_text_add(reply, &(char){(char)is_finding}, 1);
}

static void take_reply(const struct cm_pool *pool, size_t job, const struct cm_text *reply)
{
    struct replay *replay = pool->context;
    (void)job;
    print(reply->bytes, reply->size - 1);
    replay->has_findings |= reply->bytes[reply->size - 1] != 0;
}

static void run_in_place(const struct cm_program *program, struct replay *replay)
{
    struct cm_text text = {0};
    cm_require_sandbox(!replay->settings.is_unsandboxed);
    const char *failure = cm_begin_in_place(program, !replay->settings.is_unsandboxed);
    if (failure)
        cm_fail("%s", failure);
    replay->has_findings = narrate(program, replay, 0, true, &text);
    fflush(stdout);
    print(text.bytes, text.size);
}

static bool should_run_in_place(size_t input_count)
{
    if (!cm_is_debugged())
        return false;
    if (input_count > 1)
        cm_note("each input runs in a process of its own; name just one to debug it");
    return input_count == 1;
}

int cm_replay_main(struct cm_program *program, int argc, char **argv)
{
    struct replay replay = {.settings = cm_replay_settings_read(argc, argv),
                            .palette = cm_palette_for(STDOUT_FILENO)};
    struct cm_words paths = replay.settings.inputs;
    const char *pattern = replay.settings.function;
    const struct cm_function *function = pattern ? function_named(program, pattern) : NULL;
    replay.jobs = CM_NEW(struct replay_job, paths.count);
    for (size_t i = 0; i < paths.count; i++) {
        replay.jobs[i] = read_job(program, function, paths.words[i]);
        if (!program->hazards && (replay.jobs[i].is_hazard || replay.settings.shows_hazards))
            cm_hazard_sites_add(program);
    }
    if (should_run_in_place(paths.count))
        run_in_place(program, &replay);
    else
        cm_pool_run(&(struct cm_pool){.program = program,
                                      .is_sandboxed = !replay.settings.is_unsandboxed,
                                      .job_count = paths.count,
                                      .worker_count = 1,
                                      .run = run_job,
                                      .take = take_reply,
                                      .context = &replay});
    return replay.has_findings && replay.settings.fails_on_crash ? CM_EXIT_CHECK_FAILED
                                                                 : CM_EXIT_DONE;
}
