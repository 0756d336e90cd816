#include "rt/exec/trial.h"

#include "rt/base/memory.h"
#include "rt/exec/attempt.h"
#include "rt/exec/blame.h"
#include "rt/exec/detail.h"

#include <signal.h>
#include <string.h>

static const struct cm_witness nobody;

/* What the last trial points to. */
static uint32_t *sides;
static struct cm_text last_words;

static void set_detail(struct cm_trial *trial, const char *detail)
{
    size_t size = strlen(detail);
    if (size >= sizeof trial->detail)
        for (size = sizeof trial->detail - 1; size && (detail[size] & 0xc0) == 0x80; size--)
            continue;
    memcpy(trial->detail, detail, size);
    trial->detail[size] = '\0';
}

/* Keeping standard error would slow every trial, so one that has something to say runs again. */
static void hear_last_words(struct cm_attempt attempt, struct cm_ending *ending)
{
    bool has_aborted = ending->cause == CM_BY_SIGNAL && ending->code == SIGABRT;
    if (!has_aborted && ending->cause != CM_BY_SANITIZER)
        return;
    attempt.last_words = &last_words;
    cm_attempt_run(&attempt);
    const char *words = cm_text_string(&last_words);
    if (has_aborted && cm_tells_of_corruption(words))
        ending->outcome = CM_CRASH;
    if (!has_aborted && (strstr(words, "out of memory") || strstr(words, "failed to allocate")))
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

static void judge(struct cm_attempt attempt, struct cm_evidence *evidence, struct cm_trial *trial)
{
    struct cm_ending *ending = &evidence->ending;
    const char *excuse = NULL;
    if (!attempt.witness->is_in_place) {
        attempt.witness = &nobody;
        hear_last_words(attempt, ending);
        if (ending->outcome == CM_CRASH)
            excuse = cm_find_excuse(&attempt, evidence, cm_text_string(&last_words));
    }
    if (excuse) {
        ending->outcome = CM_OVERRUN;
        trial->overrun = (struct cm_overrun){.block = CM_NONE};
    } else if (ending->outcome == CM_OVERRUN) {
        excuse = "runs off a buffer of the input";
    }
    struct cm_text detail = {0};
    cm_ending_describe(ending, cm_text_string(&last_words), &detail);
    set_detail(trial, excuse ? excuse : cm_text_string(&detail));
    cm_text_release(&detail);
}

void cm_trial_witness(const struct cm_program *program, const struct cm_function *function,
                      const struct cm_input *input, const struct cm_witness *witness,
                      struct cm_trial *trial)
{
    struct cm_attempt attempt = {
        .program = program, .function = function, .input = input, .witness = witness};
    struct cm_evidence evidence = cm_attempt_run(&attempt);
    cm_release(sides);
    sides = cm_duplicate(evidence.sides, evidence.side_count * sizeof *sides);
    cm_text_truncate(&last_words, 0);
    *trial = (struct cm_trial){.place = evidence.place,
                               .probes = evidence.probes,
                               .sides = sides,
                               .side_count = evidence.side_count,
                               .overrun = evidence.overrun,
                               .instruction = evidence.ending.instruction};
    if (evidence.ending.outcome != CM_RETURNED)
        judge(attempt, &evidence, trial);
    trial->outcome = evidence.ending.outcome;
    trial->costly_side = costly_side(&evidence);
    trial->is_orderly = is_orderly(&evidence.ending);
    trial->last_words = cm_text_string(&last_words);
}

void cm_trial_run(const struct cm_program *program, const struct cm_function *function,
                  const struct cm_input *input, struct cm_trial *trial)
{
    cm_trial_witness(program, function, input, &nobody, trial);
}
