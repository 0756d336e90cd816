#include "rt/search/job.h"

#include "rt/common/clock.h"
#include "rt/common/memory.h"
#include "rt/goal/hazard.h"
#include "rt/program/effects.h"
#include "rt/search/scenario/recipes.h"

static void add_goals(struct cm_job *job, const struct cm_function *function)
{
    uint32_t first = job->goals.count;
    cm_goals_list(job->program, function, job->criterion, &job->goals);
    for (uint32_t i = job->goals.count; i-- > first;)
        job->first_goals[job->goals.items[i].site] = i + 1;
}

static bool is_listed(const struct cm_job *job, uint32_t function)
{
    for (size_t i = 0; i < job->function_count; i++)
        if (job->functions[i] == function)
            return true;
    return false;
}

static void add_function(struct cm_job *job, uint32_t function)
{
    if (is_listed(job, function))
        return;
    CM_APPEND(job->functions, job->function_count, function);
    add_goals(job, &job->program->functions[function]);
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
            if (callee != CM_NONE)
                add_function(job, callee);
        }
    }
}

static void add_way_from_caller(struct cm_job *job)
{
    const struct cm_program *program = job->program;
    size_t caller_count, callee_count;
    struct cm_caller *callers =
        cm_effects_callers(program, job->functions[0], CM_NEAREST_CALLERS, &caller_count);
    uint32_t *callees = cm_effects_reach(program, job->shape.called, &callee_count);
    for (size_t i = 0; i < callee_count; i++)
        for (size_t j = 0; j < caller_count; j++)
            if (callees[i] == callers[j].function)
                add_function(job, callees[i]);
    cm_release(callers);
    cm_release(callees);
}

static void add_steps(struct cm_job *job, bool are_constructors)
{
    const struct cm_input *layout = &job->shape.layout;
    for (const struct cm_block *call = layout->blocks; call < layout->blocks + layout->block_count;
         call++) {
        size_t count;
        if (call->role != CM_BLOCK_CALL || !call->function ||
            (job->shape.constructors >> call->step & 1) != are_constructors)
            continue;
        uint32_t *functions = cm_program_reach(job->program, call->function, &count);
        for (size_t i = 0; i < count && i < CM_STEP_CALLEES; i++)
            add_function(job, functions[i]);
        cm_release(functions);
    }
}

static bool leads_to_marked(const struct cm_program *program, struct cm_side from,
                            const bool *marks)
{
    for (uint32_t i = 0; i < from.next_count; i++)
        if (program->nexts[from.first_next + i] != CM_NONE &&
            marks[program->nexts[from.first_next + i]])
            return true;
    return false;
}

/* Marks the sites from which a marked one can be reached. Returns whether there were any. */
static bool mark_earlier_sites(const struct cm_job *job, bool *marks)
{
    const struct cm_program *program = job->program;
    bool has_changed = false;
    for (size_t i = job->own_function_count; i-- > 0;) {
        const struct cm_function *function = &program->functions[job->functions[i]];
        for (uint32_t side = function->first_side + function->side_count;
             side-- > function->first_side;) {
            uint32_t site = program->side_site[side], callee = program->sites[site].callee;
            if (!marks[site] &&
                (leads_to_marked(program, program->sides[side], marks) ||
                 (callee != CM_NONE &&
                  leads_to_marked(program, program->functions[callee].start, marks))))
                has_changed = marks[site] = true;
        }
    }
    return has_changed;
}

/* A new shape has yet to find its own way past the goals that are met. */
static void demote_met_goals(struct cm_job *job, const enum cm_goal_status *statuses)
{
    bool *marks = CM_NEW(bool, job->program->site_count), has_met = false;
    for (uint32_t i = 0; i < job->own_goal_count; i++) {
        has_met |= statuses[i] == CM_GOAL_MET;
        marks[job->goals.items[i].site] |= cm_is_wanted(job, i) && statuses[i] != CM_GOAL_MET;
    }
    while (has_met && mark_earlier_sites(job, marks))
        continue;
    for (uint32_t i = 0; has_met && i < job->own_goal_count; i++) {
        struct cm_goal *goal = &job->goals.items[i];
        goal->is_reported &= statuses[i] != CM_GOAL_MET;
        job->is_idle[i] = statuses[i] == CM_GOAL_MET &&
                          !leads_to_marked(job->program, job->program->sides[goal->side], marks);
    }
    cm_release(marks);
}

