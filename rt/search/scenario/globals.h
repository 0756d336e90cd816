/* The globals that a step sets. */
#ifndef CM_SEARCH_SCENARIO_GLOBALS_H
#define CM_SEARCH_SCENARIO_GLOBALS_H

#include "rt/search/scenario/setting.h"

/* Adds those that a call of `function` reads and the ingredients ask for. A callback that it needs,
 * and whatever --range names, is always among them. */
void cm_add_globals(const struct cm_setting *setting, const struct cm_function *function,
                    unsigned ingredients, struct cm_input *layout, uint32_t step);
/* Lets the step set all numbers of the global, starting from their values in the fresh state. */
void cm_add_global(struct cm_input *layout, uint32_t step, const struct cm_global *global);

#endif
