/* From a lead that takes its goal to an input in the corpus. */
#include "rt/search/guided/guide.h"

#include "rt/common/memory.h"

/* To simplify one input: some work, and some calls however slow. */
enum { SIMPLIFY_WORK = 30000, SIMPLIFY_CALLS = 24 };

/* The goals that a point must go on taking while it is simplified. */
static struct claim {
    struct cm_guide *guide;
    bool *is_claimed, *is_taken; /* by goal */
    uint32_t *goals, count;
    bool is_collecting;
    bool must_return;
    const struct cm_pending_fault *fault; /* or the fault that it must go on having */
} claim;

static void note_goals(struct cm_guide *guide, const struct cm_visit *visit)
{
    const struct cm_job *job = guide->job;
    uint32_t site = cm_tag_site(visit->event->tag);
    for (uint32_t i = job->first_goals[site] - 1; cm_is_at(job, i, site); i++) {
        const struct cm_goal *goal = &job->goals.items[i];
        if (goal->side != visit->side || cm_goal_distance(goal, visit) != 0)
            continue;
        claim.is_taken[i] = true;
        if (claim.is_collecting && guide->goals[i].is_open && !claim.is_claimed[i] &&
            cm_is_wanted(job, i) && !goal->kind->is_fulfilled && !goal->kind->needs_effect) {
            claim.is_claimed[i] = true;
            claim.goals[claim.count++] = i;
        }
    }
}

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    struct cm_guide *guide = claim.guide;
    for (size_t i = 0; i < count; i++)
        if (guide->watches[events[i].tag] & CM_WATCH_GOALS) {
            struct cm_visit visit = cm_visit_of(guide->program, events, &events[i]);
            note_goals(guide, &visit);
        }
    cm_runner_count(guide->runner, events, count, is_last);
    return 0;
}

static enum cm_outcome run_claim(struct cm_guide *guide, const unsigned char *point)
{
    for (uint32_t i = 0; i < claim.count; i++)
        claim.is_taken[claim.goals[i]] = false;
    return cm_run(guide->runner, &(struct cm_observer){.consume = consume}, point);
}

static bool is_upheld(void)
{
    for (uint32_t i = 0; i < claim.count; i++)
        if (!claim.is_taken[claim.goals[i]])
            return false;
    return true;
}

static bool upholds_claim(struct cm_guide *guide, const unsigned char *point)
{
    enum cm_outcome outcome = run_claim(guide, point);
    bool is_fulfilled =
        claim.count ? is_upheld() && claim.must_return &&
                          cm_fulfils(guide, guide->goals[claim.goals[0]].goal, point, outcome)
                    : outcome == CM_RETURNED;
    return (is_fulfilled || !claim.must_return) && is_upheld() &&
           (claim.count > 0 || cm_has_reached_entry(guide));
}

static void begin_claim(struct cm_guide *guide, const struct cm_goal_state *goal, bool must_return)
{
    uint32_t goal_count = guide->job->goals.count;
    if (!claim.guide)
        claim = (struct claim){guide, CM_NEW(bool, goal_count), CM_NEW(bool, goal_count),
                               CM_NEW(uint32_t, goal_count), .count = 0};
    while (claim.count)
        claim.is_claimed[claim.goals[--claim.count]] = false;
    claim.must_return = must_return;
    guide->job->shared->claimed_goal = goal ? cm_number_of(guide, goal) + 1 : 0;
    if (goal) {
        claim.goals[claim.count++] = (uint32_t)(goal - guide->goals);
        claim.is_claimed[goal - guide->goals] = true;
    }
}

void cm_add_seed(struct cm_guide *guide, const unsigned char *point)
{
    CM_APPEND(guide->seeds, guide->seed_count, cm_duplicate(point, guide->space->point_size));
}

/* `goal` is null for an entry's first input, which needs no branch. */
static void propose(struct cm_guide *guide, const struct cm_goal_state *goal,
                    const unsigned char *lead)
{
    unsigned char *point = guide->scratch;
    cm_point_copy(guide->space, point, lead);
    begin_claim(guide, goal, true);
    claim.is_collecting = true;
    run_claim(guide, point);
    claim.is_collecting = false;
    cm_add_seed(guide, point);
    cm_simplify(guide, point, upholds_claim,
                SIMPLIFY_WORK + SIMPLIFY_CALLS * guide->runner->probes / CM_PROBES_PER_WORK);
    cm_add_seed(guide, point);
    cm_try(guide, point); /* a simpler point may be a better lead */
    cm_trim(guide, point, upholds_claim);
    cm_runner_propose(guide->runner, point, true);
}

static void close_covered(struct cm_guide *guide)
{
    for (struct cm_goal_state *goal = guide->goals; goal < guide->goals + guide->goal_count; goal++)
        if (goal->is_open && cm_effort_on(guide, goal)->status == CM_GOAL_MET)
            cm_close_goal(guide, goal);
}

static void send_lead(struct cm_guide *guide, const struct cm_goal_state *goal,
                      const unsigned char *point, enum cm_open_reason reason)
{
    struct cm_closest closest = {goal->goal->side,    reason,    NULL, goal->closest.left,
                                 goal->closest.right, goal->best};
    cm_runner_send_lead(guide->runner, cm_number_of(guide, goal), point, &closest, goal->probes);
}

