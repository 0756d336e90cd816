#include "rt/search/guided/steering.h"

#include "rt/common/memory.h"

/* A forced condition can keep a loop going that would have ended. */
enum { MOST_EVENTS = 20000 };

static struct cm_steering *the_steering;

static struct cm_rule *rule_for(struct cm_steering *steering, uint32_t site)
{
    if (steering->rule_numbers[site])
        return &steering->rules[steering->rule_numbers[site] - 1];
    if (steering->rule_count == CM_MOST_RULES)
        return NULL;
    const uint8_t *watches = steering->guide->watches;
    uint8_t if_false = watches[cm_tag(site, false)], if_true = watches[cm_tag(site, true)];
    bool is_essential = (if_false | if_true) & CM_WATCH_DEAD_END;
    struct cm_rule *rule = &steering->rules[steering->rule_count++];
    *rule = (struct cm_rule){
        .forced = is_essential ? UINT64_MAX : 0,
        .values = if_false & CM_WATCH_DETOUR ? UINT64_MAX : 0,
        .site = site,
        .is_essential = is_essential,
    };
    steering->rule_numbers[site] = (uint8_t)steering->rule_count;
    return rule;
}

/* A condition keeps its row from call to call. */
static struct cm_residual *row_at(struct cm_steering *steering, uint8_t *number)
{
    if (!*number && steering->row_count < CM_MOST_ROWS)
        *number = (uint8_t)++steering->row_count;
    return *number ? &steering->rows[*number - 1] : NULL;
}

/* `fabs(x) < limit` has a kink just where it holds, but x itself has none. */
static void see_through_magnitudes(struct cm_steering *steering, struct cm_residual *row,
                                   double small, double limit)
{
    for (unsigned i = steering->magnitude_count; i-- > 0;) {
        if (cm_abs(steering->magnitudes[i].value) == small && limit >= 0) {
            *row = (struct cm_residual){steering->magnitudes[i].value, -limit, limit, row->noise,
                                        true};
            return;
        }
    }
    for (unsigned i = 0; steering->zeroes_magnitudes && i < steering->magnitude_count; i++) {
        struct cm_residual *part = row_at(steering, steering->magnitudes[i].row);
        double bound = cm_abs(limit) / (2 * steering->magnitude_count);
        if (part)
            *part = (struct cm_residual){steering->magnitudes[i].value, -bound, bound, 0, true};
        row->is_present = false;
    }
}

static void fill_row(struct cm_steering *steering, struct cm_residual *row,
                     const struct cm_site *site, const struct cm_event *event, unsigned wanted)
{
    struct cm_comparison comparison = cm_comparison_of(event);
    double left = cm_operand_real(site, comparison.left),
           right = cm_operand_real(site, comparison.right);
    bool holds = wanted == cm_relations_for(site, cm_tag_holds(event->tag));
    unsigned order = wanted & (CM_LESS | CM_GREATER);
    struct cm_format format = cm_operand_format(site);
    bool is_real = site->operands == CM_OPERANDS_FLOAT;
    double noise =
        cm_max(cm_abs(left), cm_abs(right)) * cm_power_of_two(is_real ? -format.mantissa : -52);
    double value = format.mantissa > CM_DOUBLE.mantissa
                       ? cm_difference(format, cm_from_memory(format, comparison.left),
                                       cm_from_memory(format, comparison.right))
                       : left - right;
    double strictness = wanted & CM_EQUAL ? 0 : is_real ? cm_max(noise / 2, 1e-300) : 1;
    *row = (struct cm_residual){value, order & CM_LESS ? -CM_INFINITY : strictness,
                                order & CM_GREATER ? CM_INFINITY : -strictness, noise, true};
    if ((holds && !cm_is_finite(row->value)) || wanted == CM_UNORDERED)
        row->is_present = false;
    else if (order == CM_LESS)
        see_through_magnitudes(steering, row, left, right - strictness);
    else if (order == CM_GREATER)
        see_through_magnitudes(steering, row, right, left - strictness);
    steering->magnitude_count = 0;
}

static void pin_visits(struct cm_steering *steering)
{
    for (struct cm_rule *rule = steering->rules; rule < steering->rules + steering->rule_count;
         rule++) {

        bool is_on_way =
            rule->visits && rule->visits < CM_MOST_VISITS &&
            steering->guide
                    ->watches[cm_tag(rule->site, !(rule->outcomes >> (rule->visits - 1) & 1))] &
                CM_WATCH_DETOUR;
        rule->pinned = is_on_way ? rule->visits : 0;
    }
}

