/* Which variables a goal depends on. They are found by group testing: disturb a whole run of
 * variables, and split it only if that made a difference. So k of n cost about k log n calls. */
#include "rt/search/guided/guide.h"

#include "rt/common/hash.h"

/* With so few variables, testing them costs more than it saves. */
enum { FEW_VARIABLES = 3, MOST_TESTS = 400 };

struct inquiry {
    struct cm_guide *guide;
    unsigned char *base, *disturbed;
    cm_effect *effect;
    void *context;
    unsigned tests;
};

static void add_relevant(struct cm_guide *guide, uint32_t variable)
{
    struct cm_goal_state *goal = guide->aim.goal;
    for (uint32_t i = 0; i < goal->relevant_count; i++)
        if (goal->relevant[i] == variable)
            return;
    bool has_room = goal->relevant_count < CM_MAX_DIMENSION;
    goal->relevant[has_room ? goal->relevant_count++
                            : cm_random_below(guide->random, CM_MAX_DIMENSION)] = variable;
}

static uint64_t effect(struct inquiry *inquiry)
{
    inquiry->tests++;
    return inquiry->effect(inquiry->context, inquiry->base);
}

/* Exchanges the values of a run of variables between the base and the disturbed point. */
static void exchange(struct inquiry *inquiry, uint32_t first, uint32_t end)
{
    for (uint32_t i = first; i < end; i++) {
        const struct cm_variable *variable = &inquiry->guide->space->variables[i];
        cm_bits bits = cm_get_bits(variable, inquiry->base);
        cm_store_bits(variable, inquiry->base, cm_get_bits(variable, inquiry->disturbed));
        cm_store_bits(variable, inquiry->disturbed, bits);
    }
    inquiry->guide->runner->work += (end - first) / 16;
}

static uint64_t effect_of_run(struct inquiry *inquiry, uint32_t first, uint32_t end)
{
    exchange(inquiry, first, end);
    uint64_t disturbed = effect(inquiry);
    exchange(inquiry, first, end);
    return disturbed;
}

/* Disturbing the run changes the effect from `calm` to `whole`. */
static void split(struct inquiry *inquiry, uint32_t first, uint32_t end, uint64_t calm,
                  uint64_t whole)
{
    if (end - first == 1)
        add_relevant(inquiry->guide, first);
    if (end - first == 1 || inquiry->tests > MOST_TESTS || cm_attack_is_over(inquiry->guide))
        return;
    uint32_t bounds[] = {first, first + (end - first) / 2, end};
    uint64_t halves[] = {effect_of_run(inquiry, first, bounds[1]),
                         effect_of_run(inquiry, bounds[1], end)};
    /* As with two zeros that are multiplied, each half may matter only once the other has moved. */
    bool are_masked = halves[0] == calm && halves[1] == calm;
    for (uint32_t i = 0, half = cm_random_below(inquiry->guide->random, 2); i < 2; i++, half ^= 1) {
        if (are_masked) {
            exchange(inquiry, bounds[!half], bounds[!half + 1]);
            split(inquiry, bounds[half], bounds[half + 1], calm, whole);
            exchange(inquiry, bounds[!half], bounds[!half + 1]);
        } else if (halves[half] != calm) {
            split(inquiry, bounds[half], bounds[half + 1], calm, halves[half]);
        }
    }
}

static void disturb(struct cm_guide *guide, unsigned char *point)
{
    double scale = cm_tame_scale(guide);
    for (uint32_t i = 0; i < guide->space->variable_count; i++) {
        const struct cm_variable *variable = &guide->space->variables[i];
        cm_bits before = cm_get_bits(variable, point);
        cm_set_tame(guide, variable, point, scale);
        if (cm_get_bits(variable, point) == before)
            cm_set_bits(variable, point, before ^ 1);
    }
    guide->runner->work += guide->space->variable_count / 4;
}

void cm_find_relevant_to(struct cm_guide *guide, const unsigned char *point, cm_effect *effect_of,
                         void *context)
{
    uint32_t count = guide->space->variable_count;
    if (count <= FEW_VARIABLES || !cm_uses(guide, CM_USE_RELEVANCE)) {
        for (uint32_t i = 0; i < count && i < CM_MAX_DIMENSION; i++)
            add_relevant(guide,
                         count <= CM_MAX_DIMENSION ? i : cm_random_below(guide->random, count));
        return;
    }
    struct inquiry inquiry = {guide, guide->scratch, guide->spare, effect_of, context, 0};
    cm_point_copy(guide->space, inquiry.base, point);
    cm_point_copy(guide->space, inquiry.disturbed, point);
    disturb(guide, inquiry.disturbed);
    uint64_t calm = effect(&inquiry), whole = effect_of_run(&inquiry, 0, count);
    if (whole != calm)
        split(&inquiry, 0, count, calm, whole);
}

static uint64_t effect_on_aim(void *context, const unsigned char *point)
{
    struct cm_guide *guide = context;
    struct cm_standing standing = cm_measure(guide, point);
    uint64_t hash =
        cm_hash_more(cm_hash(&standing.stage, sizeof(double)), &standing.distance, sizeof(double));
    return standing.stage >= CM_UNREACHED
               ? hash
               : cm_hash_more(hash, &guide->aim.closest, 2 * sizeof(cm_bits));
}

static uint64_t effect_on_trace(void *context, const unsigned char *point)
{
    struct cm_guide *guide = context;
    cm_measure_recording(guide, point);
    return guide->fingerprint;
}

void cm_find_relevant(struct cm_guide *guide, const unsigned char *point)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    /* Through flags, a variable can matter to an integer without changing it. */
    bool looks_wide = cm_effort_on(guide, goal)->stale_calls > CM_PATIENCE / CM_WIDE_LOOK_SHARE &&
                      guide->aim.site->operands != CM_OPERANDS_FLOAT;
    for (int attempt = 0;
         attempt < CM_RELEVANCE_TRIES && (attempt == 0 || goal->relevant_count == 0); attempt++)
        cm_find_relevant_to(guide, point,
                            looks_wide || attempt == CM_RELEVANCE_TRIES - 1 ? effect_on_trace
                                                                            : effect_on_aim,
                            guide);
}

const struct cm_variable *cm_pick_variable(struct cm_guide *guide)
{
    const struct cm_goal_state *goal = guide->aim.goal;
    uint64_t bits = cm_random_bits(guide->random);
    if (goal && goal->relevant_count && bits % CM_ODDS_OF_ANY_VARIABLE)
        return &guide->space->variables[goal->relevant[(bits >> 32) * goal->relevant_count >> 32]];
    return &guide->space->variables[(bits >> 32) * guide->space->variable_count >> 32];
}

size_t cm_pick_variables(struct cm_guide *guide, const struct cm_variable **variables, size_t most)
{
    struct cm_goal_state *goal = guide->aim.goal;
    size_t count = 0;
    for (; count < most && count < goal->relevant_count; count++) {
        size_t other =
            count + cm_random_below(guide->random, goal->relevant_count - (uint32_t)count);
        uint32_t picked = goal->relevant[other];
        goal->relevant[other] = goal->relevant[count];
        goal->relevant[count] = picked;
        variables[count] = &guide->space->variables[picked];
    }
    return count;
}