/* The trial did not take the side, so earlier calls had a part in it. */
static void dispute(struct cm_guide *guide, struct cm_goal_state *goal)
{
    struct cm_shared *shared = guide->job->shared;
    unsigned disputes = ++cm_effort_on(guide, goal)->disputes;
    if (shared->outcome == CM_RETURNED && disputes == 1 &&
        cm_effort_on(guide, goal)->status == CM_GOAL_OPEN) {
        shared->resets_large_state = true;
        guide->runner->wants_restart = true;
    }
    if (disputes < CM_DISPUTES) {
        goal->best = goal->offered = CM_INFINITY;
        return;
    }
    cm_effort_on(guide, goal)->status = CM_GOAL_STATEFUL;
    send_lead(guide, goal, goal->lead,
              shared->outcome == CM_RETURNED ? CM_OPEN_STATEFUL : CM_OPEN_FAULTS);
    cm_close_goal(guide, goal);
}

static void keep_hit(struct cm_guide *guide, struct cm_goal_state *goal)
{
    if (!cm_is_wanted(guide->job, cm_number_of(guide, goal))) {
        cm_add_seed(guide, goal->lead);
        cm_close_goal(guide, goal);
        return;
    }
    cm_runner_make_room(guide->runner, goal->probes);
    propose(guide, goal, goal->lead);
    close_covered(guide);
    if (!goal->is_open)
        return;
    /* The trimmed, simplified form may have leant on what an earlier call left behind. */
    cm_runner_propose(guide->runner, goal->lead, true);
    close_covered(guide);
    if (goal->is_open)
        dispute(guide, goal);
}

static bool fails_alike(struct cm_guide *guide, const unsigned char *point)
{
    enum cm_outcome outcome = run_claim(guide, point);
    return cm_is_same_fault(cm_runner_fault(guide->runner, outcome), claim.fault->fault);
}

/* A long call is simplified under the usual limit, which is cheap, and checked under the highest.
 */
static unsigned char *begin_draft(struct cm_guide *guide, const unsigned char *point)
{
    cm_point_copy(guide->space, guide->scratch, point);
    cm_runner_make_room(guide->runner, 0);
    return guide->scratch;
}

static void adopt_draft(struct cm_guide *guide, unsigned char *point)
{
    cm_runner_make_room(guide->runner, CM_STALL_PROBE_LIMIT);
    if (memcmp(point, guide->scratch, guide->space->point_size) != 0 &&
        fails_alike(guide, guide->scratch))
        cm_point_copy(guide->space, point, guide->scratch);
}

/* A long call gets one chance to end, which makes it a lead like any other. It only loses the
 * values that play no part: the rest would shrink until it is only just cut. Returns whether it is
 * worth a trial. */
static bool prepare_long_call(struct cm_guide *guide, unsigned char *point)
{
    cm_runner_make_room(guide->runner, CM_STALL_PROBE_LIMIT);
    if (cm_runner_has_huge_count(guide->runner, point) || cm_try(guide, point) == CM_RETURNED)
        return false;
    cm_skip_steps(guide, begin_draft(guide, point), fails_alike);
    adopt_draft(guide, point);
    cm_clear_values(guide, begin_draft(guide, point), fails_alike, SIMPLIFY_WORK);
    cm_trim_scene(guide, guide->scratch, fails_alike);
    adopt_draft(guide, point);
    cm_learn_loop_count(guide, point);
    return true;
}

static void simplify_fault(struct cm_guide *guide, unsigned char *point)
{
    cm_simplify(guide, point, fails_alike, SIMPLIFY_WORK);
    cm_trim_scene(guide, point, fails_alike);
}

/* A greedy call is slow to repeat, and so gets little of that. */
static void prepare_faults(struct cm_guide *guide)
{
    struct cm_runner *runner = guide->runner;
    begin_claim(guide, NULL, false);
    for (unsigned i = runner->pending_count; i-- > 0;) {
        claim.fault = &runner->pending[i];
        enum cm_outcome outcome = claim.fault->fault.outcome;
        cm_runner_make_room(runner, claim.fault->probes);
        if (outcome == CM_HANG && !prepare_long_call(guide, claim.fault->point))
            cm_runner_drop_fault(runner, i);
        else if (outcome == CM_MEMORY)
            cm_clear_values(guide, claim.fault->point, fails_alike, 4 * (uint64_t)CM_WEAR_WORK);
        else if (outcome != CM_HANG)
            simplify_fault(guide, claim.fault->point);
    }
}

void cm_keep_hits(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    if (guide->runner->pending_count)
        prepare_faults(guide);
    while (guide->has_hit && !job->progress->stop) {
        guide->has_hit = false;
        /* Later branches first: their inputs cover earlier ones on the way. */
        for (uint32_t i = guide->goal_count; i-- > 0 && !job->progress->stop;)
            if (guide->goals[i].is_open && guide->goals[i].best == 0)
                keep_hit(guide, &guide->goals[i]);
    }
    if (!job->shared->has_input && guide->first_return && !job->progress->stop) {
        propose(guide, NULL, guide->first_return);
        cm_release(guide->first_return);
        guide->first_return = NULL;
    }
    if (guide->runner->pending_count) {
        cm_runner_confirm_faults(guide->runner);
        close_covered(guide);
    }
}

