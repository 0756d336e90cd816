/* What a trial's call leaves in its result and its buffers. */
#ifndef CM_OBSERVE_SNAPSHOT_H
#define CM_OBSERVE_SNAPSHOT_H

#include "rt/exec/call.h"

enum { CM_LONGEST_RESULT_STRING = 1000 };

struct cm_snapshot {
    bool lacked_memory; /* an allocation failed, perhaps only because calls have a limit */
    bool has_string;    /* the result is a pointer to char, and a short string is there */
    char string[CM_LONGEST_RESULT_STRING + 1];
    const unsigned char *result;
    size_t result_size;
    const unsigned char *bytes[CM_MAX_BLOCKS];
    uintptr_t addresses[CM_MAX_BLOCKS]; /* at which the call saw the blocks */
};

/* Before a trial. The snapshot is filled in once that has returned, and valid until the next. */
const struct cm_snapshot *cm_snapshot_prepare(const struct cm_function *function,
                                              const struct cm_input *input);
/* Serves as a witness's `after`. */
void cm_snapshot_take(enum cm_outcome outcome, const void *result, unsigned char *const *blocks);

#endif
