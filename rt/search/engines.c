#include "rt/search/engines.h"

void cm_engine_main(void *job)
{
    static void (*const engines[])(struct cm_runner *) = {
        [CM_ENGINE_DEFAULT] = cm_guided_search,
        [CM_ENGINE_PAPER] = cm_paper_search,
        [CM_ENGINE_RANDOM] = cm_random_search,
    };
    struct cm_runner *runner = cm_runner_begin(job);
    engines[runner->job->options->engine](runner);
    cm_runner_end(runner);
}
