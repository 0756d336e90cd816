/* Algorithm 1 of Fu and Su, "Achieving High Coverage for Floating-point Code via Unconstrained
 * Programming" (PLDI 2017). docs/search.md lists the choices that the paper leaves open. */
#include "rt/search/engines.h"

#include "rt/common/memory.h"
#include "rt/search/paper/pen.h"

enum { STARTS = 500, HOPS = 5, CALLS_PER_VARIABLE = 1000 };

#define STEP 300.0
#define TOLERANCE 1e-4

static struct coverme {
    struct cm_runner *runner;
    struct cm_saturation saturation;
    bool *is_settled;
    const struct cm_variable *variables[CM_MAX_DIMENSION];
    size_t dimension;
    unsigned char *point;
    struct cm_observer observer;
    struct cm_objective objective;
    double r;
    uint32_t last_side; /* to give up, should this call be a minimum above zero */
} coverme;

static double consume(const struct cm_event *events, size_t count, bool is_last)
{
    const struct cm_function *entry = coverme.saturation.function;
    for (const struct cm_event *event = events; event < events + count; event++) {
        uint32_t site = cm_tag_site(event->tag);
        if (site - entry->first_site >= entry->site_count ||
            !cm_has_pen(&coverme.saturation.program->sites[site]))
            continue;
        coverme.r = cm_pen(&coverme.saturation, event, coverme.r);
        coverme.last_side = cm_side_to_give_up(&coverme.saturation, event);
    }
    cm_runner_count(coverme.runner, events, count, is_last);
    return coverme.r;
}

static double foo_r(void *context, const double *x)
{
    (void)context;
    for (size_t i = 0; i < coverme.dimension; i++)
        cm_set_real(coverme.variables[i], coverme.point, x[i]);
    coverme.r = 1;
    coverme.last_side = CM_NONE;
    enum cm_outcome outcome = cm_run(coverme.runner, &coverme.observer, coverme.point);
    if (coverme.runner->is_halted)
        coverme.objective.budget = 0;
    if (outcome == CM_RETURNED)
        return coverme.runner->call.distance;
    cm_runner_note_fault(coverme.runner, outcome, coverme.point);
    return CM_INFINITY;
}

static double descend(void *context, void *x)
{
    double steps[CM_MAX_DIMENSION];
    for (size_t i = 0; i < coverme.dimension; i++)
        steps[i] = 1;
    coverme.objective =
        (struct cm_objective){foo_r, context,   coverme.dimension,
                              0,     TOLERANCE, 1 + CALLS_PER_VARIABLE * coverme.dimension};
    return coverme.runner->minimize(&coverme.objective, x, steps);
}

static void perturb(void *context, void *x)
{
    (void)context;
    for (size_t i = 0; i < coverme.dimension; i++)
        ((double *)x)[i] += STEP * cm_random_signed(&coverme.runner->random);
}

static bool is_done(void *context, double energy)
{
    (void)context;
    return energy == 0 || coverme.runner->is_halted;
}

static double draw_start(struct cm_random *random)
{
    static const double extremes[] = {
        0, 0x1p-1074, 0x1p-1022, 1, 0x1.fffffffffffffp1023, CM_INFINITY, __builtin_nan("")};
    double sign = cm_coin(random) ? 1 : -1;
    switch (cm_random_below(random, 4)) {
    case 0:
        return sign * extremes[cm_random_below(random, CM_COUNT(extremes))];
    case 1:
        return cm_bits_double(cm_random_bits(random));
    default:
        return sign * (1 + cm_random_unit(random)) *
               cm_power_of_two(cm_random_between(random, -32, 32));
    }
}

/* The parameters, and the first scalar behind each pointer. */
static void choose_variables(const struct cm_space *space)
{
    for (uint32_t i = 0; i < space->variable_count && coverme.dimension < CM_MAX_DIMENSION; i++) {
        const struct cm_variable *variable = &space->variables[i];
        if (variable->block == 0 || variable->offset - space->offsets[variable->block] <
                                        space->layout->blocks[variable->block].element->size)
            coverme.variables[coverme.dimension++] = variable;
    }
}

static bool update_saturation(const struct cm_job *job)
{
    for (uint32_t i = 0; i < job->entry->side_count; i++) {
        uint32_t side = job->entry->first_side + i;
        coverme.is_settled[i] = job->side_states[side] & CM_SIDE_COVERED || job->given_up[side];
    }
    return cm_saturate(&coverme.saturation, coverme.is_settled);
}

static void run_start(const struct cm_landscape *landscape)
{
    struct cm_runner *runner = coverme.runner;
    double x[CM_MAX_DIMENSION] = {0}, proposal[CM_MAX_DIMENSION];
    for (size_t i = 0; i < coverme.dimension; i++)
        x[i] = draw_start(&runner->random);
    double minimum = cm_basin_hop(landscape, x, proposal, &runner->random);
    foo_r(NULL, x);
    if (minimum == 0 || (minimum < CM_INFINITY && !runner->job->shared->has_input))
        cm_runner_propose(runner, coverme.point, true);
    else if (coverme.last_side != CM_NONE)
        runner->job->given_up[coverme.last_side] = true;
}

void cm_paper_search(struct cm_runner *runner)
{
    struct cm_job *job = runner->job;
    const struct cm_search_options *options = job->options;
    coverme = (struct coverme){
        .runner = runner,
        .saturation = {job->program, job->entry, CM_NEW(bool, job->entry->side_count)},
        .is_settled = CM_NEW(bool, job->entry->side_count),
        .point = cm_point_new(runner->space),
        .observer = {.consume = consume},
    };
    choose_variables(runner->space);
    struct cm_landscape landscape = {perturb,
                                     descend,
                                     is_done,
                                     NULL,
                                     coverme.dimension * sizeof(double),
                                     1,
                                     options->hops == CM_NONE ? HOPS : options->hops};
    unsigned starts = options->starts == CM_NONE ? STARTS : options->starts;
    while (job->shared->starts < starts && cm_runner_goes_on(runner) &&
           !(update_saturation(job) && job->shared->has_input)) {
        job->shared->starts++;
        run_start(&landscape);
        cm_runner_confirm_faults(runner);
        cm_runner_grow(runner, CM_FREE_GROWTH);
    }
}
