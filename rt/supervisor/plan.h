/* Which entries a run searches, and in what order. */
#ifndef CM_SUPERVISOR_PLAN_H
#define CM_SUPERVISOR_PLAN_H

#include "rt/common/select.h"
#include "rt/report/results.h"

struct cm_shard {
    uint64_t index, count; /* the index is from 1 */
};

struct cm_task {
    const struct cm_function *entry;
    uint32_t *goals; /* the functions whose branches it is after, itself first */
    size_t goal_count;
    uint64_t branch_count; /* of them all */
};

struct cm_plan {
    const struct cm_program *program;
    /* Each of these has an item for each function. */
    struct cm_names *names;
    enum cm_choice *choices;
    struct cm_scope scope;
    const struct cm_function **searched_by; /* an entry that has it among its goals, or null */
    /* Those with most branches come first, so that no worker starts a long one late. */
    struct cm_task *tasks;
    size_t task_count;
};

/* Fails if a pattern matches nothing. */
struct cm_plan cm_plan_make(const struct cm_program *program, const struct cm_selection *selection,
                            bool is_deep);

/* Keeps only the shard's tasks. They are dealt out in turn, so shards are about equal in work. */
void cm_plan_shard(struct cm_plan *plan, struct cm_shard shard);

/* Whether the user would expect the function to be searched, though nothing can call it. */
bool cm_plan_skips(const struct cm_plan *plan, uint32_t function);

/* Why no task has the function among its goals; for one that none has. */
enum cm_omission_cause cm_plan_omission(const struct cm_plan *plan, uint32_t function);

#endif
