/* One digest stands for all that an entry's results depend on: the code that it can reach, the code
 * that makes the fresh state, its parameters, its goals, the options, and its files in the corpus,
 * with the code that their other steps reach.
 * The seed is left out: another one makes an old result neither wrong nor weaker. */
#include "rt/supervisor/changes.h"

#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/common/version.h"
#include "rt/corpus/members.h"
#include "rt/corpus/store.h"
#include "rt/program/effects.h"
#include "rt/program/types.h"
#include "rt/report/recorded.h"

#include <unistd.h>

static void add_number(uint64_t *digest, uint64_t number)
{
    *digest = cm_hash_more(*digest, &number, sizeof number);
}

static void add_string(uint64_t *digest, const char *string)
{
    *digest = cm_hash_more(*digest, string, strlen(string) + 1);
}

/* Of all that a call of it may run, or whose address it may take. */
static uint64_t digest_of_reach(const struct cm_program *program,
                                const struct cm_function *function)
{
    static uint64_t *known;
    size_t count;
    known = known ? known : CM_NEW(uint64_t, program->function_count);
    uint64_t *digest = &known[cm_function_number(program, function)];
    for (int by_pointers = *digest ? 2 : 0; by_pointers < 2; by_pointers++) {
        uint32_t *reach =
            (by_pointers ? cm_effects_reach : cm_program_reach)(program, function, &count);
        for (size_t i = 0; i < count; i++)
            add_number(digest, program->functions[reach[i]].digest);
        cm_release(reach);
    }
    return *digest;
}

static void add_code(uint64_t *digest, const struct cm_program *program, const struct cm_task *task)
{
    add_number(digest, program->startup_digest);
    add_number(digest, digest_of_reach(program, task->entry));
    for (size_t i = 0; i < task->goal_count; i++) {
        add_string(digest, program->functions[task->goals[i]].key);
        add_number(digest, program->functions[task->goals[i]].side_count);
    }
}

/* Stored inputs name parameters, fields and enumerators, which the code does not. */
static void add_type(uint64_t *digest, const struct cm_type *type)
{
    uint64_t numbers[] = {type->kind, type->flags, type->size, type->width, type->count};
    *digest = cm_hash_more(*digest, numbers, sizeof numbers);
    for (uint64_t i = 0; cm_type_has_fields(type) && i < type->count; i++) {
        add_string(digest, type->fields[i].name);
        add_number(digest, 8 * type->fields[i].offset + type->fields[i].bit_offset);
    }
    for (uint64_t i = 0; type->enumerators && i < type->count; i++) {
        add_string(digest, type->enumerators[i].name);
        add_number(digest, (uint64_t)type->enumerators[i].value);
    }
}

static void add_signature(uint64_t *digest, const struct cm_signature *signature)
{
    struct cm_type_list types =
        cm_type_list_make(&(struct cm_harness){.signatures = signature, .signature_count = 1});
    for (uint32_t i = 0; i < types.count; i++)
        add_type(digest, types.items[i]);
    cm_type_list_release(&types);
}

static void add_options(uint64_t *digest, const struct cm_search_options *options,
                        const struct cm_function *entry, bool is_plain)
{
    uint64_t numbers[] = {options->calls,         options->engine,       options->local,
                          options->starts,        options->hops,         options->without,
                          options->domain.finite, options->is_sandboxed, options->audits};
    *digest = cm_hash_more(*digest, numbers, sizeof numbers);
    *digest = cm_hash_more(*digest, &options->seconds, sizeof options->seconds);
    for (size_t i = 0; i < options->domain.range_count; i++) {
        const struct cm_range *range = &options->domain.ranges[i];
        struct cm_text error = {0};
        if (cm_range_applies(range, entry, &error) || !is_plain) {
            add_string(digest, range->argument);
            add_string(digest, range->low);
            add_string(digest, range->high);
        }
        cm_text_release(&error);
    }
}

/* Returns whether the input is plain. */
static bool add_steps(uint64_t *digest, const struct cm_program *program,
                      const struct cm_function *entry, const struct cm_text *content)
{
    struct cm_text error = {0};
    struct cm_input input;
    bool is_plain = !cm_input_read(program, entry, "", cm_text_string(content), content->size,
                                   &input, &error) ||
                    cm_input_is_plain(&input);
    for (uint32_t i = 0; i < input.block_count; i++)
        if (input.blocks[i].function)
            add_number(digest, digest_of_reach(program, input.blocks[i].function));
    add_number(digest, error.size);
    cm_input_release(&input);
    cm_text_release(&error);
    return is_plain;
}

/* A file that cannot be read counts by the cause; the search is what warns about it. Returns
 * whether all are plain. */
