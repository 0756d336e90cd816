#include "rt/search/runner.h"

#include "rt/common/clock.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/exec/heap.h"
#include "rt/exec/tape.h"
#include "rt/exec/watch.h"
#include "rt/exec/worker.h"
#include "rt/goal/hazard.h"
#include "rt/program/effects.h"
#include "rt/search/cutoff.h"

static struct cm_runner the_runner;

/* ---- Static variables, which are reset so that each call starts as a trial does ---- */

static void add_state(struct cm_runner *runner, struct cm_span span, size_t *room)
{
    for (size_t i = 0; i < runner->state_count; i++)
        if (runner->state[i].address == span.address)
            return;
    if (span.size <= *room) {
        *room -= span.size;
        CM_APPEND(runner->state, runner->state_count, span);
    }
}

static void add_state_of_block(struct cm_runner *runner, const struct cm_block *block, size_t *room)
{
    const struct cm_job *job = runner->job;
    size_t count = 0;
    if (block->role == CM_BLOCK_GLOBAL)
        add_state(runner, (struct cm_span){block->global->address, block->element->size}, room);
    if (block->role != CM_BLOCK_CALL && !block->function)
        return;
    uint32_t *functions = cm_effects_reach(job->program, cm_called_by(block, job->entry), &count);
    for (size_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < job->program->functions[functions[i]].state_count; j++)
            add_state(runner, job->program->functions[functions[i]].state[j], room);
    cm_release(functions);
}

/* A scenario is about its state, and so cannot do without a reset. */
static void save_state(struct cm_runner *runner)
{
    const struct cm_job *job = runner->job;
    size_t total = 0, room = CM_LARGE_STATE;
    for (uint32_t i = 0; i < job->shape.layout.block_count; i++)
        add_state_of_block(runner, &job->shape.layout.blocks[i], &room);
    if (CM_LARGE_STATE - room > CM_SMALL_STATE && !job->shared->resets_large_state &&
        job->shape.is_plain)
        runner->state_count = 0;
    for (size_t i = 0; i < runner->state_count; i++) {
        runner->fresh_state = cm_resize(runner->fresh_state, total + runner->state[i].size, 1);
        memcpy(runner->fresh_state + total, runner->state[i].address, runner->state[i].size);
        total += runner->state[i].size;
    }
    runner->call_work += total / CM_BYTES_PER_WORK;
}

static void reset_state(const struct cm_runner *runner)
{
    const unsigned char *fresh = runner->fresh_state;
    for (size_t i = 0; i < runner->state_count; fresh += runner->state[i++].size)
        memcpy(runner->state[i].address, fresh, runner->state[i].size);
}

/* ---- Loop counts ---- */

static void find_loop_counts(struct cm_runner *runner)
{
    const struct cm_shared *shared = runner->job->shared;
    const struct cm_space *space = runner->space;
    while (runner->loop_count_count < shared->loop_count_count &&
           runner->loop_count_count < CM_MOST_LOOP_COUNTS) {
        const struct cm_loop_count *count = &shared->loop_counts[runner->loop_count_count];
        const struct cm_variable *found = space->variables;
        for (uint32_t i = 0; i < space->variable_count; i++)
            if (space->variables[i].block == count->block &&
                space->variables[i].offset - space->offsets[count->block] == count->offset)
                found = &space->variables[i];
        runner->loop_counts[runner->loop_count_count++] = found;
    }
}

void cm_runner_add_loop_count(struct cm_runner *runner, const struct cm_variable *variable,
                              double limit)
{
    struct cm_shared *shared = runner->job->shared;
    if (shared->loop_count_count < CM_MOST_LOOP_COUNTS)
        shared->loop_counts[shared->loop_count_count++] = (struct cm_loop_count){
            variable->block, variable->offset - runner->space->offsets[variable->block], limit};
    find_loop_counts(runner);
}

bool cm_runner_has_huge_count(const struct cm_runner *runner, const unsigned char *point)
{
    for (uint32_t i = 0; i < runner->loop_count_count; i++)
        if (cm_abs(cm_get_real(runner->loop_counts[i], point)) >=
            runner->job->shared->loop_counts[i].limit)
            return true;
    return false;
}

/* ---- Calls ---- */

static void *allocate_result(const struct cm_type *type)
{
    uintptr_t alignment = type && type->alignment ? type->alignment : 1;
    uintptr_t room = (uintptr_t)cm_allocate((type ? type->size : 0) + alignment, 1);
    return (void *)((room + alignment - 1) / alignment * alignment);
}

