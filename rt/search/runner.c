#include "rt/search/runner.h"

#include "rt/base/clock.h"
#include "rt/base/hash.h"
#include "rt/base/memory.h"
#include "rt/exec/worker.h"
#include "rt/search/space/layout.h"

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

static void save_state(struct cm_runner *runner)
{
    const struct cm_job *job = runner->job;
    size_t count, total = 0, room = CM_LARGE_STATE;
    uint32_t *functions = cm_program_reach(job->program, job->entry, false, &count);
    for (size_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < job->program->functions[functions[i]].state_count; j++)
            add_state(runner, job->program->functions[functions[i]].state[j], &room);
    cm_release(functions);
    if (CM_LARGE_STATE - room > CM_SMALL_STATE && !job->ledger->resets_large_state)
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

/* ---- Calls ---- */

static void *allocate_result(const struct cm_type *type)
{
    uintptr_t alignment = type && type->alignment ? type->alignment : 1;
    uintptr_t room = (uintptr_t)cm_allocate((type ? type->size : 0) + alignment, 1);
    return (void *)((room + alignment - 1) / alignment * alignment);
}

struct cm_runner *cm_runner_begin(struct cm_job *job)
{
    struct cm_runner *runner = &the_runner;
    const uint64_t seeds[] = {job->options->seed, job->ledger->generation};
    *runner = (struct cm_runner){
        .job = job,
        .space = &job->space,
        .random = {cm_hash_more(cm_hash(seeds, sizeof seeds), job->entry->symbol,
                                strlen(job->entry->symbol))},
        .minimize = job->options->local == CM_LOCAL_AVM ? cm_avm : cm_powell,
        .work = job->ledger->work,
        .probe_limit = job->ledger->probe_limit,
        .call = {job->entry, job->current, allocate_result(job->entry->signature->result)},
        .call_work = 1 + job->space.point_size / CM_BYTES_PER_WORK,
        .next_wear_check = job->ledger->work + CM_WEAR_WORK,
        .last_call = job->options->calls ? job->options->calls : UINT64_MAX,
    };
    if (job->layout.block_count > 1)
        runner->is_halted = !cm_place_blocks(&job->layout, runner->ends);
    for (uint32_t i = 0; i < job->layout.block_count && runner->ends[i]; i++)
        runner->ends[i] += cm_block_size(&job->layout.blocks[i]);
    save_state(runner);
    runner->resumed = cm_now();
    return runner;
}

static void pause_clock(struct cm_runner *runner)
{
    runner->job->ledger->engine_seconds += cm_now() - runner->resumed;
    runner->job->ledger->work = runner->work;
}

/* A buffer that is shorter than the layout allows still ends at its guard page. */
static void fill_buffers(struct cm_runner *runner, const unsigned char *point)
{
    const struct cm_space *space = runner->space;
    for (uint32_t i = 0; i < space->layout->block_count; i++) {
        const struct cm_block *block = &space->layout->blocks[i];
        uint64_t length = cm_point_length(space, point, i);
        unsigned char *parent = i ? runner->addresses[block->parent] : NULL;
        runner->addresses[i] = NULL;
        if (i && (length == CM_NULL_LENGTH || !parent ||
                  parent + block->offset >= runner->ends[block->parent]))
            continue;
        runner->addresses[i] = runner->ends[i] - length * block->element->size;
        memcpy(runner->addresses[i], point + space->offsets[i], length * block->element->size);
        if (parent)
            memcpy(parent + block->offset, &runner->addresses[i], sizeof(void *));
    }
    runner->call.arguments = runner->addresses[0];
}

/* A successor is not free, and code that always leaks would ask for ever. */
static void renew(struct cm_runner *runner)
{
    struct cm_ledger *ledger = runner->job->ledger;
    if (!runner->wants_successor && ledger->renewals < CM_RETRIES + runner->work / CM_WEAR_WORK &&
        ledger->catch_up_work * CM_CATCH_UP_SHARE <= runner->work) {
        ledger->renewals++;
        runner->wants_successor = true;
    }
}

static void check_budget(struct cm_runner *runner)
{
    runner->next_check = runner->work + CM_CHECK_WORK;
    runner->job->ledger->work = runner->work;
    runner->is_halted |= cm_job_is_out_of_budget(runner->job);
    if (runner->work >= runner->next_wear_check) {
        runner->next_wear_check = runner->work + CM_WEAR_WORK;
        if (cm_process_is_worn())
            renew(runner);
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
    if (outcome == CM_OVERRUN)
        note_overrun(runner);
    if (outcome == CM_REJECTED || (outcome == CM_CUT && !runner->is_too_long))
        return;
    runner->faults++;
    runner->work += outcome == CM_MEMORY  ? CM_WEAR_WORK
                    : outcome == CM_ABORT ? CM_ABORT_WORK
                                          : CM_FAULT_WORK;
}

enum cm_outcome cm_run(struct cm_runner *runner, const struct cm_observer *observer,
                       const unsigned char *point)
{
    struct cm_job *job = runner->job;
    runner->probes = 0;
    runner->place = 0;
    runner->is_too_long = false;
    if (runner->is_halted) {
        runner->call.distance = CM_INFINITY;
        return CM_CUT;
    }
    cm_point_copy(runner->space, job->current, point);
    if (runner->ends[0])
        fill_buffers(runner, point);
    if (runner->state_count)
        reset_state(runner);
    runner->is_halted = ++job->progress->calls >= runner->last_call;
    cm_trace_observe(observer);
    enum cm_outcome outcome = cm_call(&runner->call);
    if (outcome != CM_RETURNED)
        account_for_fault(runner, outcome);
    runner->work += runner->call_work + runner->probes / CM_PROBES_PER_WORK;
    if (runner->work >= runner->next_check)
        check_budget(runner);
    return outcome;
}

void cm_runner_check_length(struct cm_runner *runner, const struct cm_event *events, size_t count)
{
    const struct cm_job *job = runner->job;
    uint32_t lowest = events[0].tag;
    if (runner->probes < runner->probe_limit) {
        /* A loop that has hung once and has never ended is not worth waiting for. */
        uint32_t side = cm_side_taken(job->program, lowest, events[0].left);
        if (job->side_states[side] != CM_SIDE_FATAL)
            return;
    } else {
        runner->has_cut_calls |= runner->job->ledger->probe_limit < CM_STALL_PROBE_LIMIT;
    }
    /* The lowest tag stands for the loop, wherever in it the count ran out. */
    for (size_t i = 1; i < count; i++)
        lowest = events[i].tag < lowest ? events[i].tag : lowest;
    runner->place = lowest + 1;
    runner->is_too_long = true;
    cm_leave(CM_CUT);
}

bool cm_runner_allow_longer_calls(struct cm_runner *runner)
{
    if (!runner->has_cut_calls)
        return false;
    runner->has_cut_calls = false;
    runner->job->ledger->probe_limit *= 8;
    return true;
}

bool cm_runner_keep_out(const struct cm_event *event)
{
    const struct cm_job *job = the_runner.job;
    if (job->side_states[cm_side_taken(job->program, event->tag, event->left)] & CM_SIDE_BARRED)
        cm_leave(CM_CUT);
    return event->tag & 1;
}

/* ---- The line to the session ---- */

static void ask(struct cm_runner *runner, enum cm_request request, struct cm_text *packed)
{
    struct cm_job *job = runner->job;
    memcpy(job->packed, packed->bytes, packed->size);
    job->ledger->packed_size = packed->size;
    job->ledger->request = request;
    runner->work += packed->size / CM_BYTES_PER_WORK * 4;
    cm_text_truncate(packed, 0);
    pause_clock(runner);
    cm_child_ask();
    runner->resumed = cm_now();
}

static void pack(const struct cm_runner *runner, const unsigned char *point, struct cm_text *packed)
{
    struct cm_input input = cm_point_to_input(runner->space, point);
    cm_input_pack(&input, packed);
    cm_input_release(&input);
}

void cm_runner_propose(struct cm_runner *runner, const unsigned char *point)
{
    struct cm_text packed = {0};
    pack(runner, point, &packed);
    ask(runner, CM_REQUEST_TRIAL, &packed);
    cm_text_release(&packed);
    runner->work += CM_FORK_WORK + runner->job->ledger->probes / CM_PROBES_PER_WORK;
}

static void flush_leads(struct cm_runner *runner)
{
    if (runner->leads.size)
        ask(runner, CM_REQUEST_LEADS, &runner->leads);
}

void cm_runner_send_lead(struct cm_runner *runner, const unsigned char *point,
                         const struct cm_closest *closest, uint64_t probes)
{
    struct cm_lead_header header = {*closest, probes, 0};
    size_t at = runner->leads.size;
    cm_text_add(&runner->leads, &header, sizeof header);
    pack(runner, point, &runner->leads);
    header.size = runner->leads.size - at - sizeof header;
    memcpy(runner->leads.bytes + at, &header, sizeof header);
    if (runner->leads.size > CM_LEADS_BATCH)
        flush_leads(runner);
}

void cm_runner_end(struct cm_runner *runner)
{
    flush_leads(runner);
    pause_clock(runner);
    runner->job->ledger->is_finished = !runner->wants_successor;
}

/* ---- Calls that went wrong ---- */

void cm_runner_note_fault(struct cm_runner *runner, enum cm_outcome outcome,
                          const unsigned char *point)
{
    if (runner->is_too_long)
        outcome = CM_HANG;
    uint8_t *suspected = &runner->job->suspected[runner->place];
    if (!cm_is_finding(outcome) || *suspected & 1 << outcome ||
        runner->suspect_count == CM_COUNT(runner->suspects))
        return;
    *suspected |= 1 << outcome;
    runner->suspects[runner->suspect_count++] = (struct cm_suspect){
        cm_duplicate(point, runner->space->point_size), outcome, runner->place, runner->probes};
}

/* Another call that ends there may still be a finding. */
static void allow_retry(struct cm_runner *runner, const struct cm_suspect *suspect)
{
    if (runner->job->ledger->retries < CM_RETRIES) {
        runner->job->ledger->retries++;
        runner->job->suspected[suspect->place] &= ~(1 << suspect->outcome);
    }
}

void cm_runner_acquit(struct cm_runner *runner, unsigned number)
{
    allow_retry(runner, &runner->suspects[number]);
    cm_release(runner->suspects[number].point);
    runner->suspects[number] = runner->suspects[--runner->suspect_count];
}

void cm_runner_tidy(struct cm_runner *runner)
{
    const struct cm_ledger *ledger = runner->job->ledger;
    while (runner->suspect_count && !runner->job->progress->stop) {
        struct cm_suspect *suspect = &runner->suspects[--runner->suspect_count];
        cm_runner_propose(runner, suspect->point);
        /* A successor has the memory back. */
        runner->wants_successor |= ledger->outcome == CM_MEMORY;
        if (!cm_is_finding(ledger->outcome))
            allow_retry(runner, suspect);
        /* An earlier call is to blame, and may have done more harm. */
        if (ledger->outcome == CM_RETURNED && suspect->outcome != CM_HANG)
            renew(runner);
        cm_release(suspect->point);
    }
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
    runner->job->ledger->wanted_lengths[block] = length < limit ? length : limit;
    runner->wants_successor = true;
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
