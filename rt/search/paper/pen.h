/* Saturation and `pen`, as Fu and Su define them (PLDI 2017, Definitions 3.2, 4.1 and 4.2), over
 * the conditions of one function. */
#ifndef CM_SEARCH_PAPER_PEN_H
#define CM_SEARCH_PAPER_PEN_H

#include "rt/exec/trace.h"

struct cm_saturation {
    const struct cm_program *program;
    const struct cm_function *function;
    bool *is_saturated; /* by side, from the function's first */
};

/* Whether the paper puts `pen` before this site: a condition that compares no pointers. */
bool cm_has_pen(const struct cm_site *site);

/* A side is saturated once it and all sides that can follow it are settled: covered, or given up
 * as infeasible. `is_settled` is indexed like `is_saturated`. Returns whether all are saturated. */
bool cm_saturate(struct cm_saturation *saturation, const bool *is_settled);

/* The value of r after the event, given its value before. */
double cm_pen(const struct cm_saturation *saturation, const struct cm_event *event, double r);

/* The side that the heuristic gives up when this event is the last of a minimum above zero, or
 * CM_NONE if its other sides are saturated. */
uint32_t cm_side_to_give_up(const struct cm_saturation *saturation, const struct cm_event *event);

#endif
