/* A branch on a flag or a count has no slope: the comparisons behind it were made earlier, perhaps
 * in a helper. Steering separates the two questions. First, which outcomes of those comparisons
 * would satisfy the branch? Each guess costs one call. Then, as for any other path, which input
 * gives them those outcomes? */
#include "rt/search/guided/steering.h"

enum { GUESSES = 40, GUESSES_PER_RULE = 16, MOST_GUESSED_RULES = 16, MOST_PRUNINGS = 128 };

struct choice {
    uint64_t forced, values;
};

struct guessing {
    struct cm_steering *steering;
    const unsigned char *point;
    struct cm_rule *free[CM_MOST_RULES];
    struct choice accepted[CM_MOST_RULES]; /* by rule */
    uint64_t outcomes[CM_MOST_RULES];
    uint32_t visits[CM_MOST_RULES];
    unsigned free_count, rule_count;
};

/* A forced outcome may lead to comparisons that were not made before. */
static void accept(struct guessing *guessing)
{
    struct cm_steering *steering = guessing->steering;
    guessing->free_count = 0;
    guessing->rule_count = steering->rule_count;
    for (unsigned i = 0; i < steering->rule_count; i++) {
        struct cm_rule *rule = &steering->rules[i];
        guessing->accepted[i] = (struct choice){rule->forced, rule->values};
        guessing->outcomes[i] = rule->outcomes;
        guessing->visits[i] = rule->visits;
        if (rule->visits && !rule->is_essential &&
            !cm_site_is_magnitude(&steering->guide->program->sites[rule->site]))
            guessing->free[guessing->free_count++] = rule;
    }
}

static void revert(struct guessing *guessing)
{
    for (unsigned i = 0; i < guessing->rule_count; i++) {
        guessing->steering->rules[i].forced = guessing->accepted[i].forced;
        guessing->steering->rules[i].values = guessing->accepted[i].values;
    }
}

static void force(struct cm_rule *rule, uint64_t visits, uint64_t values)
{
    rule->forced |= visits;
    rule->values = (rule->values & ~visits) | (values & visits);
}

static void guess(struct guessing *guessing)
{
    struct cm_random *random = guessing->steering->guide->random;
    uint32_t kind = cm_random_below(random, 8),
             first = cm_random_below(random, guessing->free_count);
    /* All sites, one site, or one visit; made true, false, or the opposite of what they were. */
    bool is_for_all = kind == 0, is_for_one_visit = kind >= 4;
    uint32_t way = cm_random_below(random, 3);
    for (unsigned i = is_for_all ? 0 : first; i < (is_for_all ? guessing->free_count : first + 1);
         i++) {
        struct cm_rule *rule = guessing->free[i];
        size_t number = (size_t)(rule - guessing->steering->rules);
        uint64_t opposite = ~guessing->outcomes[number];
        if (is_for_one_visit)
            force(rule, UINT64_C(1) << cm_random_below(random, guessing->visits[number]), opposite);
        else
            force(rule, UINT64_MAX, way == 0 ? opposite : way == 1 ? UINT64_MAX : 0);
    }
}

/* Leaves forced just the outcomes that the aim cannot do without. One that can go stays flipped
 * meanwhile, so that of two alternatives one remains. */
static void prune(struct guessing *guessing, double steps)
{
    struct cm_steering *steering = guessing->steering;
    uint64_t needed[CM_MOST_RULES] = {0};
    unsigned start = cm_random_below(steering->guide->random, guessing->free_count), calls = 0;
    for (unsigned i = 0; i < guessing->free_count; i++)
        force(guessing->free[i],
              (uint64_t)cm_bits_mask(guessing->visits[guessing->free[i] - steering->rules]),
              guessing->outcomes[guessing->free[i] - steering->rules]);
    for (unsigned i = 0; i < guessing->free_count; i++) {
        struct cm_rule *rule = guessing->free[(start + i) % guessing->free_count];
        size_t number = (size_t)(rule - steering->rules);
        for (uint32_t visit = 0; visit < guessing->visits[number] && calls++ < MOST_PRUNINGS;
             visit++) {
            rule->values ^= UINT64_C(1) << visit;
            if (cm_survey(steering, guessing->point) > steps) {
                rule->values ^= UINT64_C(1) << visit;
                needed[number] |= UINT64_C(1) << visit;
            }
        }
    }
    for (unsigned i = 0; i < guessing->free_count; i++) {
        size_t number = (size_t)(guessing->free[i] - steering->rules);
        guessing->free[i]->forced = needed[number];
        guessing->free[i]->values = guessing->outcomes[number];
    }
}

bool cm_choose_flags(struct cm_steering *steering, const unsigned char *point)
{
    struct guessing guessing = {.steering = steering, .point = point};
    double first = cm_survey(steering, point), steps = first;
    accept(&guessing);
    struct guessing unforced = guessing;
    unsigned guesses = GUESSES + GUESSES_PER_RULE * (guessing.free_count < MOST_GUESSED_RULES
                                                         ? guessing.free_count
                                                         : MOST_GUESSED_RULES);
    for (unsigned i = 0; i < guesses && guessing.free_count && steps > 0; i++) {
        do
            guess(&guessing);
        while (cm_one_in(steering->guide->random, CM_ODDS_OF_MORE_GUESSES));
        double proposed = cm_survey(steering, point);
        if (proposed <= steps) {
            steps = proposed;
            accept(&guessing);
        } else {
            revert(&guessing);
        }
    }
    bool gains = steps < first && guessing.free_count;
    if (gains)
        prune(&guessing, steps);
    else
        revert(&unforced);
    cm_survey(steering, point);
    return gains;
}
