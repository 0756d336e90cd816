#include "rt/search/rounds.h"

#include "rt/common/clock.h"
#include "rt/common/memory.h"
#include "rt/exec/watch.h"
#include "rt/exec/worker.h"

void cm_round_begin(const struct cm_first_round *first, enum cm_criterion criterion,
                    const struct cm_judge *judge, const struct cm_search_options *options,
                    struct cm_session *session)
{
    const struct cm_job *earlier = &first->session->base;
    struct cm_job base = {
        earlier->program,
        earlier->graph,
        earlier->entry,
        options,
        earlier->progress,
        criterion,
        .deadline = options->seconds > 0 ? cm_now() + options->seconds : CM_INFINITY,
        .last_call = options->calls ? earlier->progress->calls + options->calls : 0};
    *session = (struct cm_session){first->session->listener, judge, base, first->session->setting,
                                   .has_input = true};
    cm_session_prepare(session);
    memcpy(session->base.side_states, earlier->side_states, earlier->program->side_count);
    uint64_t most_probes = cm_regime_of(&base)->probe_limit;
    for (size_t i = 0; i < first->session->seed_count; i++) {
        const struct cm_seed *seed = &first->session->seeds[i];
        if (most_probes && seed->probes > most_probes)
            continue;
        cm_session_add_seed(session, &seed->input, seed->probes);
        cm_domain_clamp(&session->seeds[session->seed_count - 1].input, base.entry,
                        &options->domain);
    }
}

/* The process of trials has to start again with the records as they then are. */
void cm_round_watch(const struct cm_session *session, bool is_on)
{
    cm_persistent_end();
    cm_watch_entry(session->base.program, is_on ? session->base.entry : NULL,
                   session->base.criterion == CM_FOR_HAZARDS);
    cm_persistent_begin();
}

/* A hazard belongs to the function that the user calls. The first shape is the most honest. */
static const struct cm_job *choose_shape(const struct cm_first_round *first,
                                         const struct cm_session *session, bool *is_used)
{
    size_t best = SIZE_MAX;
    bool has_begun = memchr(is_used, true, first->job_count);
    for (size_t i = 0; i < first->job_count; i++) {
        const struct cm_job *job = first->jobs[i];
        if (is_used[i] || (session->base.criterion == CM_FOR_HAZARDS && !cm_job_is_direct(job)))
            continue;
        if (best == SIZE_MAX ? !has_begun || job->gains
                             : has_begun && job->gains > first->jobs[best]->gains)
            best = i;
    }
    if (best == SIZE_MAX)
        return NULL;
    is_used[best] = true;
    return first->jobs[best];
}

/* The layout is the same, so what is known of endless calls still holds. */
static void inherit_limits(struct cm_shared *shared, const struct cm_shared *earlier)
{
    shared->cutoff_count = earlier->cutoff_count;
    shared->loop_count_count = earlier->loop_count_count;
    shared->fault_count = earlier->fault_count;
    memcpy(shared->cutoffs, earlier->cutoffs, sizeof shared->cutoffs);
    memcpy(shared->loop_counts, earlier->loop_counts, sizeof shared->loop_counts);
    memcpy(shared->faults, earlier->faults, sizeof shared->faults);
}

double cm_round_run(const struct cm_first_round *first, struct cm_session *session, unsigned haste)
{
    bool *is_used = CM_NEW(bool, first->job_count);
    const struct cm_job *earlier;
    double seconds = 0;
    for (unsigned i = 0; i < CM_LATER_SHAPES && (earlier = choose_shape(first, session, is_used));
         i++) {
        struct cm_shape shape = earlier->shape;
        shape.layout = cm_input_copy(&shape.layout);
        struct cm_job *job = cm_session_add_job(session, shape, NULL, 0);
        inherit_limits(job->shared, earlier->shared);
        job->haste = i == 0 ? haste : CM_HASTE;
        job->spends_budget =
            first->job_count == 1 && (job->options->calls || job->options->seconds > 0);
        cm_session_run(session, job);
        for (uint32_t goal = 0; goal < job->own_goal_count; goal++)
            if (job->efforts[goal].status == CM_GOAL_MET_ALREADY)
                session->statuses[goal] = CM_GOAL_MET;
        seconds += job->shared->engine_seconds;
    }
    cm_release(is_used);
    return seconds;
}
