#include "rt/search/session.h"

#include "rt/common/memory.h"
#include "rt/exec/worker.h"
#include "rt/search/engines.h"
#include "rt/search/scenario/tidy.h"

/* A goal that an engine has given up stays so, until a trial meets it. */
static void copy_statuses(const struct cm_session *session, struct cm_job *job)
{
    for (uint32_t i = 0; i < job->own_goal_count; i++)
        if (job->efforts[i].status < CM_GOAL_STATEFUL || session->statuses[i] == CM_GOAL_MET)
            job->efforts[i].status = cm_is_wanted(job, i) ? session->statuses[i] : CM_GOAL_OPEN;
    job->shared->has_input = session->has_input;
}

const struct cm_function *cm_session_callee(const struct cm_session *session,
                                            const struct cm_input *input, uint32_t step)
{
    uint32_t call = cm_input_find(input, step, CM_BLOCK_CALL);
    return call == CM_NONE ? NULL : cm_called_by(&input->blocks[call], session->base.entry);
}

/* ---- Proposals ---- */

/* An engine sets a union through all of its members, and a file through one. The trial must be of
 * what the file will say. */
static bool pass_through_text(const struct cm_job *job, struct cm_input *input)
{
    struct cm_text text = {0}, error = {0};
    struct cm_input read;
    if (!job->space.has_union && cm_input_is_plain(input))
        return true;
    cm_input_write(input, &text);
    bool is_read = cm_input_read(job->program, job->entry, "", cm_text_string(&text), text.size,
                                 &read, &error);
    if (is_read) {
        cm_input_release(input);
        *input = read;
    }
    cm_text_release(&text);
    cm_text_release(&error);
    return is_read;
}

/* Steps that the trial skips are dropped, for the trial to be made again. */
static void put_to_trial(const struct cm_session *session, const struct cm_job *job,
                         struct cm_input *input, struct cm_trial *trial)
{
    *trial = (struct cm_trial){.outcome = CM_REJECTED};
    if (!pass_through_text(job, input) ||
        !cm_domain_admits(input, job->entry, &job->options->domain))
        return;
    cm_trial_run(job->program, job->entry, input, trial);
    uint64_t all = UINT64_MAX >> (CM_MAX_STEPS - cm_input_step_count(input));
    if (cm_is_finding(trial->outcome) && all >> trial->step > 1) {
        /* What follows a finding is never made, so only a change of heap calls for a new trial. */
        cm_tidy_steps(&session->setting, 0, all >> trial->step >> 1 << trial->step << 1, input);
        if (cm_input_is_plain(input))
            cm_trial_run(job->program, job->entry, input, trial);
    } else if (trial->outcome == CM_RETURNED && trial->made_steps != all &&
               cm_tidy_steps(&session->setting, 0, all & ~trial->made_steps, input))
        cm_trial_run(job->program, job->entry, input, trial);
}

enum tidiness { ALL_DESTRUCTORS, SOME_DESTRUCTORS, NO_DESTRUCTORS, WHOLE_GLOBALS };

/* Returns the tidiest form of the input that does what its engine expects, with its trial. */
static struct cm_input tidiest(struct cm_session *session, const struct cm_job *job,
                               const struct cm_input *raw, bool expects_return,
                               struct cm_trial *trial)
{
    uint32_t last_added = CM_NONE;
    for (enum tidiness tidiness = expects_return ? ALL_DESTRUCTORS : NO_DESTRUCTORS;; tidiness++) {
        struct cm_input input = cm_input_copy(raw);
        cm_tidy_steps(&session->setting, job->shape.constructors, 0, &input);
        bool is_thinned = tidiness < WHOLE_GLOBALS && cm_tidy_globals(&input);
        uint32_t added =
            tidiness < NO_DESTRUCTORS
                ? cm_tidy_objects(&session->setting, tidiness == ALL_DESTRUCTORS, &input)
                : 0;
        if (added != last_added || tidiness == WHOLE_GLOBALS) {
            put_to_trial(session, job, &input, trial);
            if ((!added && !is_thinned) ||
                (expects_return ? session->judge->is_promising(session, &input, trial)
                                : cm_is_finding(trial->outcome)))
                return input;
        }
        last_added = added;
        cm_input_release(&input);
    }
}

