/* An entry's search goes through its shapes. Each gets a short job first, for most goals are easy
 * in the right shape and hopeless in any other. The patience then goes to those that came nearest.
 */
#include "rt/search/search.h"

#include "rt/common/clock.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/program/usage.h"
#include "rt/search/rounds.h"
#include "rt/search/scenario/recipes.h"
#include "rt/search/scenario/tidy.h"
#include "rt/search/session.h"

struct campaign {
    struct cm_session session;
    struct cm_job **jobs;
    size_t job_count;
    struct cm_map shapes;
};

static uint32_t count_pending(const struct cm_session *session)
{
    uint32_t count = !session->has_input;
    for (uint32_t i = 0; i < session->base.own_goal_count; i++)
        count += cm_session_is_pending(session, i);
    return count;
}

static bool goes_on(const struct campaign *campaign)
{
    return count_pending(&campaign->session) > 0 &&
           !cm_job_is_out_of_budget(&campaign->session.base);
}

/* ---- Shapes ---- */

static struct cm_shape build(struct campaign *campaign, struct cm_recipe recipe)
{
    struct cm_session *session = &campaign->session;
    const struct cm_job *base = &session->base;
    uint32_t *open = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < base->own_goal_count; i++) {
        uint32_t function = base->program->site_function[base->goals.items[i].site];
        if ((!recipe.variant || cm_session_is_pending(session, i)) &&
            (!count || open[count - 1] != function))
            CM_APPEND(open, count, function);
    }
    struct cm_setting setting = session->setting;
    setting.open = open;
    setting.open_count = count;
    struct cm_shape shape = cm_shape_build(&setting, recipe);
    cm_release(open);
    return shape;
}

/* Releases a shape that is not new. */
static bool is_new(struct campaign *campaign, struct cm_shape *shape)
{
    uint64_t hash = cm_shape_hash(shape);
    if (cm_map_add(&campaign->shapes, CM_KEY(hash)))
        return true;
    cm_input_release(&shape->layout);
    return false;
}

static struct cm_job *add_job(struct campaign *campaign, struct cm_shape shape)
{
    struct cm_job *job =
        cm_session_add_job(&campaign->session, shape, campaign->jobs, campaign->job_count);
    CM_APPEND(campaign->jobs, campaign->job_count, job);
    return job;
}

static void run_in_haste(struct campaign *campaign, struct cm_shape shape)
{
    struct cm_job *job = add_job(campaign, shape);
    job->haste = CM_HASTE;
    cm_session_run(&campaign->session, job);
}

static void run_in_full(struct campaign *campaign, struct cm_job *job, bool is_last)
{
    const struct cm_search_options *options = job->options;
    job->haste = 1;
    job->spends_budget = options->calls || options->seconds > 0;
    if (!is_last && job->last_call > job->progress->calls)
        job->last_call -= (job->last_call - job->progress->calls) / CM_RESERVE_SHARE;
    if (!is_last && options->seconds > 0)
        job->deadline -= (job->deadline - cm_now()) / CM_RESERVE_SHARE;
    cm_session_run(&campaign->session, job);
}

/* Few entries have many different ones, so a variant that repeats a shape counts for little. */
static void run_variants(struct campaign *campaign, const struct cm_recipes *recipes)
{
    enum { NEW_SHAPE = 4 };
    for (uint32_t number = 1, idle = 0; number <= CM_MOST_VARIANTS && goes_on(campaign); number++) {
        uint32_t most = CM_IDLE_VARIANTS + count_pending(&campaign->session) / CM_GOALS_PER_VARIANT;
        uint32_t gains = campaign->session.gains;
        if (idle >= NEW_SHAPE * (most < CM_MOST_IDLE_VARIANTS ? most : CM_MOST_IDLE_VARIANTS))
            return;
        struct cm_shape shape = build(campaign, cm_recipe_variant(recipes, number));
        bool is_run = is_new(campaign, &shape);
        if (is_run)
            run_in_haste(campaign, shape);
        idle = campaign->session.gains > gains ? 0 : idle + (is_run ? NEW_SHAPE : 1);
    }
}

/* ---- Finalists ---- */

static struct cm_job *nearest_job(const struct campaign *campaign, uint32_t goal)
{
    struct cm_job *nearest = NULL;
    for (size_t i = 0; i < campaign->job_count; i++) {
        struct cm_job *job = campaign->jobs[i];
        if (job->leads[goal].input.blocks &&
            (!nearest || job->leads[goal].closest.distance < nearest->leads[goal].closest.distance))
            nearest = job;
    }
    return nearest;
}

static struct cm_job *choose_finalist(const struct campaign *campaign)
{
    struct cm_job *best = NULL;
    uint32_t *votes = CM_NEW(uint32_t, campaign->job_count), most = 0;
    for (uint32_t goal = 0; goal < campaign->session.base.own_goal_count; goal++) {
        struct cm_job *job =
            cm_session_is_pending(&campaign->session, goal) ? nearest_job(campaign, goal) : NULL;
        for (size_t i = 0; job && job->haste > 1 && i < campaign->job_count; i++)
            if (campaign->jobs[i] == job && ++votes[i] > most) {
                most = votes[i];
                best = job;
            }
    }
    cm_release(votes);
    return best;
}

static void run_finalists(struct campaign *campaign)
{
    for (unsigned i = 0; i < CM_FINALISTS && campaign->job_count && goes_on(campaign); i++) {
        struct cm_job *job = choose_finalist(campaign);
        if (!job && i > 0)
            return;
        run_in_full(campaign, job ? job : campaign->jobs[0],
                    i + 1 == CM_FINALISTS || campaign->job_count == 1);
    }
}

