/* What every engine needs: calls within the budget, care for the calls that go wrong, and a line to
 * the session. A process has one runner. */
#ifndef CM_SEARCH_RUNNER_H
#define CM_SEARCH_RUNNER_H

#include "rt/exec/trace.h"
#include "rt/optim/optim.h"
#include "rt/search/job.h"

/* A call that went wrong in a new way, and awaits its trial. */
struct cm_suspect {
    unsigned char *point;
    enum cm_outcome outcome;
    uint32_t place; /* the last tag plus 1, or 0 */
    uint64_t probes;
};

struct cm_runner {
    struct cm_job *job;
    const struct cm_space *space;
    struct cm_random random;
    cm_minimizer *minimize; /* --local */

    bool is_halted;       /* no call will be made any more */
    bool wants_successor; /* the search should go on in a new process */
    uint64_t work, faults;
    uint64_t probe_limit; /* where calls are cut */

    /* Of the last call. */
    struct cm_call call;
    uint64_t probes;
    uint32_t place;
    bool is_too_long;
    unsigned char *addresses[CM_MOST_BUFFERS + 1]; /* of its buffers */

    struct cm_suspect suspects[8];
    unsigned suspect_count;

    /* The rest is runner.c's own. */
    unsigned char *ends[CM_MOST_BUFFERS + 1];
    uint64_t overruns[CM_MOST_BUFFERS + 1]; /* the least length that a call has wanted */
    struct cm_span *state;
    size_t state_count;
    unsigned char *fresh_state;
    uint64_t call_work, next_check, next_wear_check, faults_checked, last_call;
    bool has_cut_calls;
    struct cm_text leads; /* not yet sent */
    double resumed;
};

struct cm_runner *cm_runner_begin(struct cm_job *job);
void cm_runner_end(struct cm_runner *runner);

/* Calls FOO_R; the distance is then in `call`. A halted runner gives CM_CUT and no events. */
enum cm_outcome cm_run(struct cm_runner *runner, const struct cm_observer *observer,
                       const unsigned char *point);
/* Queues the last call for a trial if it ended in a way not yet seen. Not for a steered call. */
void cm_runner_note_fault(struct cm_runner *runner, enum cm_outcome outcome,
                          const unsigned char *point);

void cm_runner_check_length(struct cm_runner *runner, const struct cm_event *events, size_t count);

/* An observer's `consume` ends with this. */
static inline void cm_runner_count(struct cm_runner *runner, const struct cm_event *events,
                                   size_t count, bool is_last)
{
    runner->probes += count;
    if (!is_last)
        cm_runner_check_length(runner, events, count);
    else if (count && !runner->is_too_long)
        runner->place = events[count - 1].tag + 1;
}

/* An observer's `steer`, or part of it, while the job has a barred side: cuts the call there. */
bool cm_runner_keep_out(const struct cm_event *event);

/* Has the session put the point to trial, and keep it if it adds something. The ledger then holds
 * the answer. */
void cm_runner_propose(struct cm_runner *runner, const unsigned char *point);
void cm_runner_send_lead(struct cm_runner *runner, const unsigned char *point,
                         const struct cm_closest *closest, uint64_t probes);

/* Drops a suspect that has turned out to return. */
void cm_runner_acquit(struct cm_runner *runner, unsigned number);
/* Proposes the suspects. Between moves, an engine calls this often. */
void cm_runner_tidy(struct cm_runner *runner);

/* Asks for longer buffers where calls have run off the end, up to `longest` elements. Returns
 * whether any will grow, which takes a successor. */
bool cm_runner_grow(struct cm_runner *runner, uint64_t longest);
/* The same for the buffer that the last call ran off. */
bool cm_runner_grow_for_call(struct cm_runner *runner);

/* Sets the limit on probes so that calls like one that passed `probes` can end. */
static inline void cm_runner_make_room(struct cm_runner *runner, uint64_t probes)
{
    uint64_t limit = probes < CM_STALL_PROBE_LIMIT ? 2 * probes : probes + CM_TRACE_CAPACITY;
    uint64_t usual = runner->job->ledger->probe_limit;
    runner->probe_limit = limit > usual ? limit : usual;
}

/* Raises the usual limit on a call's probes if it has been cutting calls, and says whether it did.
 */
bool cm_runner_allow_longer_calls(struct cm_runner *runner);

static inline bool cm_runner_goes_on(const struct cm_runner *runner)
{
    return !runner->is_halted && !runner->wants_successor;
}

#endif
