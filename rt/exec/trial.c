#include "rt/exec/trial.h"

#include "rt/common/memory.h"
#include "rt/exec/attempt.h"
#include "rt/exec/blame.h"
#include "rt/exec/detail.h"

#include <signal.h>
#include <string.h>

static const struct cm_witness nobody;

/* What the last trial points to. */
static uint32_t *sides, tail[CM_TAIL_SIZE];
static struct cm_text error_output;
static struct cm_watch_log watch_log;

static void set_detail(struct cm_trial *trial, const char *detail)
{
    size_t size = strlen(detail);
    if (size >= sizeof trial->detail)
        for (size = sizeof trial->detail - 1; size && (detail[size] & 0xc0) == 0x80; size--)
            continue;
    memcpy(trial->detail, detail, size);
    trial->detail[size] = '\0';
}

/* Keeping standard error would slow every fork, so one that has something to say runs again. */
static void collect_error_output(struct cm_attempt attempt, struct cm_evidence *evidence)
{
    struct cm_ending *ending = &evidence->ending;
    bool has_aborted = ending->cause == CM_BY_SIGNAL && ending->code == SIGABRT;
    if (!has_aborted && ending->cause != CM_BY_SANITIZER) {
        cm_text_truncate(&error_output, 0);
        return;
    }
    if (!evidence->has_error_output)
        cm_attempt_run(&attempt);
    const char *message = cm_text_string(&error_output);
    if (has_aborted && cm_tells_of_corruption(message))
        ending->outcome = CM_CRASH;
    if (!has_aborted && (strstr(message, "out of memory") || strstr(message, "failed to allocate")))
        *ending = (struct cm_ending){.outcome = CM_MEMORY, .cause = CM_BY_EXHAUSTION};
}

static bool is_orderly(const struct cm_ending *ending)
{
    return ending->outcome == CM_ABORT || ending->cause == CM_BY_CHOICE ||
           ending->cause == CM_BY_SYSTEM_CALL || ending->cause == CM_BY_SLEEP;
}

static uint32_t costly_side(const struct cm_evidence *evidence)
{
    const struct cm_ending *ending = &evidence->ending;
    if (ending->is_from_thread)
        return evidence->callers_place;
    return ending->cause == CM_BY_CLOCK || ending->outcome == CM_MEMORY ? evidence->place : CM_NONE;
}

static void unroll_tail(const struct cm_evidence *evidence, struct cm_trial *trial)
{
    trial->tail = tail;
    trial->tail_count = evidence->probes < CM_TAIL_SIZE ? evidence->probes : CM_TAIL_SIZE;
    for (size_t i = 0; i < trial->tail_count; i++)
        tail[i] = evidence->tail[(evidence->probes - trial->tail_count + i) % CM_TAIL_SIZE];
}

static void judge(struct cm_attempt attempt, struct cm_evidence *evidence, struct cm_trial *trial)
{
    struct cm_ending *ending = &evidence->ending;
    const char *input_fault = NULL;
    unroll_tail(evidence, trial);
    if (!attempt.witness->is_in_place) {
        attempt.witness = &nobody;
        attempt.can_spare_error_output = false;
        collect_error_output(attempt, evidence);
        if (ending->outcome == CM_CRASH)
            input_fault = cm_blame_input(&attempt, evidence, cm_text_string(&error_output));
    }
    if (input_fault) {
        ending->outcome = CM_OVERRUN;
        trial->overrun = (struct cm_overrun){.block = CM_NONE};
    } else if (ending->outcome == CM_OVERRUN) {
        input_fault = "runs off a buffer of the input";
    }
    struct cm_text detail = {0};
    cm_ending_describe(ending, cm_text_string(&error_output), &detail);
    set_detail(trial, input_fault ? input_fault : cm_text_string(&detail));
    cm_text_release(&detail);
}

void cm_trial_witness(const struct cm_program *program, const struct cm_function *function,
                      const struct cm_input *input, const struct cm_witness *witness,
                      struct cm_trial *trial)
{
    struct cm_attempt attempt = {.program = program,
                                 .function = function,
                                 .input = input,
                                 .witness = witness,
                                 .repair = witness->repair,
                                 .error_output = &error_output,
                                 .can_spare_error_output = true};
    cm_text_truncate(&error_output, 0);
    struct cm_evidence evidence = cm_attempt_run(&attempt);
    cm_release(sides);
    sides = cm_duplicate(evidence.sides, evidence.side_count * sizeof *sides);
    *trial = (struct cm_trial){.place = evidence.place,
                               .step = evidence.step % CM_MAX_STEPS,
                               .made_steps = evidence.made_steps,
                               .cause = evidence.ending.cause,
                               .address = evidence.ending.address,
                               .probes = evidence.probes,
                               .sides = sides,
                               .side_count = evidence.side_count,
                               .overrun = evidence.overrun,
                               .instruction = evidence.ending.instruction};
    if (evidence.log) {
        watch_log = *evidence.log;
        watch_log.probes = evidence.probes;
        trial->log = &watch_log;
    }
    if (evidence.ending.outcome != CM_RETURNED)
        judge(attempt, &evidence, trial);
    else
        cm_text_truncate(&error_output, 0);
    trial->outcome = evidence.ending.outcome;
    trial->costly_side = costly_side(&evidence);
    trial->is_orderly = is_orderly(&evidence.ending);
    trial->error_output = cm_text_string(&error_output);
}

void cm_trial_run(const struct cm_program *program, const struct cm_function *function,
                  const struct cm_input *input, struct cm_trial *trial)
{
    cm_trial_witness(program, function, input, &nobody, trial);
}
