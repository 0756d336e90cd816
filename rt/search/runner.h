/* What every engine needs: calls within the budget, care for the calls that go wrong, and a line to
 * the session. A process has one runner. */
#ifndef CM_SEARCH_RUNNER_H
#define CM_SEARCH_RUNNER_H

#include "rt/exec/trace.h"
#include "rt/optim/optim.h"
#include "rt/search/job.h"

/* A call that went wrong in a new way, and awaits its trial. */
struct cm_pending_fault {
    unsigned char *point;
    struct cm_fault fault;
    uint64_t probes;
};

struct cm_runner {
    struct cm_job *job;
    const struct cm_space *space;
    struct cm_random random;
    cm_minimizer *minimize; /* --local */

    bool is_halted;     /* no call will be made any more */
    bool wants_restart; /* the search should go on in a new process */
    uint64_t work, faults;
    uint64_t probe_limit; /* where calls are cut */

    /* Of the last call. */
    struct cm_call call;
    uint64_t probes;
    const struct cm_event *last_events; /* its last batch */
    size_t last_count;
    uint32_t loop; /* if it was too long, a side of the loop */
    bool is_too_long, was_cut_off;
    bool has_huge_count;                           /* so it was cut early */
    unsigned char *addresses[CM_MOST_BUFFERS + 1]; /* of its buffers */
    struct cm_scene scene;                         /* unless it has only one block */

    struct cm_pending_fault pending[8];
    unsigned pending_count;

    /* The rest is the runner's own. */
    struct cm_input view; /* the layout, with the current point's bytes and lengths */
    unsigned char *ends[CM_MOST_BUFFERS + 1];
    uint64_t overruns[CM_MOST_BUFFERS + 1]; /* the least length that a call has wanted */
    struct cm_span *state;
    size_t state_count;
    unsigned char *fresh_state;
    const struct cm_variable *loop_counts[CM_MOST_LOOP_COUNTS];
    uint32_t loop_count_count;
    uint64_t call_work, next_check, next_wear_check, faults_checked, last_call;
    bool has_cut_calls;
    struct cm_text leads; /* not yet sent */
    double resumed;
};

struct cm_runner *cm_runner_begin(struct cm_job *job);
/* A restart is not free, and code that always leaks would ask for ever. */
void cm_runner_restart_if_affordable(struct cm_runner *runner);

/* Calls FOO_R; the distance is then in `call`. A halted runner gives CM_CUT and no events. */
enum cm_outcome cm_run(struct cm_runner *runner, const struct cm_observer *observer,
                       const unsigned char *point);

void cm_runner_check_length(struct cm_runner *runner, const struct cm_event *events, size_t count);

/* An observer's `consume` ends with this. */
static inline void cm_runner_count(struct cm_runner *runner, const struct cm_event *events,
                                   size_t count, bool is_last)
{
    runner->probes += count;
    if (!is_last)
        cm_runner_check_length(runner, events, count);
    runner->last_events = events;
    runner->last_count = count;
}

void cm_runner_add_loop_count(struct cm_runner *runner, const struct cm_variable *variable,
                              double limit);
bool cm_runner_has_huge_count(const struct cm_runner *runner, const unsigned char *point);

/* Asks for longer buffers where calls have run off the end, up to `longest` elements. Returns
 * whether any will grow, which takes a restart. */
bool cm_runner_grow(struct cm_runner *runner, uint64_t longest);
/* The same for the buffer that the last call ran off. */
bool cm_runner_grow_for_call(struct cm_runner *runner);

/* Sets the limit on probes so that calls like one that passed `probes` can end. */
static inline void cm_runner_make_room(struct cm_runner *runner, uint64_t probes)
{
    uint64_t limit = probes < CM_STALL_PROBE_LIMIT ? 2 * probes : probes + CM_TRACE_CAPACITY;
    uint64_t usual = runner->job->shared->probe_limit;
    runner->probe_limit = limit > usual ? limit : usual;
}

/* Raises the usual limit on a call's probes if it has been cutting calls, and says whether it did.
 */
bool cm_runner_allow_longer_calls(struct cm_runner *runner);

static inline bool cm_runner_goes_on(const struct cm_runner *runner)
{
    return !runner->is_halted && !runner->wants_restart;
}

/* ---- requests.c ---- */

/* Has the session put the point to trial, and keep it if it adds something. The shared then holds
 * the answer. */
void cm_runner_propose(struct cm_runner *runner, const unsigned char *point, bool expects_return);
void cm_runner_send_lead(struct cm_runner *runner, uint32_t goal, const unsigned char *point,
                         const struct cm_closest *closest, uint64_t probes);
void cm_runner_end(struct cm_runner *runner);

/* ---- faults.c ---- */

/* How the last call went wrong. */
struct cm_fault cm_runner_fault(const struct cm_runner *runner, enum cm_outcome outcome);
/* Queues the last call for a trial if it ended in a way not yet seen. Not for a steered call. */
void cm_runner_note_fault(struct cm_runner *runner, enum cm_outcome outcome,
                          const unsigned char *point);
/* Drops a pending fault without a trial. */
void cm_runner_drop_fault(struct cm_runner *runner, unsigned number);
/* Proposes the pending faults. Between moves, an engine calls this often. */
void cm_runner_confirm_faults(struct cm_runner *runner);

#endif
