/* The rounds for MC/DC and for boundaries. A trial measures each goal's distance, and an input is
 * kept if it is the nearest yet to the goal that its engine names. */
#include "rt/search/rounds.h"

#include "rt/common/memory.h"

static struct {
    const struct cm_job *base;
    double *measured; /* by goal, in shared memory */
    double *nearest;  /* the same, of all inputs that are kept */
} scores;

static void measure(const struct cm_event *events, size_t count)
{
    const struct cm_job *base = scores.base;
    for (const struct cm_event *event = events; event < events + count; event++) {
        uint32_t site = cm_tag_site(event->tag);
        for (uint32_t i = base->first_goals[site] - 1; cm_is_at(base, i, site); i++)
            if (base->goals.items[i].is_reported) {
                struct cm_visit visit = cm_visit_of(base->program, events, event);
                scores.measured[i] =
                    cm_min(scores.measured[i], cm_goal_distance(&base->goals.items[i], &visit));
            }
    }
}

static bool run_measured(const struct cm_input *input, struct cm_trial *trial)
{
    const struct cm_job *base = scores.base;
    for (uint32_t i = 0; i < base->own_goal_count; i++)
        scores.measured[i] = CM_INFINITY;
    cm_trial_witness(base->program, base->entry, input, &(struct cm_witness){.see = measure},
                     trial);
    return trial->outcome == CM_RETURNED;
}

/* Returns whether the input is the nearest to any goal. Only an engine can tell of an effect. */
static bool credit(struct cm_session *session)
{
    bool adds = false;
    for (uint32_t i = 0; i < session->base.own_goal_count; i++) {
        if (!(scores.measured[i] < scores.nearest[i]))
            continue;
        adds = true;
        scores.nearest[i] = scores.measured[i];
        if (scores.nearest[i] == 0)
            session->statuses[i] = session->base.goals.items[i].kind->needs_effect
                                       ? CM_GOAL_MET_BY_FINDING
                                       : CM_GOAL_MET;
    }
    return adds;
}

static bool is_promising(struct cm_session *session, const struct cm_input *input,
                         const struct cm_trial *trial)
{
    (void)session, (void)input;
    return trial->outcome == CM_RETURNED;
}

static bool decide(struct cm_session *session, struct cm_job *job, const struct cm_input *input,
                   uint32_t start, struct cm_trial trial)
{
    uint32_t goal = job ? job->shared->claimed_goal - 1 : CM_NONE;
    (void)start;
    if (job && trial.costly_side != CM_NONE)
        cm_job_add_cutoff(job, (struct cm_cutoff){trial.costly_side, CM_CUT});
    if (trial.outcome != CM_RETURNED || (job && goal >= session->base.own_goal_count) ||
        !run_measured(input, &trial))
        return false;
    if (!job)
        return credit(session);
    bool is_met = job->shared->expects_return && scores.measured[goal] == 0 &&
                  session->statuses[goal] != CM_GOAL_MET;
    if (!is_met && !(scores.measured[goal] < scores.nearest[goal]))
        return false;
    credit(session);
    if (is_met)
        session->statuses[goal] = CM_GOAL_MET;
    session->listener->found(session->listener->context,
                             &(struct cm_discovery){input,
                                                    &trial,
                                                    {CM_NONE, CM_NONE},
                                                    .criterion = session->base.criterion,
                                                    .start = CM_NONE});
    return true;
}

double cm_search_closest(const struct cm_first_round *first, enum cm_criterion criterion)
{
    static const struct cm_judge judge = {is_promising, decide};
    struct cm_search_options options = *first->session->base.options;
    struct cm_session session;
    struct cm_trial trial;
    options.engine = CM_ENGINE_DEFAULT;
    cm_round_begin(first, criterion, &judge, &options, &session);
    if (!cm_session_has_pending(&session))
        return 0;
    scores.base = &session.base;
    scores.measured = cm_allocate_shared(session.base.own_goal_count * sizeof(double));
    scores.nearest = CM_NEW(double, session.base.own_goal_count);
    for (uint32_t i = 0; i < session.base.own_goal_count; i++)
        scores.nearest[i] = CM_INFINITY;
    for (size_t i = 0; i < first->session->kept_count && !session.base.progress->stop; i++)
        if (run_measured(&first->session->kept[i], &trial))
            credit(&session);
    cm_session_start(&session, first->assignment->starts, first->assignment->start_count);
    cm_round_watch(&session, criterion == CM_FOR_BOUNDARIES);
    double seconds =
        cm_round_run(first, &session, criterion == CM_FOR_BOUNDARIES ? CM_BOUNDARY_HASTE : 1);
    cm_round_watch(&session, false);
    return seconds;
}
