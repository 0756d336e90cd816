/* Chooses the goal and the attack, and decides when to stop. Effort goes to the goal that has had
 * least since it last came nearer, so one that cannot be reached costs a bounded amount. */
#include "rt/search/engines.h"

#include "rt/common/memory.h"
#include "rt/search/cutoff.h"
#include "rt/search/guided/guide.h"

#include <assert.h>

const char *const cm_mechanism_names[] = {
    [CM_USE_ULPS] = "ulps",           [CM_USE_REALS] = "reals",
    [CM_USE_SHARING] = "sharing",     [CM_USE_SPECIALS] = "specials",
    [CM_USE_OPERANDS] = "operands",   [CM_USE_STRUCTURE] = "structure",
    [CM_USE_BISECTION] = "bisection", [CM_USE_APPROACH] = "approach",
    [CM_USE_SYSTEM] = "system",       [CM_USE_LATTICE] = "lattice",
    [CM_USE_FLAGS] = "flags",         [CM_USE_RELEVANCE] = "relevance",
    [CM_USE_CALLEES] = "callees",     NULL,
};

enum {
    EXPLORATION_WORK = 600,
    FEWEST_STARTS = 48,
    HEAD_START = 200, /* of the operands, which settle most goals at once */
};

static void revisit(struct cm_guide *guide, const struct cm_seed *seed)
{
    cm_point_from_input(guide->space, guide->point, &seed->input);
    cm_runner_make_room(guide->runner, seed->probes);
    cm_try(guide, guide->point);
}

static void resume(struct cm_guide *guide)
{
    const struct cm_job *job = guide->job;
    for (size_t i = 0; i < job->function_count; i++) {
        const struct cm_function *function = &guide->program->functions[job->functions[i]];
        for (uint32_t j = 0; j < function->site_count; j++)
            guide->has_assumptions |=
                cm_site_rejects(&guide->program->sites[function->first_site + j]);
        for (uint32_t j = 0; j < function->literal_count; j++)
            CM_APPEND(guide->literals, guide->literal_count, function->literals[j]);
    }
    for (size_t i = 0; i < job->kept_count; i++) {
        revisit(guide, &job->kept[i]);
        if (cm_widen_cycles(guide, guide->point))
            cm_try(guide, guide->point);
        cm_add_seed(guide, guide->point);
    }
    for (uint32_t i = 0; i < guide->goal_count; i++) {
        const struct cm_seed *lead = &job->leads[i];
        /* One input is the lead of many goals. */
        if (lead->input.blocks && lead->closest.distance < guide->goals[i].best)
            revisit(guide, lead);
    }
}

static void explore(struct cm_guide *guide, uint64_t work)
{
    struct cm_runner *runner = guide->runner;
    uint64_t last_work = runner->work + work, faults = runner->faults;
    cm_runner_make_room(runner, 0);
    for (unsigned i = 0; (i < FEWEST_STARTS || runner->work < last_work) && !runner->is_halted;
         i++) {
        cm_randomize(guide, guide->point);
        cm_try(guide, guide->point);
        guide->prefers_tame |=
            (runner->faults - faults) * CM_EXPLORING_FAULT_RATE > i + 2 * CM_EXPLORING_FAULT_RATE;
        if (guide->space->variable_count == 0)
            break;
    }
}

/* ---- Which goal ---- */

/* These get little effort. A test of a pointer is settled by the first attack or not at all. */
static bool is_subgoal(const struct cm_guide *guide, const struct cm_goal_state *state)
{
    const struct cm_goal *goal = state->goal;
    const struct cm_site *site = &guide->program->sites[goal->site];
    bool may_be_assumed = cm_site_forks(site) && guide->has_assumptions;
    return cm_number_of(guide, state) >= guide->job->own_goal_count ||
           !(goal->is_reported || may_be_assumed) || site->operands == CM_OPERANDS_POINTER ||
           cm_effort_on(guide, state)->status == CM_GOAL_MET_BY_FINDING ||
           (state->best < 1 && (state->lead_outcome == CM_RETURNED ||
                                guide->job->side_states[goal->side] & CM_SIDE_FATAL));
}

static bool is_in_reach(const struct cm_goal_state *goal)
{
    return goal->is_open && goal->best < CM_INFINITY;
}

static double patience(const struct cm_guide *guide)
{
    unsigned crowd = 0;
    for (uint32_t i = 0; i < guide->goal_count; i++)
        crowd += is_in_reach(&guide->goals[i]) && !is_subgoal(guide, &guide->goals[i]);
    double whole = (double)CM_PATIENCE / guide->job->haste;
    return crowd > CM_CROWD ? whole * cm_sqrt((double)CM_CROWD / crowd) : whole;
}

