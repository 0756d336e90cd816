/* A job is the search for an entry's goals through scenarios of one shape. It is split between two
 * processes.
 *
 * The session (session.c) never calls the code under test. It holds what is known for certain: what
 * trials have met, the inputs kept, the layout. An engine runs in a child of the session, where the
 * code under test may corrupt or kill it. So an engine only proposes, and any engine can be
 * replaced by a new one that starts from the job as the session then has it. What the two have to
 * tell each other is in memory that they share. */
#ifndef CM_SEARCH_JOB_H
#define CM_SEARCH_JOB_H

#include "rt/search/assignment.h"
#include "rt/search/scenario/shape.h"
#include "rt/search/space/space.h"
#include "rt/search/tuning.h"

enum cm_side_state {
    CM_SIDE_COVERED = 1, /* a trial that returned took it */
    CM_SIDE_FATAL = 2,   /* the place of a finding */
};

enum cm_goal_status {
    CM_GOAL_OPEN,
    CM_GOAL_MET_BY_FINDING, /* an input that returns would be better */
    CM_GOAL_MET,
    CM_GOAL_STATEFUL,    /* trials keep disputing it */
    CM_GOAL_MET_ALREADY, /* an engine has seen that a kept input does all that it asks */
};

/* What is known of a goal and has been spent on it, kept here so that it outlives the engine. */
struct cm_effort {
    enum cm_goal_status status;
    double milestone; /* the distance when it last came nearer; 0 before that */
    uint64_t stale_calls, stale_work, work;
    uint64_t attack_work[5];
    uint32_t attacks, disputes, softenings;
};

enum cm_engine_request {
    CM_REQUEST_TRIAL, /* of the input in `packed` */
    CM_REQUEST_LEADS, /* `packed` holds pairs of a cm_lead_header and an input, to be remembered */
};

struct cm_lead_header {
    struct cm_closest closest;
    uint64_t probes;
    size_t size;
    uint32_t goal;
};

/* An input that a new engine starts from. */
struct cm_seed {
    struct cm_input input;
    uint64_t probes;           /* that its call passes */
    struct cm_closest closest; /* if it is a lead */
};

/* One way in which calls go wrong. Only its first call is worth a trial. */
struct cm_fault {
    enum cm_outcome outcome;
    struct cm_stop place;
};

static inline bool cm_is_same_fault(struct cm_fault a, struct cm_fault b)
{
    return a.outcome == b.outcome && a.place.side == b.place.side && a.place.call == b.place.call;
}

/* A side at which the engine ends a call with `outcome`, since it knows what would follow. */
struct cm_cutoff {
    uint32_t side;
    enum cm_outcome outcome;
};

/* A number of the input that sets how often a loop runs. */
struct cm_loop_count {
    uint32_t block, offset;
    double limit; /* no call ends in time if the number is this large */
};

struct cm_shared {
    uint64_t work;
    uint64_t probe_limit;
    uint64_t last_gain;    /* the work done when a trial last met a goal */
    uint64_t resume_work;  /* spent by new engines on getting to where the last one was */
    uint32_t generation;   /* engines started before this one */
    uint32_t shape_number; /* jobs of the entry before this one */
    uint32_t starts;       /* made by the paper's engine */
    uint32_t retries, restarts;
    bool has_input, resets_large_state, looks_into_callees;
    bool is_finished; /* else an engine that ends wants a restart */
    double engine_seconds;

    enum cm_engine_request request;
    size_t packed_size;
    bool expects_return;
    uint32_t claimed_goal; /* that the input is for, plus 1; or 0 */

    /* The answer to CM_REQUEST_TRIAL. */
    enum cm_outcome outcome;
    uint64_t probes;
    bool was_kept;

    uint32_t fault_count, cutoff_count, loop_count_count;
    struct cm_loop_count loop_counts[CM_MOST_LOOP_COUNTS];
    uint64_t wanted_lengths[CM_MOST_BUFFERS + 1]; /* for the next engine's layout */
    struct cm_cutoff cutoffs[CM_MOST_CUTOFFS];
    struct cm_fault faults[CM_MOST_FAULTS];
};

