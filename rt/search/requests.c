/* An engine's line to its session. The engine's clock stands still while the session answers. */
#include "rt/search/runner.h"

#include "rt/common/clock.h"
#include "rt/exec/worker.h"
#include "rt/search/cutoff.h"

#include <string.h>

static void pause_clock(struct cm_runner *runner)
{
    runner->job->shared->engine_seconds += cm_now() - runner->resumed;
    runner->job->shared->work = runner->work;
}

static void ask(struct cm_runner *runner, enum cm_engine_request request, struct cm_text *packed)
{
    struct cm_job *job = runner->job;
    memcpy(job->packed, packed->bytes, packed->size);
    job->shared->packed_size = packed->size;
    job->shared->request = request;
    runner->work += packed->size / CM_BYTES_PER_WORK * 4;
    cm_text_truncate(packed, 0);
    pause_clock(runner);
    cm_child_ask();
    runner->resumed = cm_now();
}

static void pack(const struct cm_runner *runner, const unsigned char *point, struct cm_text *packed)
{
    struct cm_input input = cm_point_to_input(runner->space, point);
    cm_input_pack(&input, packed);
    cm_input_release(&input);
}

void cm_runner_propose(struct cm_runner *runner, const unsigned char *point, bool expects_return)
{
    runner->job->shared->expects_return = expects_return;
    struct cm_text packed = {0};
    pack(runner, point, &packed);
    ask(runner, CM_REQUEST_TRIAL, &packed);
    cm_text_release(&packed);
    cm_cutoffs_install(runner->job);
    runner->work += CM_FORK_WORK + runner->job->shared->probes / CM_PROBES_PER_WORK;
}

static void flush_leads(struct cm_runner *runner)
{
    if (runner->leads.size)
        ask(runner, CM_REQUEST_LEADS, &runner->leads);
}

void cm_runner_send_lead(struct cm_runner *runner, uint32_t goal, const unsigned char *point,
                         const struct cm_closest *closest, uint64_t probes)
{
    struct cm_lead_header header = {*closest, probes, 0, goal};
    size_t at = runner->leads.size;
    cm_text_add(&runner->leads, &header, sizeof header);
    pack(runner, point, &runner->leads);
    header.size = runner->leads.size - at - sizeof header;
    memcpy(runner->leads.bytes + at, &header, sizeof header);
    if (runner->leads.size > CM_LEADS_BATCH)
        flush_leads(runner);
}

void cm_runner_end(struct cm_runner *runner)
{
    flush_leads(runner);
    pause_clock(runner);
    runner->job->shared->is_finished = !runner->wants_restart;
}
