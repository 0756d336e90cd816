/* The session: it starts engines, puts what they propose to trial, and reports what holds. */
#include "rt/search/search.h"

#include "rt/base/clock.h"
#include "rt/base/memory.h"
#include "rt/exec/worker.h"
#include "rt/search/engines.h"
#include "rt/search/space/layout.h"

struct finding {
    enum cm_outcome outcome;
    uint32_t place;
    unsigned count;
};

struct session {
    struct cm_job job;
    const struct cm_listener *listener;
    bool *is_covered; /* by goal; the code under test can reach the shared copy, but not this */
    bool has_input;
    struct finding *findings;
    size_t finding_count;
};

static bool credit_sides(struct session *session, const struct cm_trial *trial)
{
    struct cm_job *job = &session->job;
    bool adds = !session->has_input;
    for (size_t i = 0; i < trial->side_count; i++) {
        uint32_t side = trial->sides[i], number = job->goal_numbers[side];
        job->side_states[side] |= CM_SIDE_COVERED;
        if (number && !session->is_covered[number - 1]) {
            session->is_covered[number - 1] = true;
            adds |= cm_is_counted(job, side);
        }
    }
    return adds;
}

static struct finding *finding_of(struct session *session, const struct cm_trial *trial)
{
    for (size_t i = 0; i < session->finding_count; i++)
        if (session->findings[i].outcome == trial->outcome &&
            session->findings[i].place == trial->place)
            return &session->findings[i];
    CM_APPEND(session->findings, session->finding_count,
              (struct finding){trial->outcome, trial->place, 0});
    return &session->findings[session->finding_count - 1];
}

/* Barring a side also hides what lies behind it, so one that good inputs pass gets a second
 * chance. */
static void bar_side(struct cm_job *job, uint32_t side, const struct finding *finding)
{
    if (job->side_states[side] & CM_SIDE_COVERED && finding->count < 2)
        return;
    job->side_states[side] |= CM_SIDE_BARRED;
    job->has_barred_side = true;
}

static bool note_finding(struct session *session, const struct cm_trial *trial)
{
    struct finding *finding = finding_of(session, trial);
    finding->count++;
    if (trial->place != CM_NONE)
        session->job.side_states[trial->place] |= CM_SIDE_FATAL;
    if (trial->costly_side != CM_NONE)
        bar_side(&session->job, trial->costly_side, finding);
    return finding->count == 1;
}

static bool judge(struct session *session, const struct cm_input *input, uint32_t start,
                  struct cm_trial *trial)
{
    struct cm_job *job = &session->job;
    cm_trial_run(job->program, job->entry, input, trial);
    bool is_new = false;
    if (trial->outcome == CM_RETURNED)
        is_new = credit_sides(session, trial);
    else if (cm_is_finding(trial->outcome))
        is_new = note_finding(session, trial);
    if (is_new && trial->outcome == CM_RETURNED) {
        CM_APPEND(job->kept, job->kept_count,
                  (struct cm_legacy){cm_input_copy(input), .probes = trial->probes});
        /* Perhaps every call of this function is long. */
        if (!session->has_input && trial->probes > CM_STALL_PROBE_LIMIT)
            job->ledger->probe_limit = 2 * trial->probes;
        session->has_input = job->ledger->has_input = true;
        job->ledger->last_gain = job->ledger->work;
    }
    if (is_new || start != CM_NONE)
        session->listener->found(session->listener->context, input, trial, start);
    return is_new;
}

/* An engine sets a union through all of its members, and a file through one. The trial must be of
 * what the file will say. */
static bool pass_through_text(const struct cm_job *job, struct cm_input *input)
{
    struct cm_text text = {0}, error = {0};
    struct cm_input read;
    cm_input_write(input, &text);
    bool is_read =
        cm_input_read(job->entry->signature, "", cm_text_string(&text), text.size, &read, &error);
    if (is_read) {
        cm_input_release(input);
        *input = read;
    }
    cm_text_release(&text);
    cm_text_release(&error);
    return is_read;
}

static void try_proposal(struct session *session, struct cm_input *input)
{
    struct cm_job *job = &session->job;
    struct cm_trial trial = {.outcome = CM_REJECTED};
    bool is_valid = !job->space.has_union || pass_through_text(job, input);
    job->ledger->was_kept = is_valid && cm_domain_admits(input, job->entry, job->options) &&
                            judge(session, input, CM_NONE, &trial);
    job->ledger->outcome = trial.outcome;
    job->ledger->probes = trial.probes;
    cm_input_release(input);
}

