#include "rt/observe/observe.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"
#include "rt/corpus/store.h"
#include "rt/exec/trial.h"
#include "rt/observe/counters.h"
#include "rt/observe/snapshot.h"
#include "rt/observe/stage.h"
#include "rt/observe/visits.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

static struct settings {
    bool is_unsandboxed, wants_values;
    const char *watch, *counters;
} settings;

#define AT(field) CM_AT(struct settings, field)

static const struct cm_option options[] = {
    {"--no-sandbox", NULL, NULL, cm_option_flag, AT(is_unsandboxed)},
    {"--values", NULL, NULL, cm_option_flag, AT(wants_values)},
    {"--watch", "FILE", NULL, cm_option_string, AT(watch)},
    {"--counters", "FILE", NULL, cm_option_string, AT(counters)},
};

static const struct cm_command command = {
    .name = "PROG --cm-observe",
    .operands = "JOBS OUT",
    .summary = "Runs inputs for cm-run. It is no part of the public interface.",
    .options = options,
    .option_count = CM_COUNT(options),
    .example = "cm-run cover PROG",
    .least_operands = 2,
    .most_operands = 2,
};

static void write_bytes(const unsigned char *bytes, size_t size, struct cm_text *line)
{
    static const char digits[] = "0123456789abcdef";
    cm_text_put(line, "\"");
    for (size_t i = 0; i < size; i++)
        cm_text_add(line, (char[]){digits[bytes[i] >> 4], digits[bytes[i] & 15]}, 2);
    cm_text_put(line, "\"");
}

static void write_values(const struct cm_snapshot *snapshot, const struct cm_input *input,
                         struct cm_text *line)
{
    cm_text_printf(line, ", \"lacked_memory\": %s", snapshot->lacked_memory ? "true" : "false");
    if (snapshot->has_string) {
        cm_text_put(line, ", \"string\": ");
        write_bytes((const unsigned char *)snapshot->string, strlen(snapshot->string), line);
    }
    cm_text_put(line, ", \"result\": ");
    write_bytes(snapshot->result, snapshot->result_size, line);
    cm_text_put(line, ", \"blocks\": [");
    for (uint32_t i = 0; i < input->block_count; i++) {
        cm_text_printf(line, "%s{\"address\": \"%" PRIxPTR "\", \"bytes\": ", i ? ", " : "",
                       snapshot->addresses[i]);
        write_bytes(snapshot->bytes[i], cm_block_size(&input->blocks[i]), line);
        cm_text_put(line, "}");
    }
    cm_text_put(line, "]");
}

static void write_trial(const struct cm_trial *trial, struct cm_text *line)
{
    cm_text_printf(line, "\"outcome\": \"%s\", \"detail\": ", cm_outcome_name(trial->outcome));
    cm_text_json(line, trial->detail);
    if (trial->place == CM_NONE)
        cm_text_put(line, ", \"place\": null");
    else
        cm_text_printf(line, ", \"place\": %u", trial->place);
    cm_text_printf(line, ", \"probes\": %" PRIu64 ", \"sides\": [", trial->probes);
    for (size_t i = 0; i < trial->side_count; i++)
        cm_text_printf(line, i ? ", %u" : "%u", trial->sides[i]);
    cm_text_put(line, "]");
}

static void after_call(enum cm_outcome outcome, const void *result, unsigned char *const *blocks)
{
    if (settings.counters)
        cm_counters_hand_over();
    if (settings.wants_values)
        cm_snapshot_take(outcome, result, blocks);
}

/* A finding that is cut short claims no branch, so it is not worth a long wait. What crashes in one
 * build often loops in another. */
static bool is_filed_as_cut_short(const char *path)
{
    static const char *const kinds[] = {"hang-", "crash-", "memory-"};
    for (size_t i = 0; i < CM_COUNT(kinds); i++)
        if (cm_starts_with(cm_base_name(path), kinds[i]))
            return true;
    return false;
}