/* How much of its due a goal has had, in calls. */
static double spent_on(const struct cm_guide *guide, const struct cm_goal_state *goal)
{
    struct cm_effort *effort = cm_effort_on(guide, goal);
    if (effort->milestone == 0 || goal->best < effort->milestone * CM_NEARER) {
        effort->milestone = goal->best;
        effort->stale_calls = effort->stale_work = 0;
    }
    double stale = cm_max((double)effort->stale_calls, (double)effort->stale_work / CM_SLOW_FACTOR);
    double spent = cm_max(stale, (double)effort->work / (CM_SLOW_FACTOR * CM_EXTENSIONS));
    if (is_subgoal(guide, goal))
        return spent * CM_SUBGOAL_SHARE;
    if (goal->relevant_count == 1 && goal->lead_count <= CM_FEW_LEADS && guide->job->haste == 1)
        return spent * CM_LINE_SHARE;
    return spent / cm_min(cm_max(goal->relevant_count, 1), CM_DIMENSION_FACTOR);
}

static struct cm_goal_state *choose_goal(struct cm_guide *guide, double limit)
{
    struct cm_goal_state *chosen = NULL;
    for (struct cm_goal_state *goal = guide->goals; goal < guide->goals + guide->goal_count;
         goal++) {
        double spent = is_in_reach(goal) ? spent_on(guide, goal) : CM_INFINITY;
        if (spent < limit) {
            limit = spent;
            chosen = goal;
        }
    }
    return chosen;
}

/* ---- Which attack ---- */

/* A lead may sit in a dead end, so many attacks start from elsewhere. */
static void choose_start(struct cm_guide *guide, bool from_lead, bool is_smooth)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    cm_point_copy(guide->space, guide->point, goal->lead);
    if (from_lead)
        return;
    if (is_smooth || !guide->seed_count) {
        double scale = cm_tame_scale(guide);
        for (uint32_t i = 0; i < goal->relevant_count; i++) {
            const struct cm_variable *variable = &guide->space->variables[goal->relevant[i]];
            if (variable->format.mantissa || cm_one_in(guide->random, CM_ODDS_OF_MOVING_INTEGER))
                cm_set_tame(guide, variable, guide->point, scale);
        }
        return;
    }
    for (int i = 0; i < CM_START_PICKS; i++) {
        const struct cm_goal_state *other =
            &guide->goals[cm_random_below(guide->random, guide->goal_count)];
        cm_point_copy(guide->space, guide->point,
                      other->lead && cm_coin(guide->random)
                          ? other->lead
                          : guide->seeds[cm_random_below(guide->random, guide->seed_count)]);
        if (cm_measure(guide, guide->point).stage < CM_UNREACHED)
            return;
    }
}

enum attack { OPERANDS, SYSTEM, ULPS, HOPS, REALS, ATTACKS };

static_assert(ATTACKS == CM_COUNT(((struct cm_effort *)0)->attack_work), "an account for each");

/* Each attack gets its share of the work, whatever one round of it costs. */
static enum attack choose_attack(const struct cm_guide *guide, const struct cm_effort *effort)
{
    static const double on_reals[ATTACKS] = {1, 6, 3, 3, 6}, on_integers[ATTACKS] = {4, 2, 4, 8, 1};
    static const enum cm_mechanism needs[] = {[OPERANDS] = CM_USE_OPERANDS,
                                              [SYSTEM] = CM_USE_SYSTEM,
                                              [ULPS] = CM_USE_ULPS,
                                              [REALS] = CM_USE_REALS};
    const double *shares = guide->aim.site->operands == CM_OPERANDS_FLOAT ? on_reals : on_integers;
    enum attack chosen = HOPS;
    double least = CM_INFINITY;
    for (enum attack attack = OPERANDS; attack < ATTACKS; attack++) {
        double spent =
            (double)(effort->attack_work[attack] + (attack == OPERANDS ? 0 : HEAD_START)) /
            shares[attack];
        if (spent < least && (attack == HOPS || cm_uses(guide, needs[attack]))) {
            least = spent;
            chosen = attack;
        }
    }
    return chosen;
}

static bool may_come_again(const struct cm_guide *guide)
{
    const struct cm_site *site = guide->aim.site;
    for (uint32_t i = 0; i < site->side_count; i++)
        if (guide->route.side_levels[site->first_side + i])
            return true;
    return false;
}

