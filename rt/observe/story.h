/* A replayed input's story, for people. */
#ifndef CM_OBSERVE_STORY_H
#define CM_OBSERVE_STORY_H

#include "rt/common/terminal.h"
#include "rt/exec/trial.h"
#include "rt/observe/snapshot.h"

struct cm_story {
    const struct cm_program *program;
    const struct cm_function *function;
    const struct cm_input *input;
    const struct cm_palette *palette;
    struct cm_text *text;
};

/* Adds the function and its arguments. */
void cm_story_open(const struct cm_story *story, const char *path);
/* Adds the branches that were taken, and the values that came back or what went wrong. */
void cm_story_close(const struct cm_story *story, const struct cm_trial *trial,
                    const struct cm_snapshot *snapshot);

#endif
