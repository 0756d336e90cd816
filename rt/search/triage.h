/* The class of a finding: whether the code is at fault, or how it was called. */
#ifndef CM_SEARCH_TRIAGE_H
#define CM_SEARCH_TRIAGE_H

#include "rt/exec/trial.h"
#include "rt/program/graph.h"

/* docs/safety.md says what each means. */
enum cm_class { CM_DEFECT, CM_REFUSAL, CM_SLOW, CM_MISUSE, CM_CLASS_COUNT };

extern const char *const cm_class_names[CM_CLASS_COUNT];

/* May make further trials, so `trial->sides` must be a copy. The rest that it points to is then no
 * longer valid. */
enum cm_class cm_triage(const struct cm_program *program, const struct cm_function *entry,
                        const struct cm_input *input, const struct cm_trial *trial,
                        struct cm_stop place);

/* Where a call that did not return has gone wrong. */
struct cm_stop cm_place_of(const struct cm_program *program, const struct cm_function *entry,
                           const struct cm_input *input, const struct cm_trial *trial);

#endif