static bool is_on_plateau(const struct cm_guide *guide, const struct cm_goal_state *goal)
{
    return goal->lead_count <= CM_FEW_LEADS &&
           cm_effort_on(guide, goal)->stale_calls >=
               CM_PLATEAU_CALLS / (guide->job->haste > 1 ? CM_ATTACK_GROWTH : 1);
}

static void launch(struct cm_guide *guide, enum attack attack, const struct cm_effort *effort)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    guide->aim.follows_exits = guide->aim.site->operands != CM_OPERANDS_FLOAT &&
                               may_come_again(guide) &&
                               !cm_one_in(guide->random, CM_ODDS_OF_IGNORING_EXITS);
    if (goal->best == CM_TAKEN_BY_FAULT && goal->lead_outcome != CM_RETURNED &&
        effort->attacks % 2 == 0) {
        choose_start(guide, true, false);
        cm_soften_lead(guide);
        attack = HOPS;
    }
    if (cm_attack_is_over(guide))
        return;
    /* No variable decides whether an argument is null, and among thousands the inquiry would use
     * up the one attack that such a test gets. */
    bool flips_pointer = attack == OPERANDS && guide->aim.site->operands == CM_OPERANDS_POINTER;
    if (!flips_pointer && (goal->relevant_count == 0 ||
                           effort->attacks % CM_RELEVANCE_PERIOD == 0 || effort->stale_calls == 0))
        cm_find_relevant(guide, goal->lead);
    bool is_smooth = attack == REALS || attack == SYSTEM;
    choose_start(guide, (effort->stale_calls == 0 && !is_smooth) || cm_coin(guide->random),
                 is_smooth);
    if (goal->relevant_count && is_on_plateau(guide, goal) && cm_uses(guide, CM_USE_BISECTION))
        cm_seek_seam(guide, guide->point);
    if (cm_attack_is_over(guide))
        return;
    if (attack == OPERANDS || guide->space->variable_count == 0)
        cm_attack_with_operands(guide);
    else if (attack != SYSTEM || (!cm_attack_as_system(guide) && !cm_attack_is_over(guide)))
        cm_attack_by_walking(guide, attack == HOPS    ? CM_WALK_HOPS
                                    : attack == REALS ? CM_WALK_REALS
                                                      : CM_WALK_ULPS);
}

/* A goal may lie between a dead end and the abort or exit, where the cutoffs keep calls out. */
static bool lies_behind_cutoff(struct cm_guide *guide, const struct cm_goal_state *goal)
{
    return (goal->lead_outcome == CM_ABORT || goal->lead_outcome == CM_EXIT) &&
           guide->aim.site->operands != CM_OPERANDS_POINTER &&
           cm_measure(guide, goal->lead).stage >= CM_UNREACHED;
}

static void attack(struct cm_guide *guide, struct cm_goal_state *goal)
{
    struct cm_runner *runner = guide->runner;
    struct cm_effort *effort = cm_effort_on(guide, goal);
    uint64_t calls = guide->job->progress->calls, work = runner->work, faults = runner->faults;
    cm_aim_at(guide, goal);
    guide->aim.last_work = work + CM_ATTACK_WORK / (guide->job->haste > 1 ? CM_ATTACK_GROWTH : 1) +
                           effort->work / CM_ATTACK_GROWTH;
    enum attack chosen = choose_attack(guide, effort);
    cm_cutoffs_lift(lies_behind_cutoff(guide, goal));
    launch(guide, chosen, effort);
    cm_cutoffs_lift(false);
    calls = guide->job->progress->calls - calls;
    work = runner->work - work + 1;
    effort->attacks++;
    effort->attack_work[chosen] += work;
    effort->stale_calls += calls;
    effort->stale_work += work;
    effort->work += work;
    guide->prefers_tame = (runner->faults - faults) *
                              (guide->prefers_tame ? CM_WILDING_FAULT_RATE : CM_TAMING_FAULT_RATE) >
                          calls;
    guide->job->shared->starts++;
}

/* Whether the lead runs one of them before it comes to the goal. */
static bool passes_callee(struct cm_guide *guide, const struct cm_goal_state *goal)
{
    const struct cm_job *job = guide->job;
    bool has_passed = false;
    cm_measure_recording(guide, goal->lead);
    for (uint32_t i = 0; i < guide->recorded; i++) {
        uint32_t site = cm_tag_site(guide->recording[i].tag);
        has_passed |= job->first_goals[site] > job->near_goal_count;
        if (has_passed && (site == goal->goal->site || guide->recorded == CM_RECORDING_SIZE))
            return true;
    }
    return false;
}

/* A goal on a plateau may test the status that a callee returns. Inputs that take that callee's
 * other branches are then the way to it. */
