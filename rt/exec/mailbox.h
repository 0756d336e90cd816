/* The memory that a persistent process shares with its parent, besides the report. */
#ifndef CM_EXEC_MAILBOX_H
#define CM_EXEC_MAILBOX_H

#include "rt/exec/evidence.h"
#include "rt/exec/tuning.h"

struct cm_mailbox {
    volatile uint32_t is_done; /* the child sets it and sends SIGCHLD; the parent clears it */
    uint32_t system_calls;     /* that this attempt has made */
    uint64_t error_size;       /* of all its error output */
    struct cm_attempt attempt;
    struct cm_input input;
    char error_output[CM_ERROR_OUTPUT_SIZE]; /* a ring */
    _Alignas(4096) unsigned char contents[]; /* the input's blocks, then their bytes */
};

static struct cm_mailbox *const cm_mailbox = (struct cm_mailbox *)CM_MAILBOX_AREA;

#endif
