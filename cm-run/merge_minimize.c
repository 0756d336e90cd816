/* What an input gives is a set of three kinds of element: the branches that it takes, the functions
 * that it runs (so that lines without a branch stay covered), and the function that it is for (so
 * that each keeps a regression test). */
#include "cm-run/merge.h"

#include "cm-run/names.h"
#include "cm-run/observe.h"
#include "rt/common/memory.h"
#include "rt/goal/row.h"

/* `origins` gets the index in `files` of each job. */
static struct cm_input_files list_jobs(const struct cm_target *target,
                                       const struct cm_merge_files *files, size_t *origins)
{
    struct cm_input_files jobs = {0};
    struct cm_arguments strangers = {0};
    for (size_t i = 0; i < files->count; i++) {
        const struct cm_merge_file *file = &files->items[i];
        const struct cm_function *function = cm_program_function(target->program, file->key);
        const bool is_callable = function && !function->obstacle;
        if (!is_callable && !cm_arguments_contain(&strangers, file->key))
            cm_arguments_add(&strangers, file->key);
        if (!is_callable || file->stored.is_finding || file->stored.is_hazard)
            continue;
        origins[jobs.count] = i;
        CM_APPEND(jobs.items, jobs.count,
                  (struct cm_input_file){function, file->stored.path, false, false});
    }
    if (strangers.count)
        cm_warn("keeping every input of the functions that %s cannot call: %s", target->name,
                cm_names_join(&strangers));
    return jobs;
}

/* `last_seen` has, for each function, the last observation that ran it. */
static void add_elements(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_observation *observation, const void **last_seen,
                         struct cm_subset *subset)
{
    CM_APPEND(subset->elements, subset->count, entry - program->functions);
    for (size_t i = 0; i < observation->side_count; i++) {
        uint32_t side = observation->sides[i], site = program->side_site[side];
        uint32_t function = program->site_function[site];
        if (last_seen[function] != observation)
            CM_APPEND(subset->elements, subset->count, program->function_count + function);
        last_seen[function] = observation;
        if (cm_site_is_counted(&program->sites[site]))
            CM_APPEND(subset->elements, subset->count, 2 * program->function_count + side);
    }
    const json_t *rows = json_object_get(observation->line, "rows");
    for (size_t i = 0; i < json_array_size(rows); i++)
        CM_APPEND(subset->elements, subset->count,
                  2 * program->function_count + program->side_count +
                      (uint32_t)json_integer_value(json_array_get(rows, i)));
}

static bool is_at_boundary(const char *path)
{
    struct cm_text content = {0};
    bool is_noted =
        cm_store_read_text(path, &content, &content) &&
        strncmp(cm_text_string(&content), CM_BOUNDARY_NOTE, strlen(CM_BOUNDARY_NOTE) - 1) == 0;
    cm_text_release(&content);
    return is_noted;
}

void cm_merge_minimize(const struct cm_target *target, struct cm_merge_files *files,
                       bool no_sandbox)
{
    const struct cm_program *program = target->program;
    size_t *origins = CM_NEW(size_t, files->count);
    struct cm_input_files jobs = list_jobs(target, files, origins);
    if (!jobs.count)
        return;
    const struct cm_observation *observations = cm_target_observe_with(
        target, "--rows", &jobs, &(struct cm_work_options){.is_unsandboxed = no_sandbox});
    cm_observations_warn(observations, jobs.count);
    struct cm_subset *subsets = CM_NEW(struct cm_subset, jobs.count);
    const void **last_seen = CM_NEW(const void *, program->function_count);
    /* An input that was kept for a branch may be the one at a boundary too, without saying so. */
    bool *has_boundaries = CM_NEW(bool, program->function_count);
    for (size_t i = 0; i < jobs.count; i++)
        has_boundaries[jobs.items[i].function - program->functions] |=
            is_at_boundary(jobs.items[i].path);
    for (size_t i = 0; i < jobs.count; i++) {
        bool returned = observations[i].was_run && observations[i].outcome == CM_RETURNED;
        subsets[i].is_chosen = !returned || files->items[origins[i]].is_in_place ||
                               has_boundaries[jobs.items[i].function - program->functions];
        if (returned)
            add_elements(program, jobs.items[i].function, &observations[i], last_seen, &subsets[i]);
    }
    cm_choose_fewest(subsets, jobs.count,
                     2 * program->function_count + program->side_count +
                         cm_rows_list(program).count);
    for (size_t i = 0; i < jobs.count; i++)
        files->items[origins[i]].is_dropped = !subsets[i].is_chosen;
}