static void set_scene(struct cm_runner *runner)
{
    const struct cm_job *job = runner->job;
    const struct cm_input *layout = &job->shape.layout;
    runner->is_halted = !cm_place_blocks(layout, runner->ends);
    runner->view = (struct cm_input){
        cm_duplicate(layout->blocks, layout->block_count * sizeof *layout->blocks),
        layout->block_count};
    for (uint32_t i = 0; i < layout->block_count; i++) {
        runner->ends[i] +=
            cm_block_is_placed(&layout->blocks[i]) ? cm_block_size(&layout->blocks[i]) : 0;
        runner->view.blocks[i].bytes = job->current + job->space.offsets[i];
    }
    runner->scene = (struct cm_scene){&runner->view, job->entry, runner->addresses,
                                      .is_plain = job->shape.is_plain};
    cm_scene_prepare(&runner->scene, cm_allocate(cm_scene_room(layout, job->entry), 1));
    runner->call_work += job->shape.is_plain ? 0 : layout->block_count / CM_BLOCKS_PER_WORK;
}

struct cm_runner *cm_runner_begin(struct cm_job *job)
{
    struct cm_runner *runner = &the_runner;
    const uint64_t seeds[] = {job->options->seed, job->shared->generation +
                                                      ((uint64_t)job->shared->shape_number << 32)};
    *runner = (struct cm_runner){
        .job = job,
        .space = &job->space,
        .random = {cm_hash_more(cm_hash(seeds, sizeof seeds), job->entry->symbol,
                                strlen(job->entry->symbol))},
        .minimize = job->options->local == CM_LOCAL_AVM ? cm_avm : cm_powell,
        .work = job->shared->work,
        .probe_limit = job->shared->probe_limit,
        .call = {job->shape.called, job->current,
                 allocate_result(job->shape.called->signature->result)},
        .call_work = 1 + job->space.point_size / CM_BYTES_PER_WORK,
        .next_wear_check = job->shared->work + CM_WEAR_WORK,
        .last_call = job->last_call ? job->last_call : UINT64_MAX,
    };
    if (job->shape.layout.block_count > 1 || !job->shape.is_plain || cm_watching.is_on)
        set_scene(runner);
    save_state(runner);
    find_loop_counts(runner);
    cm_cutoffs_install(job);
    runner->resumed = cm_now();
    return runner;
}

/* A buffer that is shorter than the layout allows still ends at its guard page. */
static void place_point(struct cm_runner *runner, const unsigned char *point)
{
    const struct cm_space *space = runner->space;
    struct cm_block *blocks = runner->view.blocks;
    for (uint32_t i = 0; i < runner->view.block_count; i++) {
        struct cm_block *block = &blocks[i];
        uint64_t length = cm_point_length(space, point, i);
        bool is_there =
            length != CM_NULL_LENGTH &&
            (block->parent == CM_NONE || block->offset < cm_block_size(&blocks[block->parent]));
        block->length = is_there ? length : 0;
        runner->addresses[i] =
            !is_there ? NULL
                      : runner->ends[i] - (cm_block_is_placed(block) ? cm_block_size(block) : 0);
    }
}

/* A scene that never makes its target's call is of no use. A steered call may give back a status
 * that no real one does with those results. */
static enum cm_outcome perform(struct cm_runner *runner, bool is_steered)
{
    struct cm_scene *scene = &runner->scene;
    place_point(runner, runner->job->current);
    enum cm_outcome outcome = cm_watch_perform(scene, &runner->call);
    if (runner->job->criterion == CM_FOR_HAZARDS) {
        if (!is_steered)
            cm_statuses_learn(&cm_watching.log);
        runner->work += cm_watching.operation_count / CM_OPERATIONS_PER_WORK;
    }
    if (scene->is_plain)
        return outcome;
    runner->work += cm_heap_traffic() / CM_BYTES_PER_WORK + cm_tapes_traffic() / CM_PROBES_PER_WORK;
    return outcome == CM_RETURNED && !scene->steps[runner->job->shape.target].calls ? CM_REJECTED
                                                                                    : outcome;
}

void cm_runner_restart_if_affordable(struct cm_runner *runner)
{
    struct cm_shared *shared = runner->job->shared;
    if (!runner->wants_restart && shared->restarts < CM_RETRIES + runner->work / CM_WEAR_WORK &&
        shared->resume_work * CM_RESUME_SHARE <= runner->work) {
        shared->restarts++;
        runner->wants_restart = true;
    }
}

static void check_budget(struct cm_runner *runner)
{
    runner->next_check = runner->work + CM_CHECK_WORK;
    runner->job->shared->work = runner->work;
    runner->is_halted |= cm_job_is_out_of_budget(runner->job);
    if (runner->work >= runner->next_wear_check) {
        runner->next_wear_check = runner->work + CM_WEAR_WORK;
        if (cm_process_needs_restart())
            cm_runner_restart_if_affordable(runner);
    }
}