static void observe_input(const struct cm_program *program, const struct cm_function *function,
                          const struct cm_input *input, const char *path, struct cm_text *line)
{
    const struct cm_witness witness = {.before = settings.counters ? cm_counters_clear : NULL,
                                       .see = settings.watch ? cm_visits_see : NULL,
                                       .after = after_call,
                                       .expects_hang = is_filed_as_cut_short(path)};
    const struct cm_snapshot *snapshot = cm_snapshot_prepare(function, input);
    struct cm_trial trial;
    cm_trial_witness(program, function, input, &witness, &trial);
    write_trial(&trial, line);
    if (settings.wants_values && trial.outcome == CM_RETURNED)
        write_values(snapshot, input, line);
    if (settings.watch)
        cm_visits_report(&trial, line);
    if (settings.counters)
        cm_text_printf(line, ", \"counted\": %s", cm_counters_add_trial(&trial) ? "true" : "false");
}

/* Jobs come grouped by function, and mostly in the program's order. */
static const struct cm_function *find_function(const struct cm_program *program, const char *key)
{
    static uint32_t last;
    for (uint32_t i = 0; i < program->function_count; i++) {
        if (strcmp(program->functions[last].key, key) == 0)
            return &program->functions[last];
        last = (last + 1) % program->function_count;
    }
    return NULL;
}

static void observe_job(const struct cm_program *program, const char *key, const char *path,
                        struct cm_text *line)
{
    const struct cm_function *function = find_function(program, key);
    struct cm_text error = {0};
    struct cm_input input;
    cm_text_put(line, "{");
    if (!function) {
        cm_text_printf(&error, "%s: the program has no function '%s'", path, key);
    } else if (function->obstacle) {
        cm_text_printf(&error, "%s: %s cannot be called: %s", path, function->name,
                       function->obstacle);
    } else if (cm_store_read(function->signature, path, &input, &error)) {
        observe_input(program, function, &input, path, line);
        cm_input_release(&input);
    }
    if (error.size) {
        cm_text_put(line, "\"error\": ");
        cm_text_json(line, error.bytes);
    }
    cm_text_put(line, "}\n");
    cm_text_release(&error);
}

static int observe_jobs(const struct cm_stage *stage)
{
    const struct cm_text *jobs = stage->context;
    const char *next = cm_text_string(jobs), *end = next + jobs->size;
    struct cm_text line = {0};
    if (settings.counters)
        cm_counters_add_setup();
    while (next < end) {
        const char *key = next, *path = key + strlen(key) + 1;
        path = path < end ? path : end;
        next = path + strlen(path) + 1;
        observe_job(stage->program, key, path, &line);
        cm_stage_write(stage, &line);
    }
    return CM_EXIT_DONE;
}

static int open_output(const char *path)
{
    int opened = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    int output = opened < 0 ? -1 : fcntl(opened, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (output < 0)
        cm_fail("cannot write to %s: %s", path, strerror(errno));
    close(opened);
    return output;
}

int cm_observe_main(const struct cm_program *program, int argc, char **argv)
{
    struct cm_words files = cm_options_parse(&command, argc, argv, &settings);
    struct cm_text jobs = {0};
    if (!cm_file_read(files.words[0], SIZE_MAX, &jobs))
        cm_fail("cannot read %s: %s", files.words[0], strerror(errno));
    const struct cm_stage stage = {.program = program,
                                   .is_sandboxed = !settings.is_unsandboxed,
                                   .output = open_output(files.words[1]),
                                   .output_name = files.words[1],
                                   .body = observe_jobs,
                                   .context = &jobs};
    if (settings.watch)
        cm_visits_watch(program, settings.watch);
    if (settings.counters)
        cm_counters_load(settings.counters);
    int status = cm_stage_run(&stage);
    if (settings.counters)
        cm_counters_dump();
    return status;
}
