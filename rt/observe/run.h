/* The one place that runs a stored input, for cover, explain, export, merge and replay. */
#ifndef CM_OBSERVE_RUN_H
#define CM_OBSERVE_RUN_H

#include "rt/exec/trial.h"
#include "rt/observe/snapshot.h"

struct cm_run_request {
    bool wants_values, wants_bitmap;
    bool wants_visits, wants_counts, wants_rows; /* these need their lists loaded */
    bool is_watched;                             /* the program needs its hazard sites */
    bool is_cut_short; /* it is known not to finish, and so is not worth a long wait */
    bool is_in_place;  /* as in struct cm_witness */
};

/* Makes a trial. If values are wanted and the call returns, returns its snapshot. The visits and
 * counts then wait for cm_visits_report and cm_counters_take. */
const struct cm_snapshot *cm_input_run(const struct cm_program *program,
                                       const struct cm_function *function,
                                       const struct cm_input *input, struct cm_run_request request,
                                       struct cm_trial *trial);

#endif
