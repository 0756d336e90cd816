/* Turns a call's events into distances: for every open goal, and in more detail for the aim. */
#include "rt/search/guided/guide.h"

#include "rt/base/memory.h"

static struct cm_guide the_guide;

static inline void offer(struct cm_guide *guide, struct cm_goal *goal, const struct cm_event *event,
                         double steps)
{
    if (steps >= goal->offered)
        return;
    if (goal->offered == goal->best)
        guide->touched[guide->touched_count++] = goal;
    goal->offered = steps;
    goal->offer = cm_comparison_of(event);
}

static void offer_cases(struct cm_guide *guide, const struct cm_site *site,
                        const struct cm_event *event)
{
    uint32_t taken = cm_side_taken(guide->program, event->tag, event->left);
    struct cm_goal *goal = cm_goal_of(guide, site->first_side);
    for (uint32_t i = 0; i < site->side_count; i++, goal++)
        if (goal->is_open && goal->offered > (goal->side == taken ? 0 : 1))
            offer(guide, goal, event,
                  goal->side == taken
                      ? 0
                      : cm_steps_to_case(guide->program, site, goal->side, (int64_t)event->left));
}

/* The value of `(a | b) == 0` says little about how near it is to holding; its parts say more. */
static double steps_by_parts(const struct cm_site *sites, const struct cm_event *first,
                             const struct cm_event *event)
{
    double steps = 0;
    while (event-- > first && sites[event->tag / 2].kind == CM_SITE_PART)
        if (!(event->tag & 1))
            steps += 1 + cm_rough_log2(cm_steps_to_flip(&sites[event->tag / 2], event));
    return steps;
}

static inline double steps_to_flip(const struct cm_guide *guide, const struct cm_site *site,
                                   const struct cm_event *first, const struct cm_event *event)
{
    if (event->tag >= 2 && site[-1].kind == CM_SITE_PART) {
        double steps = steps_by_parts(guide->program->sites, first, event);
        if (steps > 0)
            return steps;
    }
    return cm_steps_to_flip(site, event);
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
    uint32_t level = guide->route.site_levels[event->tag / 2];
    if (aim->steps == CM_INFINITY && level <= aim->detour_level) {
        aim->detour_level = level;
        aim->detour = cm_comparison_of(event);
    } else if (is_dead_end && aim->follows_exits && !aim->has_exit) {
        aim->has_exit = true;
        aim->exit = cm_comparison_of(event);
    }
}

static void look_at_switch(struct cm_guide *guide, const struct cm_site *site,
                           const struct cm_event *event, unsigned watch)
{
    uint32_t taken = cm_side_taken(guide->program, event->tag, event->left);
    if (watch & CM_WATCH_SWITCH)
        offer_cases(guide, site, event);
    if (watch & CM_WATCH_AIM) {
        uint32_t side = guide->aim.goal->side;
        visit_aim(
            &guide->aim, event,
            side == taken ? 0 : cm_steps_to_case(guide->program, site, side, (int64_t)event->left));
    } else if (watch & CM_WATCH_DETOUR && taken != cm_route_side(guide, site)) {
        note_detour(guide, event, !guide->route.side_levels[taken]);
    }
}

