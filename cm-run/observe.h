/* Runs input files, each alone from the fresh state, through a build's --cm-observe. */
#ifndef CM_RUN_OBSERVE_H
#define CM_RUN_OBSERVE_H

#include "cm-run/inputs.h"
#include "cm-run/work.h"
#include "rt/exec/call.h"

#include <jansson.h>

struct cm_observation {
    bool was_run; /* false if the file does not fit the signature, which `error` then explains */
    const char *error;
    enum cm_outcome outcome;
    const uint32_t *sides; /* those that it passed; none in a GCC build */
    size_t side_count;
    json_t *line; /* all that rt/observe/observe.h says of it */
};

/* Runs `command`, which is a build's "EXECUTABLE --cm-observe" and any options, on the files, and
 * releases it. Returns an observation for each file, in order. Fails if the build cannot run.
 * `is_cut_short` may be null; it marks the files that are known not to finish. */
struct cm_observation *cm_observe(struct cm_process *command, const struct cm_input_files *files,
                                  const bool *is_cut_short, const struct cm_work_options *options);

/* Keeps OpenMP's threads few enough for the memory that a call may use. */
void cm_limit_threads(struct cm_process *command);

/* Warns of each file that was not run. */
void cm_observations_warn(const struct cm_observation *observations, size_t count);

/* Observes the files on the target itself, and warns in that way. */
struct cm_observation *cm_target_observe(const struct cm_target *target,
                                         const struct cm_input_files *files,
                                         const struct cm_work_options *options);

/* The same with one option of --cm-observe, and no warnings. */
struct cm_observation *cm_target_observe_with(const struct cm_target *target, const char *option,
                                              const struct cm_input_files *files,
                                              const struct cm_work_options *options);

/* Whether the sides that it passed count as covered. */
bool cm_observation_counts(const struct cm_observation *observation);
/* For each side of the program, whether it is covered; for cm_release. */
bool *cm_sides_covered(const struct cm_program *program, const struct cm_observation *observations,
                       size_t count);
/* How many of the function's branches are among those. */
uint32_t cm_branches_covered(const struct cm_program *program, const struct cm_function *function,
                             const bool *is_covered);

#endif
