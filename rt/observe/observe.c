#include "rt/observe/observe.h"

#include "rt/common/file.h"
#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"
#include "rt/goal/hazard.h"
#include "rt/observe/bitmap.h"
#include "rt/observe/counters.h"
#include "rt/observe/meter.h"
#include "rt/observe/pool.h"
#include "rt/observe/rows.h"
#include "rt/observe/run.h"
#include "rt/observe/visits.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <unistd.h>

struct observe_settings {
    bool is_unsandboxed, wants_values, wants_hazards, wants_rows, wants_bitmap;
    const char *watch, *counters, *label;
    uint64_t workers, progress;
};

#define AT(field) CM_AT(struct observe_settings, field)

static const struct cm_option options[] = {
    {"-j", "N", NULL, cm_option_count, AT(workers), .least = 1},
    {"--no-sandbox", NULL, NULL, cm_option_flag, AT(is_unsandboxed)},
    {"--values", NULL, NULL, cm_option_flag, AT(wants_values)},
    {"--hazards", NULL, NULL, cm_option_flag, AT(wants_hazards)},
    {"--rows", NULL, NULL, cm_option_flag, AT(wants_rows)},
    {"--bitmap", NULL, NULL, cm_option_flag, AT(wants_bitmap)},
    {"--watch", "FILE", NULL, cm_option_string, AT(watch)},
    {"--counters", "FILE", NULL, cm_option_string, AT(counters)},
    {"--progress", "DESCRIPTOR", NULL, cm_option_count, AT(progress), .most = INT_MAX},
    {"--label", "TEXT", NULL, cm_option_string, AT(label)},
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

struct observe_job {
    const char *key, *path;
    bool is_cut_short;
};

/* The pool's job 0 reports on cm_setup, and its job N + 1 runs jobs[N]. A reply is a line of JSON,
 * a zero byte, and gcov's counts. */
struct observing {
    struct observe_settings settings;
    struct observe_job *jobs;
    size_t job_count;
    const char *output_path;
    int output;
    struct cm_meter meter;
};

/* ---- In a worker ---- */

static void write_values(const struct cm_snapshot *snapshot, struct cm_json *json)
{
    cm_json_bool(json, "lacked_memory", snapshot->lacked_memory);
    cm_json_array(json, "regions", CM_JSON_INLINE);
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++) {
        cm_json_array(json, NULL, CM_JSON_INLINE);
        cm_json_count(json, NULL, at->kind);
        cm_json_count(json, NULL, at->step);
        cm_json_count(json, NULL, at->number);
        cm_json_integer(json, NULL, (int64_t)at->address);
        cm_json_hex(json, NULL, at->bytes, at->size);
        cm_json_close(json);
    }
    cm_json_close(json);
}

static void write_trial(const struct cm_trial *trial, struct cm_json *json)
{
    cm_json_string(json, "outcome", cm_outcome_name(trial->outcome));
    cm_json_string(json, "detail", trial->detail);
    if (trial->place == CM_NONE)
        cm_json_null(json, "place");
    else
        cm_json_count(json, "place", trial->place);
    cm_json_count(json, "probes", trial->probes);
    cm_json_array(json, "sides", CM_JSON_INLINE);
    for (size_t i = 0; i < trial->side_count; i++)
        cm_json_count(json, NULL, trial->sides[i]);
    cm_json_close(json);
}

