/* The search for an entry's hazards: first among ordinary inputs, and for what has not escaped
 * then, among all finite ones. So a huge input never hides a moderate one. */
#include "rt/search/rounds.h"

#include "rt/common/memory.h"
#include "rt/goal/hazard.h"

/* A hazard that does not escape leaves its goals open for one that does. */
static enum cm_goal_status *status_of(const struct cm_session *session,
                                      const struct cm_mishap *mishap, uint32_t index)
{
    const struct cm_program *program = session->base.program;
    const struct cm_watched_operation *operation = &program->hazards->operations[mishap->operation];
    for (uint32_t site = operation->first_site;
         site < operation->first_site + operation->site_count; site++)
        if (cm_hazard_at(program, site)->kind == mishap->kind && session->base.first_goals[site] &&
            index-- == 0)
            return &session->statuses[session->base.first_goals[site] - 1];
    return NULL;
}

static bool is_promising(struct cm_session *session, const struct cm_input *input,
                         const struct cm_trial *trial)
{
    (void)session, (void)input;
    for (uint32_t i = 0; trial->log && i < trial->log->count; i++)
        if (trial->log->outputs.signature || cm_hazard_is_undefined(trial->log->mishaps[i].kind))
            return true;
    return false;
}

static bool weigh(struct cm_session *session, const struct cm_watch_log *log,
                  struct cm_hazard_discovery *discovery)
{
    const struct cm_job *base = &session->base;
    const struct cm_mishap *mishap = &discovery->mishap;
    enum cm_goal_status *status = status_of(session, mishap, 0);
    if (!status || (*status == CM_GOAL_MET && discovery->start == CM_NONE))
        return false;
    session->further_probes += CM_PROBES_PER_EXPERIMENT * log->probes;
    discovery->escapes =
        cm_hazard_is_undefined(mishap->kind) ||
        (cm_is_silently_wrong(log) &&
         cm_mishap_reaches_caller(base->program, base->entry, discovery->input, log, mishap));
    enum cm_goal_status reached = discovery->escapes ? CM_GOAL_MET : CM_GOAL_MET_BY_FINDING;
    bool is_new = reached > *status;
    if (is_new || discovery->start != CM_NONE)
        session->listener->warned(session->listener->context, discovery);
    for (uint32_t i = 0; is_new && (status = status_of(session, mishap, i)); i++)
        *status = reached;
    return is_new && discovery->escapes;
}

static bool decide(struct cm_session *session, struct cm_job *job, const struct cm_input *input,
                   uint32_t start, struct cm_trial trial)
{
    if (job && trial.costly_side != CM_NONE)
        cm_job_add_cutoff(job, (struct cm_cutoff){trial.costly_side, CM_CUT});
    if (!trial.log || !cm_is_counted_exactly(trial.outcome))
        return false;
    const struct cm_watch_log log = *trial.log;
    bool adds = false;
    cm_statuses_learn(&log);
    for (uint32_t i = 0; i < log.count; i++)
        adds |= weigh(session, &log,
                      &(struct cm_hazard_discovery){input, log.mishaps[i], log.outputs,
                                                    trial.outcome == CM_RETURNED, .start = start});
    return adds;
}

static void learn_statuses(const struct cm_session *session)
{
    for (size_t i = 0; i < session->seed_count && !session->base.progress->stop; i++) {
        struct cm_trial trial;
        if (session->seeds[i].probes > CM_FIRST_PROBE_LIMIT)
            continue;
        cm_trial_run(session->base.program, session->base.entry, &session->seeds[i].input, &trial);
        if (trial.log)
            cm_statuses_learn(trial.log);
    }
}

double cm_search_hazards(const struct cm_first_round *first)
{
    static const struct cm_judge judge = {is_promising, decide};
    const struct cm_job *base = &first->session->base;
    struct cm_search_options options = *base->options;
    struct cm_session session, earlier = {0};
    double seconds = 0;
    options.engine = CM_ENGINE_DEFAULT;
    options.domain.finite = true;
    options.calls = (options.calls + 1) / 2;
    options.seconds /= 2;
    cm_usual_statuses = cm_allocate_shared(sizeof *cm_usual_statuses);
    for (int is_ordinary = 1; is_ordinary >= 0; is_ordinary--, earlier = session) {
        options.domain.prefers_ordinary = is_ordinary;
        cm_round_begin(first, CM_FOR_HAZARDS, &judge, &options, &session);
        if (!is_ordinary)
            session.statuses = earlier.statuses;
        if (!cm_session_has_pending(&session))
            break;
        if (is_ordinary) {
            cm_round_watch(&session, true);
            learn_statuses(&session);
        }
        for (size_t i = session.seed_count; i < earlier.seed_count; i++)
            cm_session_add_seed(&session, &earlier.seeds[i].input, earlier.seeds[i].probes);
        cm_session_start(&session, first->assignment->starts, first->assignment->start_count);
        seconds += cm_round_run(first, &session, CM_HAZARD_HASTE);
    }
    cm_round_watch(&session, false);
    return seconds;
}
