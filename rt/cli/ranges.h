/* The option --range. */
#ifndef CM_CLI_RANGES_H
#define CM_CLI_RANGES_H

#include "rt/search/search.h"
#include "rt/supervisor/plan.h"

#define CM_RANGE_FORM "[FUNC:]ARG=LOW:HIGH"

/* Its field is a struct cm_search_options. */
cm_option_reader cm_option_range;

/* Fails unless each range bounds some input of the plan's entries, and fits all that it names. */
void cm_check_ranges(const struct cm_search_options *options, const struct cm_plan *plan);

#endif
