/* From a lead that takes its goal to an input in the corpus. */
#include "rt/search/guided/guide.h"

#include "rt/base/memory.h"

/* To simplify one input: some work, and some calls however slow. */
enum { SIMPLIFY_WORK = 30000, SIMPLIFY_CALLS = 24 };

/* The goals that a point must go on taking while it is simplified. */
static struct claim {
    struct cm_guide *guide;
    bool *is_claimed, *is_taken; /* by goal */
    uint32_t *goals, count;
    bool is_collecting;
    bool must_return;
    const struct cm_suspect *suspect; /* or the fault that it must go on having */
} claim;

static double note_sides(const struct cm_event *events, size_t count, bool is_last)
{
    struct cm_guide *guide = claim.guide;
    for (size_t i = 0; i < count; i++) {
        if (!(guide->watches[events[i].tag] & (CM_WATCH_TAKEN | CM_WATCH_SWITCH)))
            continue;
        uint32_t side = cm_side_taken(guide->program, events[i].tag, events[i].left);
        uint32_t number = guide->job->goal_numbers[side] - 1;
        claim.is_taken[number] = true;
        if (claim.is_collecting && guide->goals[number].is_open && !claim.is_claimed[number] &&
            cm_is_counted(guide->job, side)) {
            claim.is_claimed[number] = true;
            claim.goals[claim.count++] = number;
        }
    }
    cm_runner_count(guide->runner, events, count, is_last);
    return 0;
}

static enum cm_outcome run_claim(struct cm_guide *guide, const unsigned char *point)
{
    for (uint32_t i = 0; i < claim.count; i++)
        claim.is_taken[claim.goals[i]] = false;
    return cm_run(guide->runner, &(struct cm_observer){note_sides, guide->observer.steer}, point);
}

static bool upholds_claim(struct cm_guide *guide, const unsigned char *point)
{
    enum cm_outcome outcome = run_claim(guide, point);
    for (uint32_t i = 0; i < claim.count; i++)
        if (!claim.is_taken[claim.goals[i]])
            return false;
    return outcome == CM_RETURNED || !claim.must_return;
}

static void begin_claim(struct cm_guide *guide, const struct cm_goal *goal, bool must_return)
{
    uint32_t goal_count = guide->job->goal_count;
    if (!claim.guide)
        claim = (struct claim){guide, CM_NEW(bool, goal_count), CM_NEW(bool, goal_count),
                               CM_NEW(uint32_t, goal_count), .count = 0};
    while (claim.count)
        claim.is_claimed[claim.goals[--claim.count]] = false;
    claim.must_return = must_return;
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
static void propose(struct cm_guide *guide, const struct cm_goal *goal, const unsigned char *lead)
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
    cm_runner_propose(guide->runner, point);
}

static void close_covered(struct cm_guide *guide)
{
    for (struct cm_goal *goal = guide->goals; goal < guide->goals + guide->goal_count; goal++)
        if (goal->is_open && guide->job->side_states[goal->side] & CM_SIDE_COVERED &&
            cm_is_counted(guide->job, goal->side))
            cm_close_goal(guide, goal);
}

static void send_lead(struct cm_guide *guide, const struct cm_goal *goal,
                      const unsigned char *point, enum cm_open_reason reason)
{
    struct cm_closest closest = {goal->side,          reason,    NULL, goal->closest.left,
                                 goal->closest.right, goal->best};
    cm_runner_send_lead(guide->runner, point, &closest, goal->probes);
}

/* The trial did not take the side, so earlier calls had a part in it. */
static void dispute(struct cm_guide *guide, struct cm_goal *goal)
{
    struct cm_ledger *ledger = guide->job->ledger;
    unsigned disputes = ++cm_effort_on(guide, goal)->disputes;
    if (ledger->outcome == CM_RETURNED && disputes == 1) {
        ledger->resets_large_state = true;
        guide->runner->wants_successor = true;
    }
    if (disputes < CM_DISPUTES) {
        goal->best = goal->offered = CM_INFINITY;
        return;
    }
    guide->job->side_states[goal->side] |= CM_SIDE_STATEFUL;
    send_lead(guide, goal, goal->lead,
              ledger->outcome == CM_RETURNED ? CM_OPEN_STATEFUL : CM_OPEN_FAULTS);
    cm_close_goal(guide, goal);
}

