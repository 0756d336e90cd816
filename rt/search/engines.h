/* The engines. Each searches until its runner halts or it has nothing left to try. */
#ifndef CM_SEARCH_ENGINES_H
#define CM_SEARCH_ENGINES_H

#include "rt/search/runner.h"

/* The body of an engine's process; `job` is a struct cm_job. */
void cm_engine_main(void *job);

void cm_guided_search(struct cm_runner *runner);
void cm_paper_search(struct cm_runner *runner);
void cm_random_search(struct cm_runner *runner);

#endif
