/* From the point of an engine to the scenario that a person would write. Each change may alter what
 * the scenario does, so a trial has the last word. */
#ifndef CM_SEARCH_SCENARIO_TIDY_H
#define CM_SEARCH_SCENARIO_TIDY_H

#include "rt/search/scenario/shape.h"

/* Drops the steps that are made 0 times or need one that is, and the constructors of objects that
 * nothing uses. `skipped` has a bit for each further step to drop. Leaves the input as it is, and
 * returns false, if that would take its last step. */
bool cm_tidy_steps(const struct cm_setting *setting, uint64_t constructors, uint64_t skipped,
                   struct cm_input *input);
/* Drops the values that a global has already. Returns whether there were any. */
bool cm_tidy_globals(struct cm_input *input);
/* Adds a destructor for each object that the scenario has made and not destroyed; unless `all`, not
 * for one that another object may own. Returns how many it has added. */
uint32_t cm_tidy_objects(const struct cm_setting *setting, bool all, struct cm_input *input);

#endif
