/* Gathers gcov's counts from trials, which can write no file (see --counters in observe.h). */
#ifndef CM_OBSERVE_COUNTERS_H
#define CM_OBSERVE_COUNTERS_H

#include "rt/exec/trial.h"

/* Reads the list or fails with a message, and starts the sum with the counts so far. */
void cm_counters_load(const char *path);
/* In the worker: adds what cm_setup has counted. */
void cm_counters_add_setup(void);

/* In a trial's process, just before and after its call. */
void cm_counters_clear(void);
void cm_counters_hand_over(void);
/* In the worker: adds those of the trial's counts that can be trusted, and says if there were any
 * such. */
bool cm_counters_add_trial(const struct cm_trial *trial);

/* Has gcov write the sum. */
void cm_counters_dump(void);

#endif
