/* The goal that an operation goes wrong, and that its caller gets a NaN or an infinity unawares. */
#ifndef CM_GOAL_HAZARD_H
#define CM_GOAL_HAZARD_H

#include "rt/goal/goal.h"
#include "rt/program/hazard_sites.h"

enum { CM_MOST_STATUSES = 64 };

/* What the entry's calls with finite results give back as integers. With more values than there is
 * room for, those are no statuses. */
struct cm_statuses {
    uint32_t count;
    uint64_t values[CM_MOST_STATUSES];
};

/* Those that goals go by. An engine adds to them, so they are in shared memory. */
extern struct cm_statuses *cm_usual_statuses;

void cm_statuses_learn(const struct cm_watch_log *log);
/* Whether the call has left a NaN or an infinity, and has not said so. */
bool cm_is_silently_wrong(const struct cm_watch_log *log);

/* Whether the call that has just returned has left only finite numbers, and has reported nothing.
 */
bool cm_call_was_sound(void);

/* Whether a mishap of `log` is a cause of the input's NaN or infinity. Makes up to three trials. */
bool cm_mishap_reaches_caller(const struct cm_program *program, const struct cm_function *entry,
                              const struct cm_input *input, const struct cm_watch_log *log,
                              const struct cm_mishap *mishap);

/* Whether an operand was an infinity or a NaN already. */
bool cm_mishap_is_sequel(const struct cm_program *program, const struct cm_mishap *mishap);

/* Whether each float of the input is 0, or of a size from CM_LEAST_ORDINARY to CM_MOST_ORDINARY. */
bool cm_input_is_ordinary(const struct cm_input *input);

/* These add words such as "sqrt(-2) = nan", and "returns 0, with result->val = inf". */
void cm_mishap_write(const struct cm_program *program, const struct cm_mishap *mishap,
                     struct cm_text *text);
void cm_outputs_write(const struct cm_program *program, const struct cm_function *entry,
                      const struct cm_input *input, const struct cm_outputs *outputs,
                      struct cm_text *text);

#endif
