/* What a trial is worth to the search for branches: the goals that it meets, and its finding. */
#include "rt/search/session.h"

#include "rt/common/memory.h"

/* Nothing returns from a dead end. */
static enum cm_goal_status status_after(const struct cm_job *job, const struct cm_goal *goal,
                                        const struct cm_trial *trial)
{
    if (!cm_is_counted_exactly(trial->outcome))
        return CM_GOAL_OPEN;
    return trial->outcome == CM_RETURNED || job->graph->is_dead_end[goal->side]
               ? CM_GOAL_MET
               : CM_GOAL_MET_BY_FINDING;
}

/* Returns whether the trial meets a goal anew, and if `commits` takes note of that. */
static bool credit(struct cm_session *session, const struct cm_trial *trial, bool commits)
{
    const struct cm_job *base = &session->base;
    bool adds = false;
    for (const uint32_t *side = trial->sides; side < trial->sides + trial->side_count; side++) {
        uint32_t site = base->program->side_site[*side];
        if (commits && trial->outcome == CM_RETURNED)
            base->side_states[*side] |= CM_SIDE_COVERED;
        for (uint32_t i = base->first_goals[site] - 1; cm_is_at(base, i, site); i++) {
            const struct cm_goal *goal = &base->goals.items[i];
            enum cm_goal_status status = goal->side == *side && goal->is_reported
                                             ? status_after(base, goal, trial)
                                             : CM_GOAL_OPEN;
            adds |= status > session->statuses[i];
            if (commits && status > session->statuses[i])
                session->statuses[i] = status;
        }
    }
    session->gains += commits && adds;
    return adds;
}

static struct cm_known_finding *known_finding(struct cm_session *session, struct cm_fault fault)
{
    for (size_t i = 0; i < session->finding_count; i++)
        if (cm_is_same_fault(session->findings[i].fault, fault))
            return &session->findings[i];
    CM_APPEND(session->findings, session->finding_count, (struct cm_known_finding){.fault = fault});
    return &session->findings[session->finding_count - 1];
}

/* What goes wrong in another function's step is left to that one's search. `job` is null for a
 * starting input. */
static bool note_finding(struct cm_session *session, struct cm_job *job,
                         struct cm_discovery *discovery)
{
    const struct cm_job *base = &session->base;
    const struct cm_trial *trial = discovery->trial;
    struct cm_known_finding *known =
        known_finding(session, (struct cm_fault){trial->outcome, discovery->place});
    bool is_in_entry = cm_session_callee(session, discovery->input, trial->step) == base->entry;
    if (discovery->place.side != CM_NONE)
        base->side_states[discovery->place.side] |= CM_SIDE_FATAL;
    /* A cutoff also hides what lies behind it, so a side that good inputs pass gets a second
     * chance. */
    if (job && trial->costly_side != CM_NONE &&
        (known->count || !(base->side_states[trial->costly_side] & CM_SIDE_COVERED)))
        cm_job_add_cutoff(job, (struct cm_cutoff){trial->costly_side, CM_CUT});
    bool is_first = known->count++ == 0;
    if (job && !is_in_entry && !cm_job_owns_fault(job, discovery->place.side, false))
        return false;
    bool adds = credit(session, trial, true);
    if (job && !adds && known->is_defect)
        return false;
    discovery->class =
        cm_triage(base->program, base->entry, discovery->input, trial, discovery->place);
    known->is_defect |= discovery->class == CM_DEFECT;
    return adds || is_first || discovery->class == CM_DEFECT;
}

static bool reaches_entry(const struct cm_session *session, const struct cm_input *input,
                          const struct cm_trial *trial)
{
    const struct cm_function *entry = session->base.entry;
    for (size_t i = 0; i < trial->side_count; i++)
        if (trial->sides[i] - entry->first_side < entry->side_count)
            return true;
    for (uint32_t step = 0; step < CM_MAX_STEPS && trial->made_steps >> step; step++)
        if (trial->made_steps >> step & 1 && cm_session_callee(session, input, step) == entry)
            return true;
    return false;
}

static bool is_worth_keeping(struct cm_session *session, const struct cm_input *input,
                             const struct cm_trial *trial)
{
    return trial->outcome == CM_RETURNED &&
           (credit(session, trial, false) ||
            (!session->has_input && reaches_entry(session, input, trial)));
}

/* The triage makes trials of its own, so the listener gets a copy of the sides. */
static bool judge(struct cm_session *session, struct cm_job *job, const struct cm_input *input,
                  uint32_t start, struct cm_trial trial)
{
    const struct cm_job *base = &session->base;
    uint32_t *sides = cm_duplicate(trial.sides, trial.side_count * sizeof *sides);
    struct cm_discovery discovery = {
        input, &trial, cm_place_of(base->program, base->entry, input, &trial), .start = start};
    trial.sides = sides;
    bool is_new = is_worth_keeping(session, input, &trial);
    session->has_input |= is_new;
    if (trial.outcome == CM_RETURNED)
        credit(session, &trial, true);
    else if (cm_is_finding(trial.outcome))
        is_new = note_finding(session, job, &discovery);
    if (is_new || start != CM_NONE)
        session->listener->found(session->listener->context, &discovery);
    cm_release(sides);
    return is_new;
}

const struct cm_judge cm_branch_judge = {is_worth_keeping, judge};
