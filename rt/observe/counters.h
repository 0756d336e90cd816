/* Gathers gcov's counts from trials, which can write no file (see --counters in observe.h).
 *
 * A trial hands its counts to its worker, which checks them and sends them on. Only the workers'
 * parent, which runs no input and shares no memory with them, holds the sums. */
#ifndef CM_OBSERVE_COUNTERS_H
#define CM_OBSERVE_COUNTERS_H

#include "rt/exec/trial.h"

/* Reads the list, or fails with a message. */
void cm_counters_load(const char *path);

/* In a worker that has made no trial: adds what constructors and cm_setup have counted. */
void cm_counters_take_setup(struct cm_text *counts);
/* In the worker, before a trial. */
void cm_counters_prepare(void);
/* In the trial, just before and after its call. */
void cm_counters_clear(void);
void cm_counters_hand_over(void);
/* In the worker: adds those of the trial's counts that can be trusted, and says whether any can. */
bool cm_counters_take(const struct cm_trial *trial, struct cm_text *counts);

/* In the parent: adds what a worker has taken to the sums, and at the end has gcov write them. */
void cm_counters_sum(const char *counts, size_t size);
void cm_counters_dump(void);

#endif
