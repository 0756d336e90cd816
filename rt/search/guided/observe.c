/* Turns a call's events into distances: for every open goal, and in more detail for the aim. */
#include "rt/search/guided/guide.h"

#include "rt/common/memory.h"
#include "rt/exec/watch.h"

static struct cm_guide the_guide;

static uint32_t gate_of(const struct cm_visit *visit)
{
    for (const struct cm_event *event = visit->event; event-- > visit->first;)
        if (cm_site_forks(&visit->program->sites[cm_tag_site(event->tag)]))
            return cm_side_taken(visit->program, event->tag, event->left);
    return CM_NONE;
}

static inline void offer(struct cm_guide *guide, struct cm_goal_state *goal,
                         const struct cm_visit *visit, double steps)
{
    if (steps >= goal->offered)
        return;
    if (goal->offered == goal->best)
        guide->touched[guide->touched_count++] = goal;
    goal->offered = steps;
    goal->offer = cm_comparison_of(visit->event);
    goal->offered_gate = cm_site_is_hazard(visit->site) ? gate_of(visit) : CM_NONE;
}

static inline void visit_aim(struct cm_aim *aim, const struct cm_event *event, double steps)
{
    if (steps < aim->steps) {
        aim->steps = steps;
        aim->closest = cm_comparison_of(event);
        aim->has_exit = false;
    }
}

static inline void note_detour(struct cm_guide *guide, const struct cm_event *event,
                               bool is_dead_end)
{
    struct cm_aim *aim = &guide->aim;
    uint32_t level = guide->route.site_levels[cm_tag_site(event->tag)];
    if (aim->steps == CM_INFINITY && level <= aim->detour_level) {
        aim->detour_level = level;
        aim->detour = cm_comparison_of(event);
    } else if (is_dead_end && aim->follows_exits && !aim->has_exit) {
        aim->has_exit = true;
        aim->exit = cm_comparison_of(event);
    }
}

/* Only the side that was taken can be nearer than one step. */
static inline void look_at_goals(struct cm_guide *guide, const struct cm_visit *visit)
{
    uint32_t site = cm_tag_site(visit->event->tag);
    for (uint32_t i = guide->job->first_goals[site] - 1; cm_is_at(guide->job, i, site); i++) {
        struct cm_goal_state *state = &guide->goals[i];
        bool is_aim = state == guide->aim.goal;
        if (!is_aim && state->offered <= (state->goal->side != visit->side))
            continue;
        double steps = cm_goal_distance(state->goal, visit);
        offer(guide, state, visit, steps);
        if (is_aim)
            visit_aim(&guide->aim, visit->event, steps);
    }
}

static inline void look(struct cm_guide *guide, const struct cm_event *first,
                        const struct cm_event *event, unsigned watch)
{
    struct cm_visit visit = cm_visit_of(guide->program, first, event);
    if (watch & CM_WATCH_DETOUR && !cm_site_has_cases(visit.site))
        note_detour(guide, event, watch & CM_WATCH_DEAD_END);
    else if (watch & CM_WATCH_DETOUR && visit.side != cm_route_side(guide, visit.site))
        note_detour(guide, event, !guide->route.side_levels[visit.side]);
    if (watch & (CM_WATCH_GOALS | CM_WATCH_AIM))
        look_at_goals(guide, &visit);
}

/* When there are too many, each event has the same chance to stay. */
static void record(struct cm_guide *guide, const struct cm_event *events, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t seen = guide->runner->probes + i;
        uint64_t slot = seen < CM_RECORDING_SIZE ? guide->recorded++
                                                 : cm_random_bits(guide->random) % (seen + 1);
        if (slot < CM_RECORDING_SIZE)
            guide->recording[slot] = cm_comparison_of(&events[i]);
        struct cm_random mixer = {guide->fingerprint + events[i].left * 3 + events[i].right * 5 +
                                  events[i].tag};
        guide->fingerprint = cm_random_bits(&mixer);
    }
}

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    struct cm_guide *guide = &the_guide;
    const uint8_t *watches = guide->watches;
    for (const struct cm_event *event = events; event < events + count; event++)
        if (watches[event->tag])
            look(guide, events, event, watches[event->tag]);
    if (guide->is_recording)
        record(guide, events, count);
    cm_runner_count(guide->runner, events, count, is_last);
    return guide->aim.steps;
}

