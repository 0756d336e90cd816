/* An engine's calls that go wrong: which are new, and so await a trial. */
#include "rt/search/runner.h"

#include "rt/common/memory.h"
#include "rt/search/cutoff.h"

struct cm_fault cm_runner_fault(const struct cm_runner *runner, enum cm_outcome outcome)
{
    const struct cm_job *job = runner->job;
    if (runner->is_too_long)
        return (struct cm_fault){CM_HANG, {runner->loop, CM_NONE}};
    bool has_stopped = outcome == CM_ABORT || outcome == CM_EXIT;
    uint32_t tail[CM_TAIL_SIZE];
    size_t most = has_stopped ? CM_TAIL_SIZE : 1;
    size_t count = runner->last_count < most ? runner->last_count : most;
    const struct cm_event *events = runner->last_events + runner->last_count - count;
    for (size_t i = 0; i < count; i++)
        tail[i] = cm_side_taken(job->program, events[i].tag, events[i].left);
    const struct cm_function *called =
        runner->view.blocks ? runner->scene.steps[runner->scene.current].function : job->entry;
    if (has_stopped)
        return (struct cm_fault){outcome, cm_graph_stop(job->graph, called, tail, count)};
    return (struct cm_fault){outcome, {count ? tail[0] : CM_NONE, CM_NONE}};
}

static struct cm_fault *known_fault(struct cm_shared *shared, struct cm_fault fault)
{
    for (uint32_t i = 0; i < shared->fault_count && i < CM_MOST_FAULTS; i++)
        if (cm_is_same_fault(shared->faults[i], fault))
            return &shared->faults[i];
    return NULL;
}

static void cut_off_dead_end(struct cm_job *job, struct cm_fault fault)
{
    if ((fault.outcome == CM_ABORT || fault.outcome == CM_EXIT) && fault.place.side != CM_NONE &&
        job->graph->is_dead_end[fault.place.side]) {
        cm_job_add_cutoff(job, (struct cm_cutoff){fault.place.side, fault.outcome});
        cm_cutoffs_install(job);
    }
}

/* Another entry's finding needs a trial only if it would be costly to meet again. */
static bool needs_trial(const struct cm_runner *runner, struct cm_fault fault)
{
    const struct cm_job *job = runner->job;
    if (job->criterion != CM_FOR_BRANCHES)
        return fault.outcome == CM_MEMORY || fault.outcome == CM_HANG;
    return fault.outcome == CM_MEMORY ||
           cm_job_owns_fault(job, fault.place.side, runner->scene.current == job->shape.target);
}

void cm_runner_note_fault(struct cm_runner *runner, enum cm_outcome outcome,
                          const unsigned char *point)
{
    struct cm_shared *shared = runner->job->shared;
    if (runner->has_huge_count || (!runner->is_too_long && !cm_is_finding(outcome)))
        return;
    struct cm_fault fault = cm_runner_fault(runner, outcome);
    if (!runner->was_cut_off)
        cut_off_dead_end(runner->job, fault);
    if (!needs_trial(runner, fault) || shared->fault_count >= CM_MOST_FAULTS ||
        runner->pending_count == CM_COUNT(runner->pending) || known_fault(shared, fault))
        return;
    shared->faults[shared->fault_count++] = fault;
    runner->pending[runner->pending_count++] = (struct cm_pending_fault){
        cm_duplicate(point, runner->space->point_size), fault, runner->probes};
}

/* Another call that ends there may still be a finding. */
static void allow_retry(struct cm_runner *runner, const struct cm_pending_fault *pending)
{
    struct cm_shared *shared = runner->job->shared;
    struct cm_fault *known = known_fault(shared, pending->fault);
    if (known && shared->retries < CM_RETRIES) {
        shared->retries++;
        *known = shared->faults[--shared->fault_count];
    }
}

void cm_runner_drop_fault(struct cm_runner *runner, unsigned number)
{
    allow_retry(runner, &runner->pending[number]);
    cm_release(runner->pending[number].point);
    runner->pending[number] = runner->pending[--runner->pending_count];
}

void cm_runner_confirm_faults(struct cm_runner *runner)
{
    const struct cm_shared *shared = runner->job->shared;
    while (runner->pending_count && !runner->job->progress->stop) {
        struct cm_pending_fault *fault = &runner->pending[--runner->pending_count];
        /* A later round only wanted to learn its loop count. */
        if (runner->job->criterion != CM_FOR_BRANCHES && fault->fault.outcome == CM_HANG) {
            cm_release(fault->point);
            continue;
        }
        cm_runner_propose(runner, fault->point, false);
        /* A restart has the memory back. */
        runner->wants_restart |= shared->outcome == CM_MEMORY;
        if (!cm_is_finding(shared->outcome))
            allow_retry(runner, fault);
        /* An earlier call is to blame, and may have done more harm. */
        if (shared->outcome == CM_RETURNED && fault->fault.outcome != CM_HANG)
            cm_runner_restart_if_affordable(runner);
        cm_release(fault->point);
    }
}
