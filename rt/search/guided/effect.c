/* Whether a call that has met a goal at its site has done all else that the goal asks. */
#include "rt/exec/watch.h"
#include "rt/search/guided/guide.h"

static struct {
    struct cm_guide *guide;
    const struct cm_goal *goal;
} flip;

static bool steer(const struct cm_event *event)
{
    if (cm_tag_site(event->tag) != flip.goal->site)
        return cm_tag_holds(event->tag);
    struct cm_visit visit = cm_visit_of(flip.guide->program, event, event);
    return cm_tag_holds(event->tag) != (cm_goal_distance(flip.goal, &visit) == 0);
}

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    cm_runner_count(flip.guide->runner, events, count, is_last);
    return 0;
}

/* Calls the point again as a slightly wrong comparison would have it. Without a sandbox, code does
 * not run on values that its own tests keep out. */
static bool has_effect(struct cm_guide *guide, const struct cm_goal *goal,
                       const unsigned char *point)
{
    struct cm_runner *runner = guide->runner;
    const struct cm_outputs outputs = cm_watching.log.outputs;
    uint64_t probes = runner->probes;
    double distance = runner->call.distance;
    if (!guide->job->options->is_sandboxed)
        return true;
    flip.guide = guide;
    flip.goal = goal;
    bool differs = cm_run(runner, &(struct cm_observer){consume, steer}, point) != CM_RETURNED ||
                   cm_watching.log.outputs.digest != outputs.digest;
    cm_watching.log.outputs = outputs;
    runner->probes = probes;
    runner->call.distance = distance;
    runner->is_too_long = false;
    return differs;
}

bool cm_fulfils(struct cm_guide *guide, const struct cm_goal *goal, const unsigned char *point,
                enum cm_outcome outcome)
{
    return outcome == CM_RETURNED &&
           (!goal->kind->is_fulfilled || goal->kind->is_fulfilled(guide->program, goal)) &&
           (!goal->kind->needs_effect || has_effect(guide, goal, point));
}
