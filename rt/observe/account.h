/* A replayed input's story, for people. */
#ifndef CM_OBSERVE_ACCOUNT_H
#define CM_OBSERVE_ACCOUNT_H

#include "rt/exec/trial.h"
#include "rt/observe/snapshot.h"
#include "rt/options/terminal.h"

struct cm_account {
    const struct cm_program *program;
    const struct cm_function *function;
    const struct cm_input *input;
    const struct cm_palette *palette;
    struct cm_text *text;
};

/* Adds the function and its arguments. */
void cm_account_open(const struct cm_account *account, const char *path);
/* Adds the branches that were taken, and the values that came back or what went wrong. */
void cm_account_close(const struct cm_account *account, const struct cm_trial *trial,
                      const struct cm_snapshot *snapshot);

#endif
