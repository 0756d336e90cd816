/* One run of an input in a process of its own. A trial is one attempt, and more of them if it has
 * to find out why that went wrong. */
#ifndef CM_EXEC_ATTEMPT_H
#define CM_EXEC_ATTEMPT_H

#include "rt/exec/running.h"
#include "rt/exec/trial.h"

enum cm_placement {
    CM_PLACE_GUARDED,
    CM_PLACE_MOVED,     /* guarded, at other addresses */
    CM_PLACE_ALLOCATED, /* by malloc */
};

struct cm_attempt {
    const struct cm_program *program;
    const struct cm_function *function;
    const struct cm_input *input;
    const struct cm_witness *witness;
    enum cm_placement placement;
    struct cm_text *last_words; /* if not null, gets the end of its standard error */
};

/* Addresses that nothing is mapped at or near, to stand in for null pointers. */
enum { CM_POISON_COUNT = 64 };
uintptr_t cm_poison(unsigned number);

struct cm_evidence {
    struct cm_ending ending;
    struct cm_overrun overrun;
    uint64_t probes;
    uint64_t path;           /* a digest of the sides passed, in order */
    uint64_t tested_poisons; /* bit i is set if the code compared poison i with null */
    uint32_t place;
    uint32_t callers_place; /* the last side that the calling thread passed */
    uint32_t side_count;
    const uint32_t *sides; /* valid until the next attempt */
};

struct cm_evidence cm_attempt_run(const struct cm_attempt *attempt);

/* Has bit i set if cause i has ended some attempt by this process. */
unsigned cm_attempts_causes(void);

#endif