static inline void look(struct cm_guide *guide, const struct cm_event *first,
                        const struct cm_event *event, unsigned watch)
{
    const struct cm_site *site = &guide->program->sites[event->tag / 2];
    if (site->kind == CM_SITE_SWITCH) {
        look_at_switch(guide, site, event, watch);
        return;
    }
    if (watch & CM_WATCH_DETOUR)
        note_detour(guide, event, watch & CM_WATCH_DEAD_END);
    if (!(watch & (CM_WATCH_TAKEN | CM_WATCH_MISSED | CM_WATCH_AIM)))
        return;
    struct cm_goal *pair = &guide->goals[guide->job->goal_numbers[site->first_side] - 1];
    struct cm_goal *taken = pair + (event->tag & 1), *missed = pair + !(event->tag & 1);
    double steps = steps_to_flip(guide, site, first, event);
    if (watch & CM_WATCH_TAKEN)
        offer(guide, taken, event, 0);
    if (watch & CM_WATCH_MISSED)
        offer(guide, missed, event, steps);
    if (watch & CM_WATCH_AIM)
        visit_aim(&guide->aim, event, taken == guide->aim.goal ? 0 : steps);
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

static void update_watches(struct cm_guide *guide, uint32_t side)
{
    const struct cm_site *site = cm_site_of(guide->program, side);
    const struct cm_goal *first = cm_goal_of(guide, site->first_side);
    uint8_t *watches = &guide->watches[2 * (size_t)(site - guide->program->sites)];
    for (int outcome = 0; outcome < 2; outcome++) {
        watches[outcome] &= ~(CM_WATCH_TAKEN | CM_WATCH_MISSED | CM_WATCH_SWITCH);
        for (int i = 0; i < (int)site->side_count; i++)
            if (first[i].is_open)
                watches[outcome] |= site->kind == CM_SITE_SWITCH ? CM_WATCH_SWITCH
                                    : i == outcome               ? CM_WATCH_TAKEN
                                                                 : CM_WATCH_MISSED;
    }
}

void cm_close_goal(struct cm_guide *guide, struct cm_goal *goal)
{
    goal->is_open = false;
    goal->best = goal->offered = 0;
    update_watches(guide, goal->side);
}

static void take_lead(struct cm_guide *guide, struct cm_goal *goal, const unsigned char *point,
                      double steps)
{
    if (!goal->lead)
        goal->lead = cm_point_new(guide->space);
    if (goal->lead != point)
        cm_point_copy(guide->space, goal->lead, point);
    goal->best = steps;
    goal->lead_count++;
    goal->closest = goal->offer;
    goal->probes = guide->runner->is_too_long ? 0 : guide->runner->probes;
    guide->has_catch |= steps == 0;
}

static void settle_offers(struct cm_guide *guide, const unsigned char *point,
                          enum cm_outcome outcome)
{
    while (guide->touched_count) {
        struct cm_goal *goal = guide->touched[--guide->touched_count];
        double steps = goal->offered;
        if (steps == 0 && outcome != CM_RETURNED && cm_is_counted(guide->job, goal->side))
            steps = CM_TAKEN_BY_FAULT;
        bool is_shared =
            cm_uses(guide, CM_USE_SHARING) || goal == guide->aim.goal || steps < 1 || !goal->lead;
        if (steps < goal->best && is_shared)
            take_lead(guide, goal, point, steps);
        goal->offered = goal->best;
    }
}

static inline enum cm_outcome try_point(struct cm_guide *guide, const unsigned char *point)
{
    guide->aim.steps = CM_INFINITY;
    guide->aim.detour_level = CM_NONE;
    guide->aim.has_exit = false;
    enum cm_outcome outcome = cm_run(guide->runner, &guide->observer, point);
    if (guide->touched_count)
        settle_offers(guide, point, outcome);
    if (outcome != CM_RETURNED)
        cm_runner_note_fault(guide->runner, outcome, point);
    else if (!guide->first_return)
        guide->first_return = cm_duplicate(point, guide->space->point_size);
    return outcome;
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
    const struct cm_site *site = &guide->program->sites[comparison->tag / 2];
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
        return (struct cm_standing){0, outcome == CM_RETURNED ? 0 : CM_TAKEN_BY_FAULT, 0};
    if (aim->has_exit)
        return standing_at(guide, steps, &aim->exit);
    if (aim->in_reals && aim->site->operands == CM_OPERANDS_FLOAT)
        steps = cm_distance_to(guide->program, &aim->closest, aim->goal->side, true);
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
        uint32_t side = job->goal_sides[i];
        /* A side that is not counted is wanted only for its lead, which a new engine lacks. */
        bool is_open = cm_is_counted(job, side)
                           ? !(job->side_states[side] & (CM_SIDE_COVERED | CM_SIDE_STATEFUL))
                           : cm_site_of(guide->program, side)->kind != CM_SITE_FLAG ||
                                 cm_uses(guide, CM_USE_FLAGS);
        double best = is_open ? CM_INFINITY : 0;
        guide->goals[i] =
            (struct cm_goal){.best = best, .offered = best, .side = side, .is_open = is_open};
    }
    for (uint32_t i = first; i < end; i++)
        if (cm_site_of(guide->program, job->goal_sides[i])->first_side == job->goal_sides[i])
            update_watches(guide, job->goal_sides[i]);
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
        .goals = CM_NEW(struct cm_goal, job->goal_count),
        .watches = CM_NEW(uint8_t, 2 * (size_t)job->program->site_count),
        .touched = CM_NEW(struct cm_goal *, job->goal_count),
        .observer = {consume, job->has_barred_side ? cm_runner_keep_out : NULL},
        .point = cm_point_new(space),
        .proposal = cm_point_new(space),
        .anchor = cm_point_new(space),
        .previous = cm_point_new(space),
        .scratch = cm_point_new(space),
        .spare = cm_point_new(space),
    };
    cm_open_goals(&the_guide, 0,
                  job->ledger->looks_into_callees ? job->goal_count : job->own_goal_count);
    return &the_guide;
}
