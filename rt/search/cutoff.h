/* Ends an engine's calls at sides whose sequel is known. An abort costs as much as a thousand
 * calls, for its message and its signal, and some libraries abort on most arguments. */
#ifndef CM_SEARCH_CUTOFF_H
#define CM_SEARCH_CUTOFF_H

#include "rt/search/job.h"

/* Brings this process up to date with the job's cutoffs. Call it on the thread that makes calls. */
void cm_cutoffs_install(const struct cm_job *job);
/* Lets calls go on to their abort or exit, for a goal on the way there, or stops that again. */
void cm_cutoffs_lift(bool are_lifted);
/* Whether a cutoff has ended a call since the last time that this was asked. */
bool cm_cutoff_has_fired(void);

#endif
