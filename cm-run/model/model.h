/* A program as it has described itself. */
#ifndef CM_RUN_MODEL_MODEL_H
#define CM_RUN_MODEL_MODEL_H

#include "rt/common/text.h"
#include "rt/program/program.h"

/* Reads what cm_program_describe wrote. The program has no records, state, addresses or FOO_R; its
 * harness's `setup` only tells whether there is a cm_setup. On failure it returns null, and adds
 * the cause to `error`. */
struct cm_program *cm_model_read(const char *path, struct cm_text *error);

#endif
