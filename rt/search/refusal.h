/* Whether code has stopped on purpose, because of what its caller passed. */
#ifndef CM_SEARCH_REFUSAL_H
#define CM_SEARCH_REFUSAL_H

#include "rt/exec/trial.h"
#include "rt/program/graph.h"

/* For a trial that has ended in an abort or an exit, in a step that calls `called`. */
bool cm_is_refusal(const struct cm_program *program, const struct cm_function *called,
                   const struct cm_trial *trial, struct cm_stop place);
bool cm_is_assertion(const struct cm_trial *trial);

#endif