static bool add_files(uint64_t *digest, const struct cm_program *program, const char *corpus,
                      const struct cm_function *entry)
{
    bool are_plain = true;
    struct cm_listing listing;
    struct cm_text content = {0};
    cm_store_list_function(corpus, program, entry, &listing, &content);
    for (size_t i = 0; i < listing.count; i++) {
        if (listing.items[i].is_hazard)
            continue;
        cm_text_truncate(&content, 0);
        cm_store_read_text(listing.items[i].path, &content, &content);
        add_string(digest, listing.items[i].name);
        add_number(digest, cm_hash(content.bytes, content.size));
        are_plain &= add_steps(digest, program, entry, &content);
    }
    cm_listing_release(&listing);
    cm_text_release(&content);
    return are_plain;
}

static struct cm_recorded_search recording_of(const struct cm_program *program,
                                              const struct cm_task *task,
                                              const struct cm_search_options *options,
                                              const char *corpus)
{
    uint64_t digest = cm_hash(CM_VERSION, strlen(CM_VERSION));
    add_code(&digest, program, task);
    add_signature(&digest, task->entry->signature);
    bool are_plain = add_files(&digest, program, corpus, task->entry);
    add_options(&digest, options, task->entry, are_plain);
    return (struct cm_recorded_search){task->goals, task->goal_count, digest, corpus};
}

void cm_changes_record(const struct cm_plan *plan, const struct cm_search_options *options,
                       const char *corpus, struct cm_results *results)
{
    for (size_t i = 0; i < plan->task_count; i++)
        if (results->rows[plan->tasks[i].goals[0]].stage == CM_STAGE_FINISHED) {
            struct cm_recorded_search recording =
                recording_of(plan->program, &plan->tasks[i], options, corpus);
            cm_recorded_write(results, &recording);
        }
}

static struct cm_map index_functions(const struct cm_program *program)
{
    struct cm_map functions = {0};
    for (uint32_t i = 0; i < program->function_count; i++)
        *cm_map_place(&functions, CM_STRING_KEY(program->functions[i].key)) =
            &program->functions[i];
    return functions;
}

/* The record of each function, or null. */
static const char **match_records(const struct cm_program *program,
                                  const struct cm_report_records *records,
                                  const struct cm_map *functions)
{
    const char **matched = CM_NEW(const char *, program->function_count);
    for (size_t i = 0; i < records->count; i++) {
        const struct cm_function *function =
            cm_map_get(functions, CM_STRING_KEY(records->items[i].key));
        if (function)
            matched[function - program->functions] = records->items[i].json;
    }
    return matched;
}

void cm_changes_keep(struct cm_plan *plan, const struct cm_search_options *options,
                     const char *corpus, struct cm_results *results)
{
    const struct cm_program *program = plan->program;
    struct cm_report_records records;
    struct cm_text error = {0};
    if (!cm_store_read_report(corpus, &records, &error))
        cm_warn("%s; every function counts as changed", error.bytes);
    struct cm_map functions = index_functions(program);
    const char **matched = match_records(program, &records, &functions);
    size_t changed = 0;
    for (size_t i = 0; i < plan->task_count; i++) {
        struct cm_recorded_search recording =
            recording_of(program, &plan->tasks[i], options, corpus);
        if (!cm_recorded_restore(results, &recording, matched[recording.goals[0]], &functions))
            plan->tasks[changed++] = plan->tasks[i];
    }
    plan->task_count = changed;
    for (uint32_t i = 0; i < program->function_count; i++)
        cm_recorded_restore_misses(results, &program->functions[i], matched[i], &functions);
    cm_release(matched);
    cm_map_release(&functions);
    cm_report_records_release(&records);
    cm_text_release(&error);
}

/* Another program may share the corpus, and its functions are in other files. A missing file says
 * nothing on a machine that has no sources. */
static bool was_in_program(const struct cm_program *program, const char *record)
{
    char *file = cm_member_string(record, "file");
    bool was = file && access(file, F_OK) != 0 && access(program->functions[0].file, F_OK) == 0;
    for (uint32_t i = 0; file && !was && i < program->file_count; i++)
        was = strcmp(file, program->files[i]) == 0;
    cm_release(file);
    return was;
}

void cm_changes_drop_removed(const struct cm_program *program, const char *corpus,
                             struct cm_text *error)
{
    struct cm_report_records records, removals = {0};
    struct cm_map functions = index_functions(program);
    cm_store_read_report(corpus, &records, error);
    for (size_t i = 0; i < records.count; i++)
        if (!cm_map_get(&functions, CM_STRING_KEY(records.items[i].key)) &&
            was_in_program(program, records.items[i].json))
            CM_APPEND(removals.items, removals.count,
                      (struct cm_report_record){cm_duplicate_string(records.items[i].key), NULL});
    if (removals.count > 0)
        cm_store_update_report(corpus, removals.items, removals.count, error);
    cm_report_records_release(&removals);
    cm_report_records_release(&records);
    cm_map_release(&functions);
}
