/* How close a trial comes to the sides that --watch lists. */
#ifndef CM_OBSERVE_VISITS_H
#define CM_OBSERVE_VISITS_H

#include "rt/common/json.h"
#include "rt/exec/trial.h"

/* Reads the list, or fails with a message. */
void cm_visits_watch(const struct cm_program *program, const char *path);

/* In the worker, before a trial. */
void cm_visits_prepare(void);
/* In the trial: a witness's `see`, and what follows the call. */
void cm_visits_see(const struct cm_event *events, size_t count);
void cm_visits_hand_over(void);
/* In the worker: adds the member "visits" for the last trial. */
void cm_visits_report(struct cm_json *json);

#endif
