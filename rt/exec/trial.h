/* A trial runs one input alone, in a new child of a worker. Only what a trial shows is reported. */
#ifndef CM_EXEC_TRIAL_H
#define CM_EXEC_TRIAL_H

#include "rt/exec/call.h"

/* A call that passes this many probes is a hang. */
enum { CM_HANG_PROBES = 10000000 };

/* What it points to is valid until the next trial. */
struct cm_trial {
    enum cm_outcome outcome;
    char detail[160]; /* of a finding: "segmentation fault", "exit status 3" */
    bool timed_out;   /* a hang by the clock, which is slow to show */
    /* The last side passed, or CM_NONE. For a hang by the count of probes, one side of the loop:
     * the same wherever in the loop the count ran out. */
    uint32_t place;
    uint64_t probes;
    const uint32_t *sides; /* each that it passed, once */
    size_t side_count;
    struct cm_overrun overrun; /* after CM_OVERRUN */
};

void cm_trial_run(const struct cm_program *program, const struct cm_function *function,
                  const struct cm_input *input, struct cm_trial *trial);

#endif