void cm_soften_lead(struct cm_guide *guide)
{
    struct cm_goal_state *goal = guide->aim.goal;
    struct cm_runner *runner = guide->runner;
    begin_claim(guide, goal, false);
    cm_simplify(guide, guide->point, upholds_claim, SIMPLIFY_WORK / 4);
    enum cm_outcome outcome = cm_try(guide, guide->point);
    uint32_t *tries = &cm_effort_on(guide, goal)->softenings;
    if (outcome == CM_OVERRUN && (*tries)++ % 2 && cm_runner_grow_for_call(runner))
        cm_point_copy(guide->space, goal->lead, guide->point);
    if (runner->is_too_long && !(guide->job->side_states[goal->goal->side] & CM_SIDE_FATAL) &&
        (*tries)++ == 1) {
        cm_runner_propose(runner, guide->point, false);
        close_covered(guide);
    }
}

static bool upholds_claim_and_stops(struct cm_guide *guide, const unsigned char *point)
{
    return cm_is_counted_exactly(run_claim(guide, point)) && is_upheld();
}

void cm_close_fulfilled(struct cm_guide *guide)
{
    for (struct cm_goal_state *goal = guide->goals; goal < guide->goals + guide->goal_count; goal++)
        if (goal->is_open && goal->best == 0 && goal->goal->kind->needs_effect &&
            cm_effort_on(guide, goal)->status == CM_GOAL_MET_BY_FINDING) {
            cm_effort_on(guide, goal)->status = CM_GOAL_MET_ALREADY;
            cm_close_goal(guide, goal);
        }
}

static bool stays_as_close(struct cm_guide *guide, const unsigned char *point)
{
    struct cm_aim *aim = &guide->aim;
    cm_measure(guide, point);
    if (aim->steps > aim->goal->best)
        return false;
    aim->goal->closest = aim->closest;
    return true;
}

static bool returns_as_close(struct cm_guide *guide, const unsigned char *point)
{
    return cm_try_quietly(guide, point) == CM_RETURNED && guide->aim.steps <= guide->aim.goal->best;
}

/* Where the operands cannot be equal, the nearest on either side stand for that. */
static void keep_nearest(struct cm_guide *guide, struct cm_goal_state *goal)
{
    if (goal->lead_outcome != CM_RETURNED || goal->goal->outcomes == CM_EQUAL)
        return;
    cm_point_copy(guide->space, guide->point, goal->lead);
    cm_aim_at(guide, goal);
    begin_claim(guide, goal, false);
    cm_simplify(guide, guide->point, returns_as_close, SIMPLIFY_WORK / 8);
    cm_trim(guide, guide->point, returns_as_close);
    cm_runner_propose(guide->runner, guide->point, false);
}

void cm_keep_stopping_leads(struct cm_guide *guide)
{
    for (uint32_t i = guide->job->own_goal_count; i-- > 0 && !guide->job->progress->stop;) {
        struct cm_goal_state *goal = &guide->goals[i];
        if (goal->is_open && goal->goal->kind->needs_effect && goal->best >= 1 &&
            goal->best < CM_INFINITY)
            keep_nearest(guide, goal);
        if (!goal->is_open || goal->best != CM_TAKEN_BY_FAULT ||
            guide->job->efforts[i].status != CM_GOAL_OPEN ||
            !cm_is_counted_exactly(goal->lead_outcome))
            continue;
        cm_point_copy(guide->space, guide->point, goal->lead);
        begin_claim(guide, goal, false);
        cm_runner_make_room(guide->runner, goal->probes);
        cm_simplify(guide, guide->point, upholds_claim_and_stops, SIMPLIFY_WORK / 4);
        cm_runner_propose(guide->runner, guide->point, false);
    }
    close_covered(guide);
}

void cm_send_leads(struct cm_guide *guide, bool are_final)
{
    uint64_t last_work = guide->runner->work + 2 * SIMPLIFY_WORK;
    for (struct cm_goal_state *goal = guide->goals; goal < guide->goals + guide->goal_count;
         goal++) {
        if (!goal->is_open || goal->best == CM_INFINITY ||
            (are_final && !cm_is_wanted(guide->job, cm_number_of(guide, goal))))
            continue;
        cm_point_copy(guide->space, guide->point, goal->lead);
        if (are_final && !guide->runner->is_halted && guide->job->haste == 1) {
            cm_aim_at(guide, goal);
            cm_simplify(guide, guide->point, stays_as_close,
                        guide->runner->work < last_work ? SIMPLIFY_WORK / 4 : SIMPLIFY_WORK / 32);
            cm_trim(guide, guide->point, stays_as_close);
        }
        send_lead(guide, goal, guide->point, goal->best < 1 ? CM_OPEN_FAULTS : CM_OPEN_MISSED);
    }
}
