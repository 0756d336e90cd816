/* A trial runs one input alone, from the fresh state. Only what a trial shows is reported. */
#ifndef CM_EXEC_TRIAL_H
#define CM_EXEC_TRIAL_H

#include "rt/exec/call.h"
#include "rt/exec/evidence.h"
#include "rt/exec/trace.h"
#include "rt/exec/tuning.h"

/* What it points to is valid until the next trial. */
struct cm_trial {
    enum cm_outcome outcome;
    char detail[160]; /* of a finding: "segmentation fault", "exit status 3" */
    /* The last side passed, or CM_NONE. For a hang by the count of probes, one side of the loop:
     * the same wherever in the loop the count ran out. */
    uint32_t place;
    /* For a finding that is slow to show or costs a process: the calling thread's last side before
     * it. Otherwise CM_NONE. */
    uint32_t costly_side;
    uint32_t step;       /* that did not return */
    uint64_t made_steps; /* a bit for each that has returned */
    enum cm_ending_cause cause;
    uintptr_t address; /* that a fault is about */
    uint64_t probes;
    const uint32_t *sides; /* each that it passed, once */
    size_t side_count;
    /* The last sides that a call which did not return passed, in order. */
    const uint32_t *tail;
    size_t tail_count;
    const struct cm_watch_log *log; /* null unless it was watched */
    struct cm_overrun overrun;      /* after CM_OVERRUN */
    /* The end of what an abort or a sanitizer wrote on standard error, or "". */
    const char *error_output;
    /* Whether every function that was running had returned or was making a call, so that counts of
     * its blocks add up. If not, `instruction` is where it stopped, or 0 if that is unknown. */
    bool is_orderly;
    uintptr_t instruction;
};

void cm_trial_run(const struct cm_program *program, const struct cm_function *function,
                  const struct cm_input *input, struct cm_trial *trial);

void cm_trial_witness(const struct cm_program *program, const struct cm_function *function,
                      const struct cm_input *input, const struct cm_witness *witness,
                      struct cm_trial *trial);

#endif