static void add_seed(struct cm_seed **seeds, size_t *count, const struct cm_input *input,
                     uint64_t probes)
{
    CM_APPEND(*seeds, *count, (struct cm_seed){cm_input_copy(input), .probes = probes});
}

static void try_proposal(struct cm_session *session, struct cm_job *job, struct cm_input *raw,
                         bool expects_return)
{
    struct cm_trial trial;
    struct cm_input input = tidiest(session, job, raw, expects_return, &trial);
    bool is_first = !session->has_input,
         is_kept = session->judge->decide(session, job, &input, CM_NONE, trial);
    if (is_kept && trial.outcome != CM_HANG && trial.outcome != CM_MEMORY)
        cm_session_add_seed(session, raw, trial.probes);
    if (is_kept && trial.outcome == CM_RETURNED) {
        add_seed(&job->kept, &job->kept_count, raw, trial.probes);
        CM_APPEND(session->kept, session->kept_count, cm_input_copy(&input));
        job->shared->last_gain = job->shared->work;
        job->gains++;
        /* Perhaps every call of this function is long. */
        if (is_first && trial.probes > CM_STALL_PROBE_LIMIT)
            job->shared->probe_limit = 2 * trial.probes;
    }
    copy_statuses(session, job);
    job->shared->was_kept = is_kept;
    job->shared->outcome = trial.outcome;
    job->shared->probes = trial.probes + session->further_probes;
    session->further_probes = 0;
    cm_input_release(&input);
    cm_input_release(raw);
}

static void remember_leads(struct cm_job *job, size_t size)
{
    struct cm_lead_header header;
    struct cm_input input;
    for (size_t at = 0; size - at > sizeof header; at += header.size) {
        memcpy(&header, job->packed + at, sizeof header);
        at += sizeof header;
        if (header.size > size - at || header.goal >= job->goals.count ||
            !cm_input_unpack(job->packed + at, header.size, &input))
            return;
        struct cm_seed *lead = &job->leads[header.goal];
        cm_input_release(&lead->input);
        *lead = (struct cm_seed){input, header.probes, header.closest};
        lead->closest.input = &lead->input;
        lead->closest.side = job->goals.items[header.goal].side;
    }
}

/* The code under test may have written anything to the shared memory. */
static void answer(struct cm_session *session, struct cm_job *job)
{
    struct cm_input input;
    size_t size = job->shared->packed_size < CM_PACKED_ROOM ? job->shared->packed_size : 0;
    if (job->shared->request == CM_REQUEST_LEADS)
        remember_leads(job, size);
    else if (cm_input_unpack(job->packed, size, &input))
        try_proposal(session, job, &input, job->shared->expects_return);
}

static void lay_out(struct cm_job *job)
{
    for (uint32_t i = 1; i < job->shape.layout.block_count; i++)
        cm_layout_grow(&job->shape.layout, i, job->shared->wanted_lengths[i]);
    cm_space_release(&job->space);
    job->space = cm_space_new(&job->shape.layout, job->entry, &job->options->domain);
}

/* Returns the losses that the engine's end costs. */
static unsigned run_engine(struct cm_session *session, struct cm_job *job)
{
    enum cm_child_news news;
    lay_out(job);
    cm_child_start(cm_engine_main, job);
    while ((news = cm_child_wait(&job->progress->calls)) == CM_CHILD_ASKS)
        answer(session, job);
    job->shared->generation++;
    job->shared->work += CM_FORK_WORK;
    if (news == CM_CHILD_DONE)
        return 0;
    job->shared->claimed_goal = 0;
    struct cm_input culprit = cm_point_to_input(&job->space, job->current);
    try_proposal(session, job, &culprit, false);
    return news == CM_CHILD_STUCK || job->shared->outcome == CM_MEMORY ? CM_SLOW_LOSS : 1;
}