static void note_overrun(struct cm_runner *runner)
{
    struct cm_overrun overrun = runner->call.overrun;
    if (overrun.block == CM_NONE)
        return;
    uint64_t *least = &runner->overruns[overrun.block];
    if (*least == 0 || overrun.length < *least)
        *least = overrun.length;
}

static void account_for_fault(struct cm_runner *runner, enum cm_outcome outcome)
{
    runner->was_cut_off = cm_cutoff_has_fired();
    if (outcome == CM_OVERRUN)
        note_overrun(runner);
    if (outcome == CM_REJECTED || (outcome == CM_CUT && !runner->is_too_long))
        return;
    runner->faults++;
    runner->work += runner->was_cut_off    ? CM_CUTOFF_WORK
                    : outcome == CM_MEMORY ? CM_WEAR_WORK
                    : outcome == CM_ABORT  ? CM_ABORT_WORK
                                           : CM_FAULT_WORK;
}

enum cm_outcome cm_run(struct cm_runner *runner, const struct cm_observer *observer,
                       const unsigned char *point)
{
    struct cm_job *job = runner->job;
    runner->probes = 0;
    runner->last_count = 0;
    runner->is_too_long = runner->was_cut_off = runner->has_huge_count = false;
    if (runner->is_halted) {
        runner->call.distance = CM_INFINITY;
        return CM_CUT;
    }
    cm_point_copy(runner->space, job->current, point);
    if (runner->state_count)
        reset_state(runner);
    runner->is_halted = ++job->progress->calls >= runner->last_call;
    cm_trace_observe(observer);
    enum cm_outcome outcome =
        runner->view.blocks ? perform(runner, observer->steer) : cm_call(&runner->call);
    if (outcome != CM_RETURNED)
        account_for_fault(runner, outcome);
    runner->work += runner->call_work + runner->probes / CM_PROBES_PER_WORK;
    if (runner->work >= runner->next_check)
        check_budget(runner);
    return outcome;
}

/* The lowest side stands for the loop, wherever in it the count ran out. */
static uint32_t side_of_loop(const struct cm_program *program, const struct cm_event *events,
                             size_t count)
{
    const struct cm_event *lowest = events;
    for (size_t i = 1; i < count; i++)
        lowest = events[i].tag < lowest->tag ? &events[i] : lowest;
    return cm_side_taken(program, lowest->tag, lowest->left);
}

/* A huge count is not waited for, unless a call as long has been seen to end. Nor is a loop that
 * has hung once and has never ended. */
void cm_runner_check_length(struct cm_runner *runner, const struct cm_event *events, size_t count)
{
    const struct cm_job *job = runner->job;
    runner->has_huge_count = runner->probe_limit <= CM_STALL_PROBE_LIMIT &&
                             cm_runner_has_huge_count(runner, job->current);
    if (!runner->has_huge_count && runner->probes >= runner->probe_limit)
        runner->has_cut_calls |= job->shared->probe_limit < CM_STALL_PROBE_LIMIT;
    else if (!runner->has_huge_count &&
             job->side_states[cm_side_taken(job->program, events->tag, events->left)] !=
                 CM_SIDE_FATAL)
        return;
    runner->loop = side_of_loop(job->program, events, count);
    runner->is_too_long = true;
    cm_leave(CM_CUT);
}

bool cm_runner_allow_longer_calls(struct cm_runner *runner)
{
    if (!runner->has_cut_calls)
        return false;
    runner->has_cut_calls = false;
    runner->job->shared->probe_limit *= 8;
    return true;
}

/* ---- Longer buffers ---- */

static bool want_length(struct cm_runner *runner, uint32_t block, uint64_t needed, uint64_t longest)
{
    const struct cm_input *layout = runner->space->layout;
    uint64_t limit = cm_layout_longest(layout, block), length = layout->blocks[block].length;
    limit = limit < longest ? limit : longest;
    if (needed <= length || needed > limit)
        return false;
    for (length *= length < CM_FREE_GROWTH ? 2 : 4; length < needed;)
        length *= 2;
    runner->job->shared->wanted_lengths[block] = length < limit ? length : limit;
    runner->wants_restart = true;
    return true;
}

bool cm_runner_grow(struct cm_runner *runner, uint64_t longest)
{
    bool grows = false;
    for (uint32_t i = 1; i < runner->space->layout->block_count; i++)
        grows |= want_length(runner, i, runner->overruns[i], longest);
    return grows;
}

bool cm_runner_grow_for_call(struct cm_runner *runner)
{
    struct cm_overrun overrun = runner->call.overrun;
    return overrun.block != CM_NONE &&
           want_length(runner, overrun.block, overrun.length, CM_LONGEST_BUFFER);
}