static void visit_aim(struct cm_steering *steering, const struct cm_site *site,
                      const struct cm_event *event)
{
    const struct cm_program *program = steering->guide->program;
    const struct cm_goal *goal = steering->guide->aim.goal->goal;
    uint32_t side = goal->side, visit = steering->aim_visits++;
    bool is_real = site->operands == CM_OPERANDS_FLOAT;
    if (is_real && !steering->is_survey && visit != steering->aim_visit)
        return;
    struct cm_comparison comparison = cm_comparison_of(event);
    double steps = cm_side_taken(program, event->tag, event->left) == side
                       ? 0
                       : cm_distance_to(program, &comparison, side, false);
    if (steps < steering->steps) {
        steering->steps = steps;
        steering->rows[0] = (struct cm_residual){steps, -CM_INFINITY, 0, 0, true};
        if (goal->relations && !steering->is_survey)
            fill_row(steering, &steering->rows[0], site, event, goal->relations);
        if (steering->is_survey) {
            steering->aim_visit = visit;
            pin_visits(steering);
        }
    }

    if (steps == 0 || (is_real && !steering->is_survey))
        cm_leave(CM_CUT);
}

static bool apply_rule(struct cm_steering *steering, const struct cm_site *site,
                       const struct cm_event *event)
{
    bool outcome = cm_tag_holds(event->tag);
    struct cm_rule *rule = rule_for(steering, cm_tag_site(event->tag));
    if (!rule || rule->visits >= CM_MOST_VISITS)
        return outcome;
    uint32_t visit = rule->visits++;
    if (cm_site_is_magnitude(site)) {
        if (steering->magnitude_count == CM_COUNT(steering->magnitudes))
            steering->magnitude_count = 0;
        steering->magnitudes[steering->magnitude_count++] = (struct cm_magnitude){
            cm_operand_real(site, cm_comparison_of(event).left), &rule->rows[visit]};
        return outcome;
    }
    if (rule->forced >> visit & 1) {
        outcome = rule->values >> visit & 1;
        steering->wrong += outcome != cm_tag_holds(event->tag);
        struct cm_residual *row = steering->is_survey ? NULL : row_at(steering, &rule->rows[visit]);
        if (row)
            fill_row(steering, row, site, event, cm_relations_for(site, outcome));
    }
    rule->outcomes |= (uint64_t)outcome << visit;
    return outcome;
}

static bool steer(const struct cm_event *event)
{
    struct cm_steering *steering = the_steering;
    const struct cm_job *job = steering->guide->job;
    const struct cm_site *site = &job->program->sites[cm_tag_site(event->tag)];
    bool outcome = cm_tag_holds(event->tag);
    if (++steering->events > MOST_EVENTS)
        cm_leave(CM_CUT);
    if (site == steering->guide->aim.site)
        visit_aim(steering, site, event);
    else if (cm_is_steerable(site) || cm_site_is_magnitude(site))
        outcome = apply_rule(steering, site, event);
    /* With no sandbox, a steered call runs only code that a real input has run. */
    if (!job->options->is_sandboxed && cm_site_is_counted(site)) {
        uint32_t tag = cm_tag(cm_tag_site(event->tag), outcome);
        if (!(job->side_states[cm_side_taken(job->program, tag, event->left)] & CM_SIDE_COVERED))
            cm_leave(CM_CUT);
    }
    return outcome;
}

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    cm_runner_count(the_steering->guide->runner, events, count, is_last);
    return the_steering->steps;
}

static void call(struct cm_steering *steering, const unsigned char *point, bool is_survey)
{
    static const struct cm_observer observer = {consume, steer};
    for (unsigned i = 0; i < steering->rule_count; i++)
        steering->rules[i].outcomes = steering->rules[i].visits = 0;
    for (unsigned i = 0; i < steering->row_count; i++)
        steering->rows[i].is_present = false;
    steering->is_survey = is_survey;
    steering->steps = CM_INFINITY;
    steering->wrong = steering->aim_visits = steering->events = steering->magnitude_count = 0;
    cm_run(steering->guide->runner, &observer, point);
    steering->guide->runner->work += 1 + steering->events / 4;
}

double cm_survey(struct cm_steering *steering, const unsigned char *point)
{
    call(steering, point, true);
    return steering->steps;
}

bool cm_steer(struct cm_steering *steering, const unsigned char *point)
{
    call(steering, point, false);
    if (steering->steps == 0 && steering->wrong == 0)
        cm_try(steering->guide, point);
    return steering->steps < CM_INFINITY;
}

struct cm_steering *cm_steering_plan(struct cm_guide *guide, const unsigned char *point)
{
    if (!the_steering) {
        the_steering = CM_NEW(struct cm_steering, 1);
        the_steering->guide = guide;
        the_steering->rule_numbers = CM_NEW(uint8_t, guide->program->site_count);
    }
    struct cm_steering *steering = the_steering;
    while (steering->rule_count)
        steering->rule_numbers[steering->rules[--steering->rule_count].site] = 0;
    steering->row_count = 1;
    steering->zeroes_magnitudes = cm_coin(guide->random);
    if (cm_survey(steering, point) == CM_INFINITY)
        return NULL;
    /* A condition with a way round it may be a guard inside a loop, or one side of an "or". */
    bool pins = cm_coin(guide->random);
    for (struct cm_rule *rule = steering->rules; rule < steering->rules + steering->rule_count;
         rule++)
        if (pins && rule->pinned)
            rule->forced |= UINT64_C(1) << (rule->pinned - 1);
    return steering;
}
