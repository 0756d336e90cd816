#include "rt/search/job.h"

#include "rt/base/clock.h"
#include "rt/base/memory.h"
#include "rt/search/space/layout.h"

static void add_goals(struct cm_job *job, const struct cm_function *function)
{
    for (uint32_t i = 0; i < function->side_count; i++) {
        uint32_t side = function->first_side + i;
        uint8_t kind = cm_site_of(job->program, side)->kind;
        if (kind != CM_SITE_BRANCH && kind != CM_SITE_SWITCH && kind != CM_SITE_FLAG)
            continue;
        CM_APPEND(job->goal_sides, job->goal_count, side);
        job->goal_numbers[side] = job->goal_count;
    }
}

static bool is_listed(const struct cm_job *job, uint32_t function)
{
    for (size_t i = 0; i < job->function_count; i++)
        if (job->functions[i] == function)
            return true;
    return false;
}

/* Nearest first, and only so many that a search does not grow with the program. */
static void add_other_callees(struct cm_job *job)
{
    const struct cm_program *program = job->program;
    size_t most = job->function_count + CM_OTHER_CALLEES;
    for (size_t i = 0; i < job->function_count; i++) {
        const struct cm_function *caller = &program->functions[job->functions[i]];
        for (uint32_t j = 0; j < caller->site_count && job->function_count < most; j++) {
            uint32_t callee = program->sites[caller->first_site + j].callee;
            if (callee != CM_NONE && !is_listed(job, callee)) {
                CM_APPEND(job->functions, job->function_count, callee);
                add_goals(job, &program->functions[callee]);
            }
        }
    }
}

static void list_goals(struct cm_job *job)
{
    job->functions = cm_program_reach(job->program, job->entry, true, &job->function_count);
    job->goal_numbers = CM_NEW(uint32_t, job->program->side_count);
    for (size_t i = 0; i < job->function_count; i++)
        add_goals(job, &job->program->functions[job->functions[i]]);
    job->own_goal_count = job->goal_count;
    add_other_callees(job);
}

static void *carve(char **room, size_t size)
{
    void *part = *room;
    *room += (size + 63) / 64 * 64;
    return part;
}

/* One mapping, of which only the pages that are used take memory. */
static void share(struct cm_job *job)
{
    size_t sides = job->program->side_count, tags = 2 * (size_t)job->program->site_count + 1;
    size_t efforts = job->goal_count * sizeof *job->efforts;
    char *room = cm_allocate_shared(2 * (size_t)CM_PACKED_ROOM + sizeof *job->ledger + efforts +
                                    2 * sides + tags + 1024);
    job->current = carve(&room, CM_PACKED_ROOM);
    job->ledger = carve(&room, sizeof *job->ledger);
    job->efforts = carve(&room, efforts);
    job->side_states = carve(&room, sides);
    job->given_up = carve(&room, sides);
    job->suspected = carve(&room, tags);
    job->packed = carve(&room, CM_PACKED_ROOM);
}

struct cm_job cm_job_new(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_search_options *options, struct cm_progress *progress)
{
    struct cm_job job = {program, entry, options, progress,
                         .deadline =
                             options->seconds > 0 ? cm_now() + options->seconds : CM_INFINITY};
    list_goals(&job);
    share(&job);
    job.layout = cm_layout_new(entry->signature->parameters);
    job.leads = CM_NEW(struct cm_legacy, job.goal_count);
    job.ledger->probe_limit = CM_FIRST_PROBE_LIMIT;
    progress->calls = 0;
    return job;
}

bool cm_job_is_complete(const struct cm_job *job)
{
    for (uint32_t i = 0; i < job->own_goal_count; i++) {
        uint32_t side = job->goal_sides[i];
        if (cm_is_counted(job, side) && !(job->side_states[side] & CM_SIDE_COVERED))
            return false;
    }
    return job->ledger->has_input;
}

bool cm_job_is_out_of_budget(const struct cm_job *job)
{
    return job->progress->stop ||
           (job->options->calls && job->progress->calls >= job->options->calls) ||
           (job->options->seconds > 0 && cm_now() >= job->deadline);
}