static void write_hazards(const struct cm_program *program, const struct cm_function *entry,
                          const struct cm_input *input, const struct cm_trial *trial,
                          struct cm_json *json)
{
    const struct cm_watch_log log = *trial->log;
    struct cm_text text = {0};
    cm_outputs_write(program, entry, input, &log.outputs, &text);
    cm_json_bool(json, "ordinary", cm_input_is_ordinary(input));
    cm_json_string(json, "outputs", text.bytes);
    cm_json_array(json, "hazards", CM_JSON_INLINE);
    for (const struct cm_mishap *mishap = log.mishaps; mishap < log.mishaps + log.count; mishap++) {
        const struct cm_operation *facts = &program->hazards->operations[mishap->operation].facts;
        bool is_undefined = cm_hazard_is_undefined(mishap->kind);
        cm_text_truncate(&text, 0);
        cm_mishap_write(program, mishap, &text);
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_string(json, "kind", cm_hazard_names[mishap->kind]);
        cm_json_string(json, "file", program->files[facts->file]);
        cm_json_count(json, "line", facts->line);
        cm_json_count(json, "column", facts->column);
        cm_json_string(json, "detail", text.bytes);
        cm_json_bool(json, "undefined", is_undefined);
        cm_json_bool(json, "reaches_caller",
                     is_undefined || cm_mishap_reaches_caller(program, entry, input, &log, mishap));
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_text_release(&text);
}

/* Returns the job's function, or null with the cause in `error`. */
static const struct cm_function *read_input(const struct cm_program *program,
                                            const struct observe_job *job, struct cm_input *input,
                                            struct cm_text *error)
{
    const struct cm_function *function = cm_program_function(program, job->key);
    if (!function)
        cm_text_printf(error, "%s: the program has no function '%s'", job->path, job->key);
    else if (function->obstacle)
        cm_text_printf(error, "%s: %s cannot be called: %s", job->path, function->name,
                       function->obstacle);
    else if (cm_store_read(program, function, job->path, input, error))
        return function;
    return NULL;
}

static void observe_input(const struct cm_pool *pool, const struct observe_job *job,
                          struct cm_json *json, struct cm_text *counts)
{
    const struct observe_settings *settings = &((struct observing *)pool->context)->settings;
    struct cm_text error = {0};
    struct cm_input input;
    struct cm_trial trial;
    const struct cm_function *function = read_input(pool->program, job, &input, &error);
    if (!function) {
        cm_json_string(json, "error", cm_text_string(&error));
        cm_text_release(&error);
        return;
    }
    struct cm_run_request request = {.wants_values = settings->wants_values,
                                     .wants_bitmap = settings->wants_bitmap,
                                     .wants_rows = settings->wants_rows,
                                     .wants_visits = settings->watch,
                                     .wants_counts = settings->counters,
                                     .is_watched = settings->wants_hazards,
                                     .is_cut_short = job->is_cut_short};
    const struct cm_snapshot *snapshot =
        cm_input_run(pool->program, function, &input, request, &trial);
    write_trial(&trial, json);
    if (snapshot)
        write_values(snapshot, json);
    if (settings->watch)
        cm_visits_report(json);
    if (settings->counters)
        cm_json_bool(json, "counted", cm_counters_take(&trial, counts));
    if (settings->wants_rows)
        cm_rows_report(json);
    if (settings->wants_bitmap && cm_is_counted_exactly(trial.outcome))
        cm_bitmap_take(counts);
    if (trial.log)
        write_hazards(pool->program, function, &input, &trial, json);
    cm_input_release(&input);
}

static void run_job(const struct cm_pool *pool, size_t job, struct cm_text *reply)
{
    const struct observing *observing = pool->context;
    struct cm_json json = {.text = reply};
    struct cm_text counts = {0};
    if (job > 0) {
        cm_json_object(&json, NULL, CM_JSON_INLINE);
        observe_input(pool, &observing->jobs[job - 1], &json, &counts);
        cm_json_close(&json);
        cm_text_put(reply, "\n");
    } else if (observing->settings.counters) {
        cm_counters_take_setup(&counts);
    }
    cm_text_add(reply, "", 1);
    cm_text_add(reply, cm_text_string(&counts), counts.size);
    cm_text_release(&counts);
}

/* ---- In the parent ---- */

static void take_reply(const struct cm_pool *pool, size_t job, const struct cm_text *reply)
{
    struct observing *observing = pool->context;
    size_t line_size = strlen(reply->bytes);
    if (!cm_write_all(observing->output, reply->bytes, line_size))
        cm_fail("cannot write to %s: %s", observing->output_path, strerror(errno));
    (observing->settings.wants_bitmap ? cm_bitmap_join : cm_counters_sum)(
        reply->bytes + line_size + 1, reply->size - line_size - 1);
    cm_meter_show(&observing->meter, job);
}

static const char *next_field(const char **next, const char *end)
{
    const char *field = *next < end ? *next : end;
    *next = field + strlen(field) + 1;
    return field;
}

static void read_jobs(const char *path, struct observing *observing)
{
    struct cm_text list = {0};
    if (!cm_file_read(path, SIZE_MAX, &list))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    for (const char *next = list.bytes, *end = next + list.size; next < end;) {
        struct observe_job job = {.key = next_field(&next, end)};
        job.path = next_field(&next, end);
        job.is_cut_short = *next_field(&next, end);
        CM_APPEND(observing->jobs, observing->job_count, job);
    }
}

int cm_observe_main(struct cm_program *program, int argc, char **argv)
{
    struct observing observing = {.settings = {.label = "replaying", .workers = 1}};
    const struct observe_settings *settings = &observing.settings;
    struct cm_words files = cm_options_parse(&command, argc, argv, &observing.settings);
    if (settings->wants_hazards)
        cm_hazard_sites_add(program);
    read_jobs(files.words[0], &observing);
    observing.output_path = files.words[1];
    observing.output = open(observing.output_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (observing.output < 0)
        cm_fail("cannot write to %s: %s", observing.output_path, strerror(errno));
    observing.meter = cm_meter_start(settings->progress ? (int)settings->progress : -1,
                                     settings->label, observing.job_count);
    if (settings->watch)
        cm_visits_watch(program, settings->watch);
    if (settings->counters)
        cm_counters_load(settings->counters);
    if (settings->wants_rows)
        cm_rows_load(program);
    cm_pool_run(&(struct cm_pool){.program = program,
                                  .is_sandboxed = !settings->is_unsandboxed,
                                  .job_count = 1 + observing.job_count,
                                  .worker_count = settings->workers,
                                  .run = run_job,
                                  .take = take_reply,
                                  .context = &observing});
    if (settings->counters)
        cm_counters_dump();
    if (settings->wants_bitmap)
        cm_bitmap_dump();
    return CM_EXIT_DONE;
}
