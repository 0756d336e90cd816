/* What a call shows while its operations are watched. */
#ifndef CM_EXEC_MISHAP_H
#define CM_EXEC_MISHAP_H

#include "rt/common/bits.h"
#include "rt/contract.h"

#include <stdbool.h>

/* The first time that one operation went wrong in one way. */
struct cm_mishap {
    cm_bits values[CM_RESULT_SLOT + 1]; /* as in memory */
    uint32_t operation, kind;
};

enum cm_output_place { CM_IN_RESULT, CM_IN_BUFFER, CM_IN_OBJECT, CM_IN_GLOBAL };

/* What a call that returned has left for its caller. */
struct cm_outputs {
    uint64_t signature; /* of its NaNs and infinities, and where they are; 0 if there is none */
    uint64_t status;    /* a hash of the integers that it gives back; 0 if they are all 0 */
    uint64_t digest;    /* of all its numbers, with one NaN for any */
    int64_t returned;   /* its result, if that is an integer */
    bool has_floats;    /* it returns one, or has changed one */
    /* The first that is not finite. `number` is that of its block or its global. */
    bool is_nan, is_negative;
    enum cm_output_place place;
    uint32_t number, offset;
};

enum { CM_MOST_MISHAPS = 16 };

struct cm_watch_log {
    struct cm_mishap mishaps[CM_MOST_MISHAPS];
    uint32_t count;
    bool has_reported; /* the code has set errno, or called an error handler */
    struct cm_outputs outputs;
    uint64_t probes; /* that the call has passed; known only after a trial */
};

/* An experiment: some operations give 1 where they would give a NaN or an infinity. */
struct cm_repair {
    enum { CM_REPAIR_NONE, CM_REPAIR_ONE, CM_REPAIR_OTHERS, CM_REPAIR_ALL } scope;
    uint32_t operation;
    uint64_t most_probes; /* for it may make a loop endless; 0 for the usual limit */
};

#endif
