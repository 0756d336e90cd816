/* How close a trial comes to the sides that --watch lists. */
#ifndef CM_OBSERVE_VISITS_H
#define CM_OBSERVE_VISITS_H

#include "rt/exec/trial.h"

/* Reads the list, or fails with a message. */
void cm_visits_watch(const struct cm_program *program, const char *path);
/* Serves as a witness's `see`. */
void cm_visits_see(const struct cm_event *events, size_t count);
/* Adds the JSON member "visits" for the trial, and forgets them. */
void cm_visits_report(const struct cm_trial *trial, struct cm_text *line);

#endif
