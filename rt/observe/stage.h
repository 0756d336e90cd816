/* The worker in which stored inputs run. */
#ifndef CM_OBSERVE_STAGE_H
#define CM_OBSERVE_STAGE_H

#include "rt/base/text.h"
#include "rt/program/program.h"

struct cm_stage {
    const struct cm_program *program;
    bool is_sandboxed;
    int output;              /* a descriptor above those of the standard streams */
    const char *output_name; /* for messages */
    /* Runs in the worker and returns the exit status. */
    int (*body)(const struct cm_stage *stage);
    const void *context;
};

/* Returns what the body returns. Fails with a message if it cannot run or does not finish. */
int cm_stage_run(const struct cm_stage *stage);
/* The same without a worker, for a body that makes one trial in place. */
int cm_stage_run_in_place(const struct cm_stage *stage);

/* For the body: writes `text` to the output, and empties it. */
void cm_stage_write(const struct cm_stage *stage, struct cm_text *text);

#endif