static void update_watches(struct cm_guide *guide, uint32_t site)
{
    bool has_open_goal = false;
    for (uint32_t i = guide->job->first_goals[site] - 1; cm_is_at(guide->job, i, site); i++)
        has_open_goal |= guide->goals[i].is_open;
    for (int holds = 0; holds < 2; holds++) {
        uint8_t *watch = &guide->watches[cm_tag(site, holds)];
        *watch = has_open_goal ? *watch | CM_WATCH_GOALS : *watch & ~CM_WATCH_GOALS;
    }
}

void cm_close_goal(struct cm_guide *guide, struct cm_goal_state *goal)
{
    goal->is_open = false;
    goal->best = goal->offered = 0;
    update_watches(guide, goal->goal->site);
}

static void take_lead(struct cm_guide *guide, struct cm_goal_state *goal,
                      const unsigned char *point, double steps, enum cm_outcome outcome)
{
    if (!goal->lead)
        goal->lead = cm_point_new(guide->space);
    if (goal->lead != point)
        cm_point_copy(guide->space, goal->lead, point);
    goal->best = steps;
    goal->lead_count++;
    goal->lead_outcome = outcome;
    goal->closest = goal->offer;
    goal->gate = goal->offered_gate;
    goal->probes = guide->runner->is_too_long ? 0 : guide->runner->probes;
    guide->has_hit |= steps == 0;
}

static void settle_offers(struct cm_guide *guide, const unsigned char *point,
                          enum cm_outcome outcome)
{
    while (guide->touched_count) {
        struct cm_goal_state *goal = guide->touched[--guide->touched_count];
        double steps = goal->offered;
        if (steps == 0 && cm_is_wanted(guide->job, cm_number_of(guide, goal)) &&
            !cm_fulfils(guide, goal->goal, point, outcome))
            steps = CM_TAKEN_BY_FAULT;
        bool is_shared =
            cm_uses(guide, CM_USE_SHARING) || goal == guide->aim.goal || steps < 1 || !goal->lead;
        if (steps < goal->best && is_shared)
            take_lead(guide, goal, point, steps, outcome);
        goal->offered = goal->best;
    }
}

/* Through a caller, only the last batch of a call's events is looked at. */
bool cm_has_reached_entry(const struct cm_guide *guide)
{
    const struct cm_function *entry = guide->job->entry;
    if (cm_job_is_direct(guide->job))
        return true;
    for (size_t i = 0; i < guide->runner->last_count; i++)
        if (cm_tag_site(guide->runner->last_events[i].tag) - entry->first_site < entry->site_count)
            return true;
    return false;
}

static inline enum cm_outcome call(struct cm_guide *guide, const unsigned char *point)
{
    guide->aim.steps = CM_INFINITY;
    guide->aim.detour_level = CM_NONE;
    guide->aim.has_exit = false;
    enum cm_outcome outcome = cm_run(guide->runner, &guide->observer, point);
    if (guide->touched_count)
        settle_offers(guide, point, outcome);
    if (outcome == CM_RETURNED && !guide->first_return && !guide->job->shared->has_input &&
        cm_has_reached_entry(guide))
        guide->first_return = cm_duplicate(point, guide->space->point_size);
    return outcome;
}

static inline enum cm_outcome try_point(struct cm_guide *guide, const unsigned char *point)
{
    enum cm_outcome outcome = call(guide, point);
    if (outcome != CM_RETURNED)
        cm_runner_note_fault(guide->runner, outcome, point);
    return outcome;
}

enum cm_outcome cm_try_quietly(struct cm_guide *guide, const unsigned char *point)
{
    return call(guide, point);
}

enum cm_outcome cm_try(struct cm_guide *guide, const unsigned char *point)
{
    return try_point(guide, point);
}

static inline int order_of(const struct cm_site *site, const struct cm_comparison *comparison)
{
    if (site->width <= 64 && site->operands == CM_OPERANDS_SIGNED)
        return (int64_t)comparison->left < (int64_t)comparison->right ? -1 : 1;
    struct cm_format format = cm_operand_format(site);
    cm_integer left = cm_ordinal(format, cm_from_memory(format, comparison->left));
    return left < cm_ordinal(format, cm_from_memory(format, comparison->right)) ? -1 : 1;
}