/* A direct call is none of the callers that a proof has read. */
static bool is_proved(const struct cm_job *base, const struct cm_goal *goal)
{
    const struct cm_proof *proof = base->options->proofs && goal->kind->criterion == CM_FOR_BRANCHES
                                       ? base->options->proofs[goal->side]
                                       : NULL;
    return proof &&
           !cm_numbers_have(&proof->enclosed, cm_function_number(base->program, base->entry));
}

void cm_session_prepare(struct cm_session *session)
{
    cm_job_prepare_base(&session->base);
    session->statuses = CM_NEW(enum cm_goal_status, session->base.own_goal_count);
    for (uint32_t i = 0; i < session->base.own_goal_count; i++)
        if (is_proved(&session->base, &session->base.goals.items[i]))
            session->statuses[i] = CM_GOAL_MET;
}

void cm_session_add_seed(struct cm_session *session, const struct cm_input *input, uint64_t probes)
{
    add_seed(&session->seeds, &session->seed_count, input, probes);
}

void cm_session_start(struct cm_session *session, const struct cm_start *starts, size_t count)
{
    const struct cm_job *base = &session->base;
    for (uint32_t i = 0; i < count && !base->progress->stop; i++) {
        const struct cm_input *input = &starts[i].input;
        struct cm_trial trial;
        if (starts[i].is_hazard != (base->criterion == CM_FOR_HAZARDS) ||
            !cm_domain_admits(input, base->entry, &base->options->domain))
            continue;
        cm_trial_run(base->program, base->entry, input, &trial);
        bool is_new = session->judge->decide(session, NULL, input, i, trial);
        if ((is_new && trial.outcome == CM_RETURNED) || trial.outcome == CM_OVERRUN)
            cm_session_add_seed(session, input, trial.probes);
    }
}

static void inherit_seed(struct cm_session *session, struct cm_job *job, const struct cm_seed *seed)
{
    for (uint32_t step = cm_input_step_count(&seed->input); step-- > 0;)
        if (cm_session_callee(session, &seed->input, step) == job->shape.called) {
            cm_layout_fit(&job->shape.layout, &seed->input);
            add_seed(&job->kept, &job->kept_count, &seed->input, seed->probes);
            return;
        }
}

/* A hang is slow to show, and so is not shown again. */
struct cm_job *cm_session_add_job(struct cm_session *session, struct cm_shape shape,
                                  struct cm_job *const *earlier, size_t count)
{
    struct cm_job *job = cm_job_new(&session->base, shape, session->statuses);
    size_t most = count ? CM_INHERITED_SEEDS : SIZE_MAX;
    for (size_t i = session->seed_count > most ? session->seed_count - most : 0;
         i < session->seed_count; i++)
        inherit_seed(session, job, &session->seeds[i]);
    for (uint32_t goal = 0; count && goal < job->own_goal_count && job->kept_count < 2 * most;
         goal++)
        if (cm_session_is_pending(session, goal) && earlier[count - 1]->leads[goal].input.blocks)
            inherit_seed(session, job, &earlier[count - 1]->leads[goal]);
    for (size_t i = 0; count && i < session->finding_count && i < CM_MOST_FAULTS; i++)
        if (session->findings[i].fault.outcome == CM_HANG)
            job->shared->faults[job->shared->fault_count++] = session->findings[i].fault;
    job->shared->shape_number = (uint32_t)count;
    return job;
}

void cm_session_run(struct cm_session *session, struct cm_job *job)
{
    copy_statuses(session, job);
    job->shared->is_finished = false;
    for (unsigned losses = 0; losses < CM_MOST_LOSSES / job->haste && !job->shared->is_finished &&
                              !cm_job_is_complete(job) && !cm_job_is_out_of_budget(job);)
        losses += run_engine(session, job);
}
