/* Only a function with a cutoff pays for it: its probes are wrapped in ones that look. */
#include "rt/search/cutoff.h"

#include "rt/common/memory.h"

static struct {
    const struct cm_job *job;
    uint8_t *outcomes; /* by side; CM_RETURNED where there is no cutoff */
    uint32_t installed;
    bool are_lifted, has_fired;
    struct wrapped {
        const struct cm_record *record;
        cm_probe *probe;
        cm_wide_probe *wide_probe;
    } * wrapped;
    size_t wrapped_count;
} cutoffs;

static _Thread_local bool makes_calls;

static const struct wrapped *wrapped_for(const struct cm_record *record)
{
    const struct wrapped *wrapped = cutoffs.wrapped;
    while (wrapped->record != record)
        wrapped++;
    return wrapped;
}

/* After a longjmp, a call may return from what looks like a dead end. */
static uint32_t go_on(const struct cm_record *record, uint32_t tag, uint64_t left, uint32_t holds)
{
    const struct cm_program *program = cutoffs.job->program;
    uint32_t site = cm_tag_site((uint32_t)record->first_tag + tag);
    bool truth = cm_is_steerable(&program->sites[site]) ? holds : (uint32_t)cm_tag_holds(tag);
    uint32_t side = cm_side_taken(program, cm_tag(site, truth), left);
    enum cm_outcome outcome = cutoffs.outcomes[side];
    if (outcome == CM_RETURNED || !makes_calls ||
        (outcome != CM_CUT &&
         (cutoffs.are_lifted || cutoffs.job->side_states[side] & CM_SIDE_COVERED)))
        return holds;
    cutoffs.has_fired = true;
    cm_leave(outcome);
}

static uint32_t probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right)
{
    return go_on(record, tag, left, wrapped_for(record)->probe(record, tag, left, right));
}

static uint32_t wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                           uint64_t right_low, uint64_t left_high, uint64_t right_high)
{
    return go_on(
        record, tag, left_low,
        wrapped_for(record)->wide_probe(record, tag, left_low, right_low, left_high, right_high));
}

static void wrap_probes(const struct cm_program *program, uint32_t side)
{
    const struct cm_function *function =
        &program->functions[program->site_function[program->side_site[side]]];
    for (uint32_t i = 0; i < program->record_count; i++) {
        struct cm_record *record = program->records[i];
        if (record->first_tag != cm_tag(function->first_site, false) || record->probe == probe)
            continue;
        CM_APPEND(cutoffs.wrapped, cutoffs.wrapped_count,
                  (struct wrapped){record, record->probe, record->wide_probe});
        record->probe = probe;
        record->wide_probe = wide_probe;
    }
}

void cm_cutoffs_install(const struct cm_job *job)
{
    makes_calls = true;
    cutoffs.job = job;
    while (cutoffs.installed < job->shared->cutoff_count && cutoffs.installed < CM_MOST_CUTOFFS) {
        struct cm_cutoff cutoff = job->shared->cutoffs[cutoffs.installed++];
        if (!cutoffs.outcomes)
            cutoffs.outcomes = CM_NEW(uint8_t, job->program->side_count);
        cutoffs.outcomes[cutoff.side] = (uint8_t)cutoff.outcome;
        wrap_probes(job->program, cutoff.side);
    }
}

void cm_cutoffs_lift(bool are_lifted)
{
    cutoffs.are_lifted = are_lifted;
}

bool cm_cutoff_has_fired(void)
{
    bool has_fired = cutoffs.has_fired;
    cutoffs.has_fired = false;
    return has_fired;
}
