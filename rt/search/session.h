/* The session: it starts engines, puts what they propose to trial, and reports what holds. */
#ifndef CM_SEARCH_SESSION_H
#define CM_SEARCH_SESSION_H

#include "rt/search/job.h"

struct cm_session;

/* Decides what a trial is worth, by one criterion. */
struct cm_judge {
    /* Whether an input that returns may meet a goal anew. */
    bool (*is_promising)(struct cm_session *session, const struct cm_input *input,
                         const struct cm_trial *trial);
    /* Sets the statuses and tells the listener. `job` is null for a starting input, and `start` is
     * CM_NONE for any other. Returns whether the input has added anything. */
    bool (*decide)(struct cm_session *session, struct cm_job *job, const struct cm_input *input,
                   uint32_t start, struct cm_trial trial);
};

extern const struct cm_judge cm_branch_judge;

/* What holds across an entry's jobs. */
struct cm_session {
    const struct cm_listener *listener;
    const struct cm_judge *judge;
    struct cm_job base;
    struct cm_setting setting;
    /* By goal. The code under test can reach a job's shared copy, but not this. */
    enum cm_goal_status *statuses;
    uint32_t gains;          /* trials that have met a goal */
    uint64_t further_probes; /* of trials that the judge has made, to be charged to the engine */
    bool has_input;
    struct cm_known_finding {
        struct cm_fault fault;
        unsigned count;
        bool is_defect;
    } * findings;
    size_t finding_count;
    struct cm_seed *seeds; /* the inputs that it has kept, as their engines had them */
    size_t seed_count;
    struct cm_input *kept; /* the new ones that return, as the corpus has them */
    size_t kept_count;
};

/* Completes a session of which `listener`, `judge`, `setting` and the base's first members are set.
 */
void cm_session_prepare(struct cm_session *session);
/* Puts the starting inputs to trial: those of hazards only if it looks for them, and then no
 * others. */
void cm_session_start(struct cm_session *session, const struct cm_start *starts, size_t count);
void cm_session_add_seed(struct cm_session *session, const struct cm_input *input, uint64_t probes);
/* A job that starts from the session's inputs, and from the leads of the jobs before it. */
struct cm_job *cm_session_add_job(struct cm_session *session, struct cm_shape shape,
                                  struct cm_job *const *earlier, size_t count);
/* Runs engines until the job is complete, given up or out of budget. It may be run again. */
void cm_session_run(struct cm_session *session, struct cm_job *job);

/* The function that a step of the input calls, or null if it has no such step. */
const struct cm_function *cm_session_callee(const struct cm_session *session,
                                            const struct cm_input *input, uint32_t step);

/* Whether the entry wants the goal, and has no input for it that returns. */
static inline bool cm_session_is_pending(const struct cm_session *session, uint32_t goal)
{
    return cm_is_wanted(&session->base, goal) && session->statuses[goal] != CM_GOAL_MET;
}

static inline bool cm_session_has_pending(const struct cm_session *session)
{
    for (uint32_t i = 0; i < session->base.own_goal_count; i++)
        if (cm_session_is_pending(session, i))
            return true;
    return false;
}

#endif