static void remember_leads(struct cm_job *job, size_t size)
{
    struct cm_lead_header header;
    struct cm_input input;
    for (size_t at = 0; size - at > sizeof header; at += header.size) {
        memcpy(&header, job->packed + at, sizeof header);
        at += sizeof header;
        uint32_t side = header.closest.side;
        if (header.size > size - at || side >= job->program->side_count ||
            !job->goal_numbers[side] || !cm_input_unpack(job->packed + at, header.size, &input))
            return;
        struct cm_legacy *lead = &job->leads[job->goal_numbers[side] - 1];
        cm_input_release(&lead->input);
        *lead = (struct cm_legacy){input, header.probes, header.closest};
        lead->closest.input = &lead->input;
    }
}

/* The code under test may have written anything to the ledger. */
static void answer(struct session *session)
{
    struct cm_job *job = &session->job;
    struct cm_input input;
    size_t size = job->ledger->packed_size < CM_PACKED_ROOM ? job->ledger->packed_size : 0;
    if (job->ledger->request == CM_REQUEST_LEADS)
        remember_leads(job, size);
    else if (cm_input_unpack(job->packed, size, &input))
        try_proposal(session, &input);
}

static void lay_out(struct cm_job *job)
{
    for (uint32_t i = 1; i < job->layout.block_count; i++)
        cm_layout_grow(&job->layout, i, job->ledger->wanted_lengths[i]);
    cm_space_release(&job->space);
    job->space = cm_space_new(&job->layout, job->entry, job->options);
}

/* Returns the strikes that the engine's end costs. */
static unsigned run_engine(struct session *session)
{
    struct cm_job *job = &session->job;
    enum cm_child_news news;
    lay_out(job);
    cm_child_start(cm_engine_main, job);
    while ((news = cm_child_wait(&job->progress->calls)) == CM_CHILD_ASKS)
        answer(session);
    job->ledger->generation++;
    job->ledger->work += CM_FORK_WORK;
    if (news == CM_CHILD_DONE)
        return 0;
    struct cm_input culprit = cm_point_to_input(&job->space, job->current);
    try_proposal(session, &culprit);
    return news == CM_CHILD_STUCK || job->ledger->outcome == CM_MEMORY ? CM_SLOW_STRIKES : 1;
}

static void try_starts(struct session *session, const struct cm_input *starts, size_t count)
{
    struct cm_job *job = &session->job;
    for (uint32_t i = 0; i < count && !job->progress->stop; i++) {
        struct cm_trial trial;
        if (!cm_domain_admits(&starts[i], job->entry, job->options))
            continue;
        judge(session, &starts[i], i, &trial);
        if (trial.outcome == CM_RETURNED || trial.outcome == CM_OVERRUN)
            cm_layout_fit(&job->layout, &starts[i]);
        if (trial.outcome == CM_OVERRUN)
            CM_APPEND(job->kept, job->kept_count,
                      (struct cm_legacy){starts[i], .probes = trial.probes});
    }
}

static void report_leads(const struct session *session)
{
    const struct cm_job *job = &session->job;
    for (uint32_t i = 0; i < job->goal_count; i++)
        if (job->leads[i].input.blocks && !session->is_covered[i] &&
            cm_is_counted(job, job->goal_sides[i]))
            session->listener->missed(session->listener->context, &job->leads[i].closest);
}

struct cm_search_totals cm_search(const struct cm_program *program, const struct cm_function *entry,
                                  const struct cm_search_options *options,
                                  const struct cm_input *starts, size_t start_count,
                                  struct cm_progress *progress, const struct cm_listener *listener)
{
    double start_time = cm_now();
    struct session session = {.job = cm_job_new(program, entry, options, progress),
                              .listener = listener};
    struct cm_job *job = &session.job;
    session.is_covered = CM_NEW(bool, job->goal_count);
    try_starts(&session, starts, start_count);
    for (unsigned strikes = 0; strikes < CM_STRIKES && !job->ledger->is_finished &&
                               !cm_job_is_complete(job) && !cm_job_is_out_of_budget(job);)
        strikes += run_engine(&session);
    report_leads(&session);
    return (struct cm_search_totals){progress->calls, cm_now() - start_time,
                                     job->ledger->engine_seconds};
}