/* The standing of a call that turned off the route at this comparison. */
static struct cm_standing standing_at(const struct cm_guide *guide, double stage,
                                      const struct cm_comparison *comparison)
{
    const struct cm_site *site = &guide->program->sites[cm_tag_site(comparison->tag)];
    uint32_t side = cm_route_side(guide, site);
    double distance = cm_distance_to(guide->program, comparison, side, guide->aim.in_reals);
    return (struct cm_standing){stage, distance,
                                cm_wants_equality(site, side) ? order_of(site, comparison) : 0};
}

static struct cm_standing standing_short_of_aim(const struct cm_guide *guide)
{
    const struct cm_aim *aim = &guide->aim;
    if (aim->detour_level == CM_NONE || !cm_uses(guide, CM_USE_APPROACH))
        return (struct cm_standing){CM_UNREACHED * CM_NONE, 1, 0};
    return standing_at(guide, CM_UNREACHED * aim->detour_level, &aim->detour);
}

struct cm_standing cm_measure(struct cm_guide *guide, const unsigned char *point)
{
    const struct cm_aim *aim = &guide->aim;
    enum cm_outcome outcome = try_point(guide, point);
    double steps = guide->runner->call.distance;
    if (steps == CM_INFINITY)
        return standing_short_of_aim(guide);
    if (steps == 0)
        return (struct cm_standing){
            0, outcome == CM_RETURNED && aim->goal->best == 0 ? 0 : CM_TAKEN_BY_FAULT, 0};
    if (aim->has_exit)
        return standing_at(guide, steps, &aim->exit);
    if (aim->in_reals && aim->site->operands == CM_OPERANDS_FLOAT)
        steps = cm_distance_to(guide->program, &aim->closest, aim->goal->goal->side, true);
    return (struct cm_standing){0, steps,
                                aim->wants_equality ? order_of(aim->site, &aim->closest) : 0};
}

struct cm_standing cm_measure_recording(struct cm_guide *guide, const unsigned char *point)
{
    guide->is_recording = true;
    guide->recorded = 0;
    guide->fingerprint = 0;
    struct cm_standing standing = cm_measure(guide, point);
    guide->is_recording = false;
    return standing;
}

void cm_open_goals(struct cm_guide *guide, uint32_t first, uint32_t end)
{
    const struct cm_job *job = guide->job;
    for (uint32_t i = first; i < end; i++) {
        const struct cm_goal *goal = &job->goals.items[i];
        /* A subgoal is wanted only for its lead, which a new engine lacks. */
        bool is_open =
            cm_is_wanted(job, i) ? cm_is_pending(job, i)
            : i < job->own_goal_count && job->is_idle[i]
                ? false
                : cm_site_forks(&guide->program->sites[goal->site]) || cm_uses(guide, CM_USE_FLAGS);
        double best = is_open ? CM_INFINITY : 0;
        guide->goals[i] = (struct cm_goal_state){
            .best = best, .offered = best, .goal = goal, .gate = CM_NONE, .is_open = is_open};
        if (i + 1 == end || goal[1].site != goal->site)
            update_watches(guide, goal->site);
    }
    guide->goal_count = end;
}

struct cm_guide *cm_guide_new(struct cm_runner *runner)
{
    struct cm_job *job = runner->job;
    const struct cm_space *space = runner->space;
    the_guide = (struct cm_guide){
        .runner = runner,
        .job = job,
        .program = job->program,
        .space = space,
        .random = &runner->random,
        .without = job->options->without,
        .goals = CM_NEW(struct cm_goal_state, job->goals.count),
        .watches = CM_NEW(uint8_t, cm_tag(job->program->site_count, false)),
        .touched = CM_NEW(struct cm_goal_state *, job->goals.count),
        .observer = {.consume = consume},
        .point = cm_point_new(space),
        .proposal = cm_point_new(space),
        .anchor = cm_point_new(space),
        .previous = cm_point_new(space),
        .scratch = cm_point_new(space),
        .spare = cm_point_new(space),
    };
    cm_watching.wanted_tags = the_guide.watches;
    cm_open_goals(&the_guide, 0,
                  job->shared->looks_into_callees ? job->goals.count : job->near_goal_count);
    return &the_guide;
}
