/* The search of one entry is split between two processes.
 *
 * The session (search.c) never calls the code under test. It holds what is known for certain: what
 * trials have covered, the inputs kept, the layout. An engine runs in a child of the session, where
 * the code under test may corrupt or kill it. So an engine only proposes, and any engine can be
 * replaced by a new one that starts from the job as the session then has it. What the two have to
 * tell each other is in the ledger, which they share. */
#ifndef CM_SEARCH_JOB_H
#define CM_SEARCH_JOB_H

#include "rt/search/space/space.h"

enum cm_side_state {
    CM_SIDE_COVERED = 1,  /* a trial that returned took it */
    CM_SIDE_STATEFUL = 2, /* trials keep disputing it */
    CM_SIDE_FATAL = 4,    /* the place of a finding */
    CM_SIDE_BARRED = 8,   /* the place of a finding too costly to meet again */
};

/* What an engine has spent on a goal, kept here so that it outlives the engine. */
struct cm_effort {
    double milestone; /* the distance when it last came nearer; 0 before that */
    uint64_t stale_calls, stale_work, work;
    uint64_t attack_work[5];
    uint32_t attacks, disputes, rescues;
};

enum cm_request {
    CM_REQUEST_TRIAL, /* of the input in `packed` */
    CM_REQUEST_LEADS, /* `packed` holds pairs of a cm_lead_header and an input, to be remembered */
};

struct cm_lead_header {
    struct cm_closest closest;
    uint64_t probes;
    size_t size;
};

/* An input that a new engine starts from. */
struct cm_legacy {
    struct cm_input input;
    uint64_t probes;           /* that its call passes */
    struct cm_closest closest; /* if it is a lead */
};

struct cm_ledger {
    uint64_t work;
    uint64_t probe_limit;
    uint64_t last_gain;     /* the work done when a trial last added a branch */
    uint64_t catch_up_work; /* spent by new engines on getting to where the last one was */
    uint32_t generation;    /* engines started before this one */
    uint32_t starts;        /* made by the paper's engine */
    uint32_t retries, renewals;
    bool has_input, resets_large_state, looks_into_callees;
    bool is_finished; /* else an engine that ends wants a successor */
    double engine_seconds;
    uint64_t wanted_lengths[CM_MOST_BUFFERS + 1]; /* for the next engine's layout */

    enum cm_request request;
    size_t packed_size;

    /* The answer to CM_REQUEST_TRIAL. */
    enum cm_outcome outcome;
    uint64_t probes;
    bool was_kept;
};

struct cm_job {
    const struct cm_program *program;
    const struct cm_function *entry;
    const struct cm_search_options *options;
    struct cm_progress *progress;
    double deadline;

    /* The functions whose branches are goals, the entry first; and their sides that have a choice,
     * counted or not. After the entry's own come those of callees that have a search of their own,
     * which are only stepping stones here. */
    uint32_t *functions, *goal_sides;
    size_t function_count;
    uint32_t goal_count, own_goal_count;
    uint32_t *goal_numbers; /* by side: its goal's number plus 1, or 0 */

    struct cm_input layout;
    struct cm_space space;
    /* The inputs that returned, and starting inputs whose buffers were too short. */
    struct cm_legacy *kept;
    size_t kept_count;
    struct cm_legacy *leads; /* by goal; the input may have no blocks */
    bool has_barred_side;

    /* In shared memory. */
    struct cm_ledger *ledger;
    uint8_t *side_states;      /* by side */
    uint8_t *suspected;        /* by tag: the outcomes after it that have had a trial, as bits */
    uint8_t *given_up;         /* by side, in the paper's engine */
    struct cm_effort *efforts; /* by goal */
    unsigned char *packed;
    unsigned char *current; /* the point being called, should the engine die of it */
};

enum { CM_PACKED_ROOM = 2 * CM_MAX_INPUT_SIZE };

struct cm_job cm_job_new(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_search_options *options, struct cm_progress *progress);

static inline const struct cm_site *cm_site_of(const struct cm_program *program, uint32_t side)
{
    return &program->sites[program->side_site[side]];
}

static inline bool cm_is_own(const struct cm_job *job, uint32_t side)
{
    return job->goal_numbers[side] - 1 < job->own_goal_count;
}

/* Whether the side is a branch that this entry is to cover. */
static inline bool cm_is_counted(const struct cm_job *job, uint32_t side)
{
    return cm_is_own(job, side) && cm_site_of(job->program, side)->flags & CM_SITE_COUNTED;
}

/* Whether there is an input that returns, and every counted goal is covered. */
bool cm_job_is_complete(const struct cm_job *job);
bool cm_job_is_out_of_budget(const struct cm_job *job);

/* Without a budget from the user, an engine stops when it stalls. */
static inline bool cm_job_has_budget(const struct cm_job *job)
{
    return job->options->calls || job->options->seconds > 0;
}

#endif
