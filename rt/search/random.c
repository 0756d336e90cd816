/* The paper's Rand baseline: every scalar is drawn uniformly from its values. */
#include "rt/search/engines.h"

static struct cm_runner *the_runner;
static bool is_new;

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    const struct cm_job *job = the_runner->job;
    for (size_t i = 0; i < count; i++) {
        struct cm_visit visit = cm_visit_of(job->program, events, &events[i]);
        uint32_t site = cm_tag_site(events[i].tag);
        for (uint32_t goal = job->first_goals[site] - 1; cm_is_at(job, goal, site); goal++)
            is_new |=
                cm_is_pending(job, goal) && cm_goal_distance(&job->goals.items[goal], &visit) == 0;
    }
    cm_runner_count(the_runner, events, count, is_last);
    return !is_new;
}

static void draw(struct cm_random *random, const struct cm_variable *variable, unsigned char *point)
{
    cm_bits bits = (cm_bits)cm_random_bits(random) << 64 | cm_random_bits(random);
    cm_bits values = cm_gap(variable->low, variable->high) + 1;
    if (variable->is_bounded && values)
        cm_set_ordinal(variable, point, (cm_integer)((cm_bits)variable->low + bits % values));
    else
        cm_set_bits(variable, point, bits);
}

void cm_random_search(struct cm_runner *runner)
{
    struct cm_job *job = runner->job;
    struct cm_observer observer = {.consume = consume};
    unsigned char *point = cm_point_new(runner->space);
    the_runner = runner;
    while (cm_runner_goes_on(runner) &&
           (cm_job_has_budget(job) || runner->work < job->shared->last_gain + CM_RANDOM_PATIENCE)) {
        for (uint32_t i = 0; i < runner->space->variable_count; i++)
            draw(&runner->random, &runner->space->variables[i], point);
        is_new = !job->shared->has_input;
        enum cm_outcome outcome = cm_run(runner, &observer, point);
        if (outcome != CM_RETURNED) {
            cm_runner_note_fault(runner, outcome, point);
            cm_runner_confirm_faults(runner);
            cm_runner_grow(runner, CM_FREE_GROWTH);
        } else if (is_new) {
            cm_runner_propose(runner, point, true);
            runner->work += job->shared->was_kept ? 0 : CM_FORK_WORK;
            if (cm_job_is_complete(job))
                return;
        }
    }
}