static void keep_catch(struct cm_guide *guide, struct cm_goal *goal)
{
    if (!cm_is_counted(guide->job, goal->side)) {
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
    cm_runner_propose(guide->runner, goal->lead);
    close_covered(guide);
    if (goal->is_open)
        dispute(guide, goal);
}

static bool fails_alike(struct cm_guide *guide, const unsigned char *point)
{
    return run_claim(guide, point) == claim.suspect->outcome &&
           guide->runner->place == claim.suspect->place;
}

/* A long call gets one chance to end, which makes it a lead like any other. It is not simplified:
 * it would shrink to one that is only just cut. Nor is a greedy one, which is slow to repeat. */
static void prepare_suspects(struct cm_guide *guide)
{
    struct cm_runner *runner = guide->runner;
    begin_claim(guide, NULL, false);
    for (unsigned i = runner->suspect_count; i-- > 0;) {
        claim.suspect = &runner->suspects[i];
        cm_runner_make_room(runner, claim.suspect->outcome == CM_HANG ? CM_STALL_PROBE_LIMIT
                                                                      : runner->suspects[i].probes);
        if (claim.suspect->outcome == CM_HANG && cm_try(guide, claim.suspect->point) == CM_RETURNED)
            cm_runner_acquit(runner, i);
        else if (claim.suspect->outcome != CM_HANG && claim.suspect->outcome != CM_MEMORY)
            cm_simplify(guide, claim.suspect->point, fails_alike, SIMPLIFY_WORK);
    }
}

void cm_keep_catches(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    if (guide->runner->suspect_count)
        prepare_suspects(guide);
    while (guide->has_catch && !job->progress->stop) {
        guide->has_catch = false;
        /* Later branches first: their inputs cover earlier ones on the way. */
        for (uint32_t i = job->goal_count; i-- > 0 && !job->progress->stop;)
            if (guide->goals[i].is_open && guide->goals[i].best == 0)
                keep_catch(guide, &guide->goals[i]);
    }
    if (!job->ledger->has_input && guide->first_return && !job->progress->stop) {
        propose(guide, NULL, guide->first_return);
        cm_release(guide->first_return);
        guide->first_return = NULL;
    }
    if (guide->runner->suspect_count) {
        cm_runner_tidy(guide->runner);
        close_covered(guide);
    }
}

void cm_rescue(struct cm_guide *guide)
{
    struct cm_goal *goal = guide->aim.goal;
    struct cm_runner *runner = guide->runner;
    begin_claim(guide, goal, false);
    cm_simplify(guide, guide->point, upholds_claim, SIMPLIFY_WORK / 4);
    enum cm_outcome outcome = cm_try(guide, guide->point);
    uint32_t *tries = &cm_effort_on(guide, goal)->rescues;
    if (outcome == CM_OVERRUN && (*tries)++ % 2 && cm_runner_grow_for_call(runner))
        cm_point_copy(guide->space, goal->lead, guide->point);
    if (runner->is_too_long && !(guide->job->side_states[goal->side] & CM_SIDE_FATAL) &&
        (*tries)++ == 1) {
        cm_runner_propose(runner, guide->point);
        close_covered(guide);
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

void cm_send_leads(struct cm_guide *guide, bool are_final)
{
    uint64_t last_work = guide->runner->work + 2 * SIMPLIFY_WORK;
    for (struct cm_goal *goal = guide->goals; goal < guide->goals + guide->goal_count; goal++) {
        if (!goal->is_open || goal->best == CM_INFINITY ||
            (are_final && !cm_is_counted(guide->job, goal->side)))
            continue;
        cm_point_copy(guide->space, guide->point, goal->lead);
        if (are_final && !guide->runner->is_halted) {
            cm_aim_at(guide, goal);
            cm_simplify(guide, guide->point, stays_as_close,
                        guide->runner->work < last_work ? SIMPLIFY_WORK / 4 : SIMPLIFY_WORK / 32);
            cm_trim(guide, guide->point, stays_as_close);
        }
        send_lead(guide, goal, guide->point, goal->best < 1 ? CM_OPEN_FAULTS : CM_OPEN_MISSED);
    }
}
