/* The rows of decisions that a trial evaluates. */
#ifndef CM_OBSERVE_ROWS_H
#define CM_OBSERVE_ROWS_H

#include "rt/common/json.h"
#include "rt/goal/row.h"

/* Once, before the workers start. */
void cm_rows_load(const struct cm_program *subject);
/* In the worker, before a trial; in the trial, twice; and in the worker again. */
void cm_rows_prepare(void);
void cm_rows_see(const struct cm_event *events, size_t count);
void cm_rows_hand_over(void);
void cm_rows_report(struct cm_json *json);

#endif