static void look_into_callees(struct cm_guide *guide, const struct cm_goal_state *goal)
{
    struct cm_job *job = guide->job;
    if (guide->goal_count == job->goals.count || !is_on_plateau(guide, goal) ||
        !cm_uses(guide, CM_USE_CALLEES) || !passes_callee(guide, goal))
        return;
    job->shared->looks_into_callees = true;
    cm_open_goals(guide, job->near_goal_count, job->goals.count);
    cm_try(guide, goal->lead);
}

static bool has_starts_left(const struct cm_job *job)
{
    return job->options->starts == CM_NONE || job->shared->starts < job->options->starts;
}

/* All goals have stalled. If calls have run off their buffers or been cut short, there is more to
 * try with looser limits. */
static bool loosen_limits(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    bool grows =
        cm_runner_grow(guide->runner, job->shared->has_input ? CM_STALL_GROWTH : CM_LONGEST_BUFFER);
    if (!cm_runner_allow_longer_calls(guide->runner) && !grows)
        return false;
    for (struct cm_effort *effort = job->efforts; effort < job->efforts + job->goals.count;
         effort++) {
        effort->stale_calls -= effort->stale_calls / CM_REPRIEVE_SHARE;
        effort->stale_work -= effort->stale_work / CM_REPRIEVE_SHARE;
        effort->work -= effort->work / CM_REPRIEVE_SHARE;
    }
    return true;
}

/* Returns whether there were any that it had not swept. */
static bool sweep_seeds(struct cm_guide *guide)
{
    uint32_t first = guide->swept_count, end = guide->swept_count = guide->seed_count;
    if (guide->job->shape.is_plain || first == end)
        return false;
    for (uint32_t i = end - first > CM_SWEPT_SEEDS ? end - CM_SWEPT_SEEDS : first; i < end; i++)
        cm_sweep(guide, guide->seeds[i]);
    return true;
}

/* With no goal to aim at, a lucky start may still give one. */
static bool explore_more(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    struct cm_runner *runner = guide->runner;
    bool has_stalled =
        runner->work > job->shared->last_gain + CM_PATIENCE / CM_EXPLORING_SHARE / job->haste;
    if (guide->space->variable_count == 0 || (has_stalled && !cm_job_has_budget(job)))
        return false;
    explore(guide, EXPLORATION_WORK);
    return true;
}

static bool has_given_up(const struct cm_runner *runner)
{
    const struct cm_job *job = runner->job;
    return runner->work > job->shared->last_gain + cm_regime_of(job)->patience / job->haste &&
           !cm_job_has_budget(job);
}

void cm_guided_search(struct cm_runner *runner)
{
    struct cm_guide *guide = cm_guide_new(runner);
    struct cm_job *job = guide->job;
    uint64_t first_work = runner->work;
    resume(guide);
    cm_close_fulfilled(guide);
    if (job->shared->generation == 0 && cm_uses(guide, CM_USE_SPECIALS))
        cm_try(guide, guide->space->origin);
    uint64_t exploration =
        job->shared->generation ? 0 : cm_regime_of(job)->exploration / job->haste;
    explore(guide, exploration ? exploration : EXPLORATION_WORK);
    cm_explore_edges(guide, CM_EDGE_FACTOR * exploration);
    sweep_seeds(guide);
    if (job->shared->generation > 0)
        job->shared->resume_work += runner->work - first_work;
    /* Hits wait for the larger layout, in which they will be found again. */
    while (runner->is_halted || !cm_runner_grow(runner, CM_FREE_GROWTH)) {
        cm_keep_hits(guide);
        if (!cm_runner_goes_on(runner) || has_given_up(runner) || cm_job_is_complete(job) ||
            !has_starts_left(job))
            break;
        struct cm_goal_state *goal = choose_goal(guide, patience(guide));
        if (!goal && (sweep_seeds(guide) || loosen_limits(guide)))
            continue;
        if (!goal && cm_job_has_budget(job))
            goal = choose_goal(guide, CM_INFINITY);
        if (goal) {
            attack(guide, goal);
            look_into_callees(guide, goal);
        } else if (!explore_more(guide)) {
            break;
        }
    }
    if (runner->wants_restart && runner->pending_count)
        cm_keep_hits(guide);
    bool is_last = !runner->wants_restart || has_given_up(runner);
    if (is_last)
        cm_keep_stopping_leads(guide);
    if (!is_last || job->criterion == CM_FOR_BRANCHES)
        cm_send_leads(guide, is_last);
    if (is_last)
        cm_keep_hits(guide);
    /* Those calls may wear the process too, which is no reason to go on. */
    runner->wants_restart &= !has_given_up(runner);
}
