/* A trial runs one input alone, in a new child of a worker. Only what a trial shows is reported. */
#ifndef CM_EXEC_TRIAL_H
#define CM_EXEC_TRIAL_H

#include "rt/exec/call.h"
#include "rt/exec/trace.h"

/* A call that passes this many probes is a hang. */
enum { CM_HANG_PROBES = 10000000 };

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
    uint64_t probes;
    const uint32_t *sides; /* each that it passed, once */
    size_t side_count;
    struct cm_overrun overrun; /* after CM_OVERRUN */
    /* The end of what an abort or a sanitizer wrote on standard error, or "". */
    const char *last_words;
    /* Whether every function that was running had returned or was making a call, so that counts of
     * its blocks add up. If not, `instruction` is where it stopped, or 0 if that is unknown. */
    bool is_orderly;
    uintptr_t instruction;
};

void cm_trial_run(const struct cm_program *program, const struct cm_function *function,
                  const struct cm_input *input, struct cm_trial *trial);

/* Looks on from inside the trial's process, so what it learns must go to shared memory. Any of the
 * functions may be null. */
struct cm_witness {
    void (*before)(void);
    void (*see)(const struct cm_event *events, size_t count);
    /* Is not called if the process dies. `blocks` has the address of each of the input's. */
    void (*after)(enum cm_outcome outcome, const void *result, unsigned char *const *blocks);
    bool expects_hang; /* so a build without probes need not wait long for it */
    bool is_in_place;  /* no process is made; only once, and after cm_begin_in_place */
};

void cm_trial_witness(const struct cm_program *program, const struct cm_function *function,
                      const struct cm_input *input, const struct cm_witness *witness,
                      struct cm_trial *trial);

#endif
