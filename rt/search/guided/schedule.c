/* Chooses the goal and the attack, and decides when to stop. Effort goes to the goal that has had
 * least since it last came nearer, so one that cannot be reached costs a bounded amount. */
#include "rt/search/engines.h"

#include "rt/base/memory.h"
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

static void revisit(struct cm_guide *guide, const struct cm_legacy *legacy)
{
    cm_point_from_input(guide->space, guide->point, &legacy->input);
    cm_runner_make_room(guide->runner, legacy->probes);
    cm_try(guide, guide->point);
}

static void take_over(struct cm_guide *guide)
{
    const struct cm_job *job = guide->job;
    for (size_t i = 0; i < job->function_count; i++) {
        const struct cm_function *function = &guide->program->functions[job->functions[i]];
        for (uint32_t j = 0; j < function->site_count; j++)
            guide->has_assumptions |=
                guide->program->sites[function->first_site + j].kind == CM_SITE_REJECT;
        for (uint32_t j = 0; j < function->literal_count; j++)
            CM_APPEND(guide->literals, guide->literal_count, function->literals[j]);
    }
    for (size_t i = 0; i < job->kept_count; i++) {
        revisit(guide, &job->kept[i]);
        cm_add_seed(guide, guide->point);
    }
    for (uint32_t i = 0; i < job->goal_count; i++) {
        const struct cm_legacy *lead = &job->leads[i];
        /* One input is the lead of many goals. */
        if (lead->input.blocks && lead->closest.distance < guide->goals[i].best)
            revisit(guide, lead);
    }
}

static void explore(struct cm_guide *guide)
{
    struct cm_runner *runner = guide->runner;
    uint64_t last_work = runner->work + EXPLORATION_WORK, faults = runner->faults;
    cm_runner_make_room(runner, 0);
    for (unsigned i = 0; (i < FEWEST_STARTS || runner->work < last_work) && !runner->is_halted;
         i++) {
        cm_randomize(guide, guide->point);
        cm_try(guide, guide->point);
        guide->prefers_tame |= (runner->faults - faults) * 8 > i + 16;
        if (guide->space->variable_count == 0)
            break;
    }
}

/* ---- Which goal ---- */

static bool is_helper(const struct cm_guide *guide, const struct cm_goal *goal)
{
    const struct cm_site *site = cm_site_of(guide->program, goal->side);
    bool may_be_assumed = site->kind != CM_SITE_FLAG && guide->has_assumptions;
    return !cm_is_own(guide->job, goal->side) ||
           !(site->flags & CM_SITE_COUNTED || may_be_assumed) ||
           (goal->best < 1 && guide->job->side_states[goal->side] & CM_SIDE_FATAL);
}

static bool is_in_reach(const struct cm_goal *goal)
{
    return goal->is_open && goal->best < CM_INFINITY;
}

static double patience(const struct cm_guide *guide)
{
    unsigned crowd = 0;
    for (uint32_t i = 0; i < guide->goal_count; i++)
        crowd += is_in_reach(&guide->goals[i]) && !is_helper(guide, &guide->goals[i]);
    return crowd > CM_CROWD ? CM_PATIENCE * cm_sqrt((double)CM_CROWD / crowd) : CM_PATIENCE;
}

/* How much of its due a goal has had, in calls. */
static double weariness(const struct cm_guide *guide, const struct cm_goal *goal)
{
    struct cm_effort *effort = cm_effort_on(guide, goal);
    if (effort->milestone == 0 || goal->best < effort->milestone * CM_NEARER) {
        effort->milestone = goal->best;
        effort->stale_calls = effort->stale_work = 0;
    }
    double stale = cm_max((double)effort->stale_calls, (double)effort->stale_work / CM_SLOW_FACTOR);
    double spent = cm_max(stale, (double)effort->work / (CM_SLOW_FACTOR * CM_RENEWALS));
    if (is_helper(guide, goal))
        return spent * CM_HELPER_SHARE;
    return spent / cm_min(cm_max(goal->relevant_count, 1), CM_DIMENSION_FACTOR);
}