static void *carve(char **room, size_t size)
{
    void *part = *room;
    *room += (size + 63) / 64 * 64;
    return part;
}

static void list_own_goals(struct cm_job *job)
{
    job->first_goals = CM_NEW(uint32_t, job->program->site_count);
    for (size_t i = 0; i < job->function_count; i++)
        add_goals(job, &job->program->functions[job->functions[i]]);
    job->own_goal_count = job->goals.count;
}

const struct cm_regime *cm_regime_of(const struct cm_job *job)
{
    static const struct cm_regime usual = {.patience = CM_ENTRY_PATIENCE},
                                  hazards = {CM_HAZARD_PATIENCE, CM_HAZARD_EXPLORATION,
                                             CM_WATCHED_PROBE_LIMIT, cm_call_was_sound};
    return job->criterion == CM_FOR_HAZARDS ? &hazards : &usual;
}

/* Of a mapping, only the pages that are used take memory. */
void cm_job_prepare_base(struct cm_job *base)
{
    size_t sides = base->program->side_count;
    base->functions = base->criterion == CM_FOR_HAZARDS
                          ? cm_effects_reach(base->program, base->entry, &base->function_count)
                          : cm_program_goals(base->program, base->entry, base->options->scope,
                                             &base->function_count);
    base->own_function_count = base->function_count;
    list_own_goals(base);
    char *room = cm_allocate_shared(2 * (size_t)CM_PACKED_ROOM + 2 * sides + 1024);
    base->current = carve(&room, CM_PACKED_ROOM);
    base->side_states = carve(&room, sides);
    base->given_up = carve(&room, sides);
    base->packed = carve(&room, CM_PACKED_ROOM);
}

struct cm_job *cm_job_new(const struct cm_job *base, struct cm_shape shape,
                          const enum cm_goal_status *statuses)
{
    struct cm_job *job = cm_duplicate(base, sizeof *base);
    job->shape = shape;
    job->functions = cm_duplicate(base->functions, base->function_count * sizeof *base->functions);
    job->goals = (struct cm_goal_list){0};
    list_own_goals(job);
    job->is_idle = CM_NEW(bool, job->own_goal_count);
    demote_met_goals(job, statuses);
    if (!cm_job_is_direct(job))
        add_way_from_caller(job);
    add_steps(job, true);
    job->near_goal_count = job->goals.count;
    add_steps(job, false);
    add_other_callees(job);

    size_t efforts = job->goals.count * sizeof *job->efforts;
    char *room = cm_allocate_shared(sizeof *job->shared + efforts + 128);
    job->shared = carve(&room, sizeof *job->shared);
    job->efforts = carve(&room, efforts);
    job->leads = CM_NEW(struct cm_seed, job->goals.count);
    job->shared->probe_limit = cm_regime_of(job)->probe_limit;
    if (!job->shared->probe_limit)
        job->shared->probe_limit = shape.is_plain ? CM_FIRST_PROBE_LIMIT : CM_SCENE_PROBE_LIMIT;
    return job;
}

bool cm_job_is_complete(const struct cm_job *job)
{
    for (uint32_t i = 0; i < job->own_goal_count; i++)
        if (cm_is_wanted(job, i) && job->efforts[i].status != CM_GOAL_MET)
            return false;
    return job->shared->has_input;
}

void cm_job_add_cutoff(struct cm_job *job, struct cm_cutoff cutoff)
{
    struct cm_shared *shared = job->shared;
    if (shared->cutoff_count >= CM_MOST_CUTOFFS)
        return;
    for (uint32_t i = 0; i < shared->cutoff_count; i++)
        if (shared->cutoffs[i].side == cutoff.side)
            return;
    shared->cutoffs[shared->cutoff_count++] = cutoff;
}

bool cm_job_is_out_of_budget(const struct cm_job *job)
{
    return job->progress->stop || (job->last_call && job->progress->calls >= job->last_call) ||
           (job->options->seconds > 0 && cm_now() >= job->deadline);
}
