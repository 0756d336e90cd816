/* Tells which entries have changed since report.json recorded them, for --changed. */
#ifndef CM_SUPERVISOR_CHANGES_H
#define CM_SUPERVISOR_CHANGES_H

#include "rt/supervisor/plan.h"

/* Takes the unchanged entries out of the plan, and puts what the report says about them into
 * `results`. */
void cm_changes_keep(struct cm_plan *plan, const struct cm_search_options *options,
                     const char *corpus, struct cm_results *results);

/* Notes in the row of each finished task what a later run needs to keep it. */
void cm_changes_record(const struct cm_plan *plan, const struct cm_search_options *options,
                       const char *corpus, struct cm_results *results);

/* Takes the records of functions that the program has lost out of report.json. Their inputs stay.
 */
void cm_changes_drop_removed(const struct cm_program *program, const char *corpus,
                             struct cm_text *error);

#endif
