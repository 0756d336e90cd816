/* Progress on standard error: one live line on a terminal, and now and then a plain one elsewhere.
 */
#ifndef CM_REPORT_PROGRESS_H
#define CM_REPORT_PROGRESS_H

#include "rt/report/results.h"

struct cm_search_meter {
    bool is_quiet, is_live;
    bool is_showing; /* the live line is on the screen */
    double due;      /* the run's time at which the next line is shown */
};

struct cm_search_meter cm_meter_new(bool is_quiet);

/* Shows a line if one is due. `calls_under_way` are those of entries that have not ended. */
void cm_meter_update(struct cm_search_meter *meter, const struct cm_results *results,
                     uint64_t calls_under_way);

/* Takes the live line off the screen, so that something else can be printed. */
void cm_meter_clear(struct cm_search_meter *meter);

#endif