static struct cm_goal *choose_goal(struct cm_guide *guide, double limit)
{
    struct cm_goal *chosen = NULL;
    for (struct cm_goal *goal = guide->goals; goal < guide->goals + guide->goal_count; goal++) {
        double spent = is_in_reach(goal) ? weariness(guide, goal) : CM_INFINITY;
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
    const struct cm_goal *goal = guide->aim.goal;
    cm_point_copy(guide->space, guide->point, goal->lead);
    if (from_lead)
        return;
    if (is_smooth || !guide->seed_count) {
        double scale = cm_tame_scale(guide);
        for (uint32_t i = 0; i < goal->relevant_count; i++) {
            const struct cm_variable *variable = &guide->space->variables[goal->relevant[i]];
            if (variable->format.mantissa || cm_one_in(guide->random, 4))
                cm_set_tame(guide, variable, guide->point, scale);
        }
        return;
    }
    for (int i = 0; i < 8; i++) {
        const struct cm_goal *other =
            &guide->goals[cm_random_below(guide->random, guide->goal_count)];
        cm_point_copy(guide->space, guide->point,
                      other->lead && cm_one_in(guide->random, 2)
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

static void launch(struct cm_guide *guide, enum attack attack, const struct cm_effort *effort)
{
    const struct cm_goal *goal = guide->aim.goal;
    guide->aim.follows_exits = guide->aim.site->operands != CM_OPERANDS_FLOAT &&
                               may_come_again(guide) && !cm_one_in(guide->random, 4);
    if (goal->best == CM_TAKEN_BY_FAULT && effort->attacks % 2 == 0) {
        choose_start(guide, true, false);
        cm_rescue(guide);
        attack = HOPS;
    }
    if (cm_attack_is_over(guide))
        return;
    if (goal->relevant_count == 0 || effort->attacks % 8 == 0 || effort->stale_calls == 0)
        cm_find_relevant(guide, goal->lead);
    bool is_smooth = attack == REALS || attack == SYSTEM;
    choose_start(guide, (effort->stale_calls == 0 && !is_smooth) || cm_one_in(guide->random, 2),
                 is_smooth);
    if (attack == OPERANDS || guide->space->variable_count == 0)
        cm_attack_with_operands(guide);
    else if (attack != SYSTEM || (!cm_attack_as_system(guide) && !cm_attack_is_over(guide)))
        cm_attack_by_walking(guide, attack == HOPS    ? CM_WALK_HOPS
                                    : attack == REALS ? CM_WALK_REALS
                                                      : CM_WALK_ULPS);
}

static void attack(struct cm_guide *guide, struct cm_goal *goal)
{
    struct cm_runner *runner = guide->runner;
    struct cm_effort *effort = cm_effort_on(guide, goal);
    uint64_t calls = guide->job->progress->calls, work = runner->work, faults = runner->faults;
    cm_aim_at(guide, goal);
    guide->aim.last_work = work + CM_ATTACK_WORK + effort->work / 4;
    enum attack chosen = choose_attack(guide, effort);
    launch(guide, chosen, effort);
    calls = guide->job->progress->calls - calls;
    work = runner->work - work + 1;
    effort->attacks++;
    effort->attack_work[chosen] += work;
    effort->stale_calls += calls;
    effort->stale_work += work;
    effort->work += work;
    guide->prefers_tame = (runner->faults - faults) * (guide->prefers_tame ? 256 : 16) > calls;
    guide->job->ledger->starts++;
}

/* A goal on a plateau may test the status that a callee returns. Inputs that take that callee's
 * other branches are then the way to it. */
static void look_into_callees(struct cm_guide *guide, const struct cm_goal *goal)
{
    struct cm_job *job = guide->job;
    if (guide->goal_count == job->goal_count || guide->aim.site->operands == CM_OPERANDS_FLOAT ||
        goal->lead_count > CM_FEW_LEADS ||
        cm_effort_on(guide, goal)->stale_calls < CM_PLATEAU_CALLS ||
        !cm_uses(guide, CM_USE_CALLEES))
        return;
    job->ledger->looks_into_callees = true;
    cm_open_goals(guide, job->own_goal_count, job->goal_count);
    cm_try(guide, goal->lead);
}

static bool has_starts_left(const struct cm_job *job)
{
    return job->options->starts == CM_NONE || job->ledger->starts < job->options->starts;
}

/* All goals have stalled. If calls have run off their buffers or been cut short, there is more to
 * try with looser limits. */
static bool loosen_limits(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    bool grows =
        cm_runner_grow(guide->runner, job->ledger->has_input ? CM_STALL_GROWTH : CM_LONGEST_BUFFER);
    if (!cm_runner_allow_longer_calls(guide->runner) && !grows)
        return false;
    for (struct cm_effort *effort = job->efforts; effort < job->efforts + job->goal_count;
         effort++) {
        effort->stale_calls -= effort->stale_calls / 3;
        effort->stale_work -= effort->stale_work / 3;
        effort->work -= effort->work / 3;
    }
    return true;
}

/* With no goal to aim at, a lucky start may still give one. */
static bool explore_more(struct cm_guide *guide)
{
    struct cm_job *job = guide->job;
    struct cm_runner *runner = guide->runner;
    bool has_stalled = runner->work > job->ledger->last_gain + CM_PATIENCE / 4;
    if (guide->space->variable_count == 0 || (has_stalled && !cm_job_has_budget(job)))
        return false;
    explore(guide);
    return true;
}

static bool has_given_up(const struct cm_runner *runner)
{
    return runner->work > runner->job->ledger->last_gain + CM_ENTRY_PATIENCE &&
           !cm_job_has_budget(runner->job);
}

void cm_guided_search(struct cm_runner *runner)
{
    struct cm_guide *guide = cm_guide_new(runner);
    struct cm_job *job = guide->job;
    uint64_t first_work = runner->work;
    take_over(guide);
    if (job->ledger->generation == 0 && cm_uses(guide, CM_USE_SPECIALS))
        cm_try(guide, guide->space->origin);
    explore(guide);
    if (job->ledger->generation > 0)
        job->ledger->catch_up_work += runner->work - first_work;
    /* Catches wait for the larger layout, in which they will be found again. */
    while (runner->is_halted || !cm_runner_grow(runner, CM_FREE_GROWTH)) {
        cm_keep_catches(guide);
        if (!cm_runner_goes_on(runner) || has_given_up(runner) || cm_job_is_complete(job) ||
            !has_starts_left(job))
            break;
        struct cm_goal *goal = choose_goal(guide, patience(guide));
        if (!goal && loosen_limits(guide))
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
    if (runner->wants_successor && runner->suspect_count)
        cm_keep_catches(guide);
    bool is_last = !runner->wants_successor || has_given_up(runner);
    cm_send_leads(guide, is_last);
    if (is_last)
        cm_keep_catches(guide);
    /* Those calls may wear the process too, which is no reason to go on. */
    runner->wants_successor &= !has_given_up(runner);
}
