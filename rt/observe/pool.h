/* The workers in which stored inputs run. Each starts from the same fresh state, takes the next job
 * when it is free, and talks to its parent through a socket that no trial has. */
#ifndef CM_OBSERVE_POOL_H
#define CM_OBSERVE_POOL_H

#include "rt/common/text.h"
#include "rt/program/program.h"

struct cm_pool {
    const struct cm_program *program;
    bool is_sandboxed;
    size_t job_count, worker_count;
    /* Runs in a worker, and fills `reply`. Job 0 is the first that its worker runs. */
    void (*run)(const struct cm_pool *pool, size_t job, struct cm_text *reply);
    /* Runs in this process, for each reply in the order of the jobs. */
    void (*take)(const struct cm_pool *pool, size_t job, const struct cm_text *reply);
    void *context;
};

/* Fails with a message if a worker cannot start or does not finish. */
void cm_pool_run(const struct cm_pool *pool);

#endif
