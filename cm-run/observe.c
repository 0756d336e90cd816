#include "cm-run/observe.h"

#include "cm-clang/support/temporary.h"
#include "cm-run/scratch.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Their stacks, of 8 MB as a rule, then take half of what a call may use. */
enum { MOST_THREADS = 16 };

static char *write_jobs(const struct cm_input_files *files, const bool *is_cut_short)
{
    struct cm_text jobs = {0};
    for (size_t i = 0; i < files->count; i++) {
        const struct cm_input_file *file = &files->items[i];
        cm_text_add(&jobs, file->function->key, strlen(file->function->key) + 1);
        cm_text_add(&jobs, file->path, strlen(file->path) + 1);
        cm_text_put(&jobs, is_cut_short && is_cut_short[i] ? "cut short" : "");
        cm_text_add(&jobs, "", 1);
    }
    return cm_scratch_write("jobs", &jobs);
}

static enum cm_outcome outcome_named(const char *name)
{
    for (enum cm_outcome outcome = CM_RETURNED; name && outcome <= CM_CUT; outcome++)
        if (strcmp(name, cm_outcome_name(outcome)) == 0)
            return outcome;
    cm_fail("the program reports an unknown outcome; rebuild it with this version of cm-clang");
}

static struct cm_observation read_observation(json_t *line)
{
    struct cm_observation observation = {.line = line};
    observation.error = json_string_value(json_object_get(line, "error"));
    observation.was_run = !observation.error;
    if (!observation.was_run)
        return observation;
    const json_t *numbers = json_object_get(line, "sides");
    uint32_t *sides = CM_NEW(uint32_t, json_array_size(numbers));
    for (size_t i = 0; i < json_array_size(numbers); i++)
        sides[i] = (uint32_t)json_integer_value(json_array_get(numbers, i));
    observation.sides = sides;
    observation.side_count = json_array_size(numbers);
    observation.outcome = outcome_named(json_string_value(json_object_get(line, "outcome")));
    return observation;
}

static struct cm_observation *read_observations(const char *path, size_t count)
{
    struct cm_observation *observations = CM_NEW(struct cm_observation, count);
    FILE *lines = fopen(path, "r");
    if (!lines)
        cm_fail("the program left no results in %s: %s", path, strerror(errno));
    for (size_t i = 0; i < count; i++) {
        json_error_t error;
        json_t *line = json_loadf(lines, JSON_DISABLE_EOF_CHECK, &error);
        if (!line)
            cm_fail("the program's results end after %zu of %zu inputs: %s", i, count, error.text);
        observations[i] = read_observation(line);
    }
    fclose(lines);
    return observations;
}

static void lower_variable(struct cm_process *command, const char *name, unsigned long if_unset)
{
    const char *value = getenv(name);
    if ((value && *value ? strtoul(value, NULL, 10) : if_unset) > MOST_THREADS)
        cm_arguments_printf(&command->environment, "%s=%d", name, MOST_THREADS);
}

void cm_limit_threads(struct cm_process *command)
{
    lower_variable(command, "OMP_NUM_THREADS", cm_processor_count());
    lower_variable(command, "OMP_THREAD_LIMIT", ULONG_MAX);
    /* Threads that spin would use up the call's processor time. */
    cm_arguments_add(&command->environment, "OMP_WAIT_POLICY=passive");
}

/* Outside the sandbox, inputs that run at once could meet in a file. */
static void add_work_options(const struct cm_work_options *options, struct cm_arguments *arguments)
{
    bool is_serial = options->is_unsandboxed && !options->jobs;
    cm_arguments_printf(arguments, "-j%u", is_serial ? 1 : cm_work_jobs(options));
    if (options->is_unsandboxed)
        cm_arguments_add(arguments, "--no-sandbox");
}

struct cm_observation *cm_observe(struct cm_process *command, const struct cm_input_files *files,
                                  const bool *is_cut_short, const struct cm_work_options *options)
{
    struct cm_arguments given = command->arguments;
    char *results = cm_temporary_path("observations");
    /* The program's own standard error is held back, for what its constructors print. */
    int progress = options->is_quiet ? -1 : fcntl(STDERR_FILENO, F_DUPFD, STDERR_FILENO + 1);
    remove(results);
    command->arguments = (struct cm_arguments){0};
    CM_ARGUMENTS_ADD(&command->arguments, given.items[0], given.items[1],
                     write_jobs(files, is_cut_short), results);
    cm_arguments_extend(&command->arguments, given.items + 2);
    add_work_options(options, &command->arguments);
    if (progress >= 0)
        cm_arguments_printf(&command->arguments, "--progress=%d", progress);
    cm_limit_threads(command);
    command->input = "/dev/null";
    if (cm_process_capture(command) != 0) {
        fputs(cm_text_string(&command->errors), stderr);
        cm_fail("%s could not run the inputs (status %d)", given.items[0], command->status);
    }
    if (progress >= 0)
        close(progress);
    cm_arguments_release(&given);
    cm_process_release(command);
    return read_observations(results, files->count);
}

void cm_observations_warn(const struct cm_observation *observations, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!observations[i].was_run)
            cm_warn("%s", observations[i].error);
}

struct cm_observation *cm_target_observe(const struct cm_target *target,
                                         const struct cm_input_files *files,
                                         const struct cm_work_options *options)
{
    struct cm_process process = cm_target_command(target, "--cm-observe");
    struct cm_observation *observations = cm_observe(&process, files, NULL, options);
    cm_observations_warn(observations, files->count);
    return observations;
}

struct cm_observation *cm_target_observe_with(const struct cm_target *target, const char *option,
                                              const struct cm_input_files *files,
                                              const struct cm_work_options *options)
{
    struct cm_process process = cm_target_command(target, "--cm-observe");
    cm_arguments_add(&process.arguments, option);
    return files->count ? cm_observe(&process, files, NULL, options) : NULL;
}

bool cm_observation_counts(const struct cm_observation *observation)
{
    enum cm_outcome outcome = observation->outcome;
    return observation->was_run &&
           (outcome == CM_RETURNED || outcome == CM_ABORT || outcome == CM_EXIT);
}

bool *cm_sides_covered(const struct cm_program *program, const struct cm_observation *observations,
                       size_t count)
{
    bool *is_covered = CM_NEW(bool, program->side_count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < observations[i].side_count; j++)
            is_covered[observations[i].sides[j]] |= cm_observation_counts(&observations[i]);
    return is_covered;
}

uint32_t cm_branches_covered(const struct cm_program *program, const struct cm_function *function,
                             const bool *is_covered)
{
    uint32_t count = 0;
    for (uint32_t i = 0, side = function->first_side; i < function->side_count; i++, side++)
        count += is_covered[side] && cm_side_is_branch(program, side);
    return count;
}