struct cm_job {
    const struct cm_program *program;
    const struct cm_graph *graph;
    const struct cm_function *entry;
    const struct cm_search_options *options;
    struct cm_progress *progress;
    enum cm_criterion criterion;
    double deadline;
    uint64_t last_call; /* of the entry's that it may make; 0 for no limit */
    unsigned haste;     /* its goals get this fraction of the patience */
    uint32_t gains;     /* inputs that it has added */
    bool spends_budget; /* otherwise an engine stops when it stalls */

    /* The functions that have goals here, the entry first, and those goals. After the entry's own
     * come subgoals: those of constructors and on the way to the entry, up to `near_goal_count`,
     * and then those of modifiers and of callees that have a search of their own. */
    uint32_t *functions;
    size_t function_count, own_function_count;
    struct cm_goal_list goals;
    uint32_t own_goal_count, near_goal_count;
    uint32_t *first_goals; /* by site: the number of its first goal plus 1, or 0 */

    bool *is_idle; /* by own goal: it is met, and leads to none that is open */

    struct cm_shape shape;
    struct cm_space space;
    /* The inputs that returned, and those that earlier jobs and the corpus have left. */
    struct cm_seed *kept;
    size_t kept_count;
    struct cm_seed *leads; /* by goal; the input may have no blocks */

    /* In shared memory. */
    struct cm_shared *shared;
    uint8_t *side_states;      /* by side */
    uint8_t *given_up;         /* by side, in the paper's engine */
    struct cm_effort *efforts; /* by goal */
    unsigned char *packed;
    unsigned char *current; /* the point being called, should the engine die of it */
};

/* How the jobs of one criterion differ from those of another. */
struct cm_regime {
    uint64_t patience;    /* work without a goal met, however many are open */
    uint64_t exploration; /* work on random points at first, which `haste` divides; may be 0 */
    uint64_t probe_limit; /* for calls at first, and for seeds; 0 for that of the shape */
    /* Whether nothing has gone wrong in the call that has just returned, if the goals tend to lie
     * at the edge of such calls; else null. */
    bool (*is_sound)(void);
};

const struct cm_regime *cm_regime_of(const struct cm_job *job);

enum { CM_PACKED_ROOM = 2 * CM_MAX_INPUT_SIZE };

/* Lists the entry's own goals in a job of which the members up to `criterion` are set, and gives it
 * the memory that all jobs of the entry share. It never runs, but is the base of those that do. */
void cm_job_prepare_base(struct cm_job *base);
/* `statuses` are those of the own goals. */
struct cm_job *cm_job_new(const struct cm_job *base, struct cm_shape shape,
                          const enum cm_goal_status *statuses);

/* Whether the goal is one that this entry is to meet. */
static inline bool cm_is_wanted(const struct cm_job *job, uint32_t goal)
{
    return goal < job->own_goal_count && job->goals.items[goal].is_reported;
}

static inline bool cm_is_pending(const struct cm_job *job, uint32_t goal)
{
    return cm_is_wanted(job, goal) && job->efforts[goal].status < CM_GOAL_MET;
}

/* For `for (uint32_t goal = job->first_goals[site] - 1; cm_is_at(job, goal, site); goal++)`. */
static inline bool cm_is_at(const struct cm_job *job, uint32_t goal, uint32_t site)
{
    return goal < job->goals.count && job->goals.items[goal].site == site;
}

/* Whether there is an input that returns, and every wanted goal is met. */
bool cm_job_is_complete(const struct cm_job *job);
bool cm_job_is_out_of_budget(const struct cm_job *job);
void cm_job_add_cutoff(struct cm_job *job, struct cm_cutoff cutoff);

static inline bool cm_job_is_direct(const struct cm_job *job)
{
    return job->shape.called == job->entry;
}

static inline bool cm_job_has_budget(const struct cm_job *job)
{
    return job->spends_budget;
}

/* Whether a finding at that side and step is this entry's to report. */
static inline bool cm_job_owns_fault(const struct cm_job *job, uint32_t side, bool is_in_target)
{
    uint32_t function =
        side == CM_NONE ? CM_NONE : job->program->site_function[job->program->side_site[side]];
    for (size_t i = 0; i < job->own_function_count; i++)
        if (job->functions[i] == function)
            return true;
    return is_in_target && cm_job_is_direct(job);
}

#endif