static void report_leads(const struct campaign *campaign)
{
    const struct cm_session *session = &campaign->session;
    for (uint32_t goal = 0; goal < session->base.own_goal_count; goal++) {
        struct cm_job *job =
            cm_is_wanted(&session->base, goal) && session->statuses[goal] == CM_GOAL_OPEN
                ? nearest_job(campaign, goal)
                : NULL;
        if (!job)
            continue;
        cm_tidy_steps(&session->setting, job->shape.constructors, 0, &job->leads[goal].input);
        cm_tidy_globals(&job->leads[goal].input);
        session->listener->missed(session->listener->context, &job->leads[goal].closest);
    }
}

/* ---- The whole ---- */

static void run_shapes(struct campaign *campaign, const struct cm_assignment *assignment)
{
    const struct cm_setting *setting = &campaign->session.setting;
    struct cm_recipes recipes = cm_recipes_list(setting);
    struct cm_shape shapes[CM_TYPED_SHAPES + CM_MOST_RECIPES];
    size_t count = 0;
    for (size_t i = 0; i < assignment->start_count && count < CM_TYPED_SHAPES; i++)
        if (assignment->starts[i].is_typed && !cm_input_is_plain(&assignment->starts[i].input)) {
            shapes[count] = cm_shape_of_input(setting, &assignment->starts[i].input);
            count += is_new(campaign, &shapes[count]);
        }
    for (size_t i = 0; i < recipes.count; i++) {
        shapes[count] = build(campaign, recipes.items[i]);
        count += is_new(campaign, &shapes[count]);
    }
    if (count == 1 && shapes[0].is_plain) {
        run_in_full(campaign, add_job(campaign, shapes[0]), true);
        return;
    }
    for (size_t i = 0; i < count && goes_on(campaign); i++)
        run_in_haste(campaign, shapes[i]);
    run_variants(campaign, &recipes);
    run_finalists(campaign);
}

/* The other engines know one shape. */
static void run_one_shape(struct campaign *campaign, bool is_plain)
{
    struct cm_recipe recipe = {campaign->session.base.entry,
                               is_plain ? CM_FILL_PLAINLY : CM_FILL_CONSTRUCTED,
                               CM_WITH_INITIALISER | CM_WITH_VARIABLES, 0};
    run_in_full(campaign, add_job(campaign, build(campaign, recipe)), true);
}

static void pass_finding_on(void *context, const struct cm_discovery *discovery)
{
    const struct cm_listener *listener = context;
    if (cm_is_finding(discovery->trial->outcome))
        listener->found(listener->context, discovery);
}

static double sum_engine_seconds(const struct campaign *campaign)
{
    double seconds = 0;
    for (size_t i = 0; i < campaign->job_count; i++)
        seconds += campaign->jobs[i]->shared->engine_seconds;
    return seconds;
}

static struct campaign begin(const struct cm_program *program, const struct cm_function *entry,
                             const struct cm_search_options *options, struct cm_progress *progress)
{
    struct cm_job base = {program,
                          cm_graph_of(program),
                          entry,
                          options,
                          progress,
                          .deadline =
                              options->seconds > 0 ? cm_now() + options->seconds : CM_INFINITY,
                          .last_call = options->calls ? progress->calls + options->calls : 0};
    struct cm_setting setting = {program, entry, &options->domain, options->scope.is_excluded,
                                 .seed = options->seed};
    return (struct campaign){
        .session = {.judge = &cm_branch_judge, .base = base, .setting = setting}};
}

struct cm_search_totals cm_search(const struct cm_program *program,
                                  const struct cm_assignment *assignment,
                                  const struct cm_search_options *options,
                                  struct cm_progress *progress, const struct cm_listener *listener)
{
    const struct cm_function *entry = assignment->entry;
    bool can_be_plain = entry->signature->flags & CM_SIGNATURE_PLAIN;
    double start_time = cm_now();
    progress->calls = 0;
    struct campaign campaign = begin(program, entry, options, progress), audit = {0};
    campaign.session.listener = listener;
    cm_session_prepare(&campaign.session);
    cm_session_start(&campaign.session, assignment->starts, assignment->start_count);
    if (options->engine == CM_ENGINE_DEFAULT)
        run_shapes(&campaign, assignment);
    else
        run_one_shape(&campaign, can_be_plain && cm_parameter_count(entry));
    report_leads(&campaign);

    bool was_plain = campaign.job_count == 1 && campaign.jobs[0]->shape.is_plain;
    if (options->audits && can_be_plain && !was_plain) {
        audit = begin(program, entry, options, progress);
        audit.session.listener =
            &(struct cm_listener){pass_finding_on, NULL, NULL, (void *)listener};
        cm_session_prepare(&audit.session);
        run_one_shape(&audit, true);
    }
    double seconds = sum_engine_seconds(&campaign) + sum_engine_seconds(&audit);
    if ((options->seeks_hazards || options->seeks_mcdc || options->seeks_boundaries) &&
        campaign.job_count == 0)
        add_job(&campaign, build(&campaign, cm_recipes_list(&campaign.session.setting).items[0]));
    struct cm_first_round first = {assignment, &campaign.session, campaign.jobs,
                                   campaign.job_count};
    if (options->seeks_mcdc)
        seconds += cm_search_closest(&first, CM_FOR_MCDC);
    if (options->seeks_boundaries)
        seconds += cm_search_closest(&first, CM_FOR_BOUNDARIES);
    if (options->seeks_hazards)
        seconds += cm_search_hazards(&first);
    return (struct cm_search_totals){progress->calls, cm_now() - start_time, seconds};
}
