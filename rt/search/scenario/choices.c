#include "rt/search/scenario/choices.h"

#include "rt/common/memory.h"

#include <string.h>

/* ---- Merits of a constructor ---- */
enum {
    LEADS_TO_ENTRY = 100, /* it installs the method that is wanted */
    SETS_ALL_FIELDS = 20,
    SETS_WHAT_IS_READ = 10,
    NEEDS_OBJECT = -4,
    FILLS_IN_PLACE = -3, /* users call the one that allocates, where there are both */
    NOISE = 9,
};

/* What the open goals' own functions read counts for more than what their callees do. */
enum { READ_BY_CALLEE = 1, READ_BY_GOAL = 4 };

struct cm_chooser cm_chooser_new(const struct cm_setting *setting, const struct cm_function *called,
                                 struct cm_random *random)
{
    const struct cm_program *program = setting->program;
    uint8_t *weights = CM_NEW(uint8_t, program->location_count);
    struct cm_locations reads = cm_footprint_of(program, setting->entry)->reads;
    for (uint32_t i = 0; i < reads.count; i++)
        weights[reads.items[i]] = READ_BY_CALLEE;
    CM_EACH_DEED (deed, program, called)
        if (deed->kind == CM_EFFECT_READS)
            weights[deed->location] = READ_BY_CALLEE;
    for (size_t i = 0; i < setting->open_count; i++)
        CM_EACH_DEED (deed, program, &program->functions[setting->open[i]])
            if (deed->kind == CM_EFFECT_READS)
                weights[deed->location] = READ_BY_GOAL;
    return (struct cm_chooser){setting, called, random, weights};
}

double cm_influence_of(const struct cm_chooser *chooser, const struct cm_function *function,
                       bool in_variables)
{
    const struct cm_program *program = chooser->setting->program;
    struct cm_locations writes = cm_footprint_of(program, function)->writes;
    double influence = 0;
    for (uint32_t i = 0; i < writes.count; i++)
        if ((cm_object_of_location(program, writes.items[i]) == 0) == in_variables)
            influence += chooser->weights[writes.items[i]];
    return influence;
}

static double noise(const struct cm_chooser *chooser)
{
    return chooser->random ? NOISE * cm_random_unit(chooser->random) : 0;
}

static bool mentions(const struct cm_program *program, const struct cm_function *function,
                     const struct cm_function *wanted)
{
    size_t count;
    uint32_t *reach = cm_program_reach(program, function, &count);
    bool is_found = false;
    for (size_t i = 1; i < count; i++)
        is_found |= &program->functions[reach[i]] == wanted;
    cm_release(reach);
    return is_found;
}

/* Returns how many objects it needs made, or -1 if one of them waits for this very call. */
static int count_needs(const struct cm_program *program, const struct cm_role *role,
                       const uint32_t *unfinished, size_t count)
{
    int needs = 0;
    for (uint32_t i = 0; i < cm_parameter_count(role->function); i++) {
        uint32_t object = cm_object_behind(cm_parameter_of(role->function, i)->type);
        if (i == role->parameter || !cm_roles_of(program, object)->has_constructor || !object ||
            cm_is_optional_room(role->function, i, object))
            continue;
        for (size_t j = 0; j < count; j++)
            if (unfinished[j] == object)
                return -1;
        needs++;
    }
    return needs;
}

/* Of two that are alike but for the work that they do, one may leave its object blank. */
static double merit_of(const struct cm_chooser *chooser, const struct cm_role *role)
{
    const struct cm_program *program = chooser->setting->program;
    const struct cm_function *function = role->function, *entry = chooser->setting->entry;
    const struct cm_footprint *footprint = cm_footprint_of(program, function);
    double fields = cm_count_locations(program, footprint->writes, role->object);
    double influence = cm_influence_of(chooser, function, false);
    return (entry->is_address_taken && mentions(program, function, entry) ? LEADS_TO_ENTRY : 0) +
           SETS_ALL_FIELDS * fields / (cm_roles_of(program, role->object)->field_count + 1) +
           SETS_WHAT_IS_READ * influence / (influence + 2 * READ_BY_GOAL) +
           (role->kind == CM_ROLE_FILLS ? FILLS_IN_PLACE : 0) - cm_parameter_count(function) / 2.0 -
           1.0 / (footprint->site_count + 4) + noise(chooser);
}

const struct cm_role *cm_choose_constructor(const struct cm_chooser *chooser, uint32_t object,
                                            const uint32_t *unfinished, size_t count)
{
    const struct cm_roles *roles = cm_roles_of(chooser->setting->program, object);
    const struct cm_role *best = NULL;
    double most = 0;
    for (const struct cm_role *role = roles->roles; role < roles->roles + roles->role_count;
         role++) {
        if (!cm_role_constructs(role) || !cm_may_call(chooser->setting, role->function))
            continue;
        int needs = count_needs(chooser->setting->program, role, unfinished, count);
        double merit = needs < 0 ? 0 : merit_of(chooser, role) + NEEDS_OBJECT * needs;
        if (needs >= 0 && (!best || merit > most)) {
            best = role;
            most = merit;
        }
    }
    return best;
}

const struct cm_global *cm_choose_ready(const struct cm_chooser *chooser, uint32_t object,
                                        bool *is_needed)
{
    const struct cm_program *program = chooser->setting->program;
    const struct cm_roles *roles = cm_roles_of(program, object);
    uint32_t count = roles->ready_count;
    uint32_t first = chooser->random && count ? cm_random_below(chooser->random, count) : 0;
    for (uint32_t i = 0; i < count; i++)
        if ((*is_needed = cm_global_leads_to(program, roles->ready[(first + i) % count],
                                             chooser->setting->entry)))
            return roles->ready[(first + i) % count];
    *is_needed = false;
    return count ? roles->ready[first] : NULL;
}

static bool reads_input(const struct cm_program *program, const struct cm_footprint *footprint)
{
    for (uint32_t i = 0; i < footprint->reads.count; i++) {
        const struct cm_global *global = program->locations[footprint->reads.items[i]].global;
        if (global && !global->is_constant &&
            !cm_has_location(footprint->writes, footprint->reads.items[i]))
            return true;
    }
    return false;
}

/* One that frees and does not allocate ends the library's work, and one that reads an input is a
 * step of it. The name only breaks a tie. */
const struct cm_function *cm_choose_initialiser(const struct cm_chooser *chooser)
{
    const struct cm_program *program = chooser->setting->program;
    const struct cm_roles *roles = cm_roles_of(program, 0);
    const struct cm_function *best = NULL;
    double most = 0;
    for (const struct cm_role *role = roles->roles; role < roles->roles + roles->role_count;
         role++) {
        const struct cm_function *function = role->function;
        const struct cm_footprint *footprint = cm_footprint_of(program, function);
        if (role->kind != CM_ROLE_FILLS || cm_parameter_count(function) ||
            function == chooser->called || function == chooser->setting->entry ||
            (footprint->frees && !footprint->allocates) || !cm_may_call(chooser->setting, function))
            continue;
        double merit = cm_influence_of(chooser, function, true);
        merit *= (reads_input(program, footprint) ? 0.25 : 1) *
                 (strcasestr(function->name, "init") ? 1.01 : 1);
        if (merit > most) {
            best = function;
            most = merit;
        }
    }
    return best;
}

/* Best is one that installs a handler of the library's own which returns. */
static int merit_as_setter(const struct cm_program *program, const struct cm_function *function,
                           uint32_t location)
{
    int merit = 0;
    CM_EACH_DEED (deed, program, function) {
        if (deed->location != location)
            continue;
        if (deed->kind == CM_EFFECT_HOUSES && deed->function < program->function_count &&
            cm_graph_may_return(cm_graph_of(program), &program->functions[deed->function]) &&
            cm_parameter_count(function) == 0)
            return 2;
        for (uint32_t i = 0; deed->kind == CM_EFFECT_WRITES && i < cm_parameter_count(function);
             i++)
            merit |= cm_parameter_of(function, i)->type->callback != NULL;
    }
    return merit;
}

const struct cm_function *cm_choose_handler_setter(const struct cm_chooser *chooser,
                                                   uint32_t location)
{
    const struct cm_program *program = chooser->setting->program;
    const struct cm_roles *roles = cm_roles_of(program, 0);
    const struct cm_function *best = NULL;
    int most = 0;
    for (const struct cm_role *role = roles->roles; role < roles->roles + roles->role_count;
         role++) {
        int merit = merit_as_setter(program, role->function, location);
        if (merit > most && cm_may_call(chooser->setting, role->function)) {
            best = role->function;
            most = merit;
        }
    }
    return best;
}

const struct cm_function *cm_choose_callback(const struct cm_chooser *chooser,
                                             const struct cm_callback *callback)
{
    const struct cm_program *program = chooser->setting->program;
    const struct cm_function *chosen = NULL;
    uint32_t count = 0;
    for (const struct cm_function *function = program->functions;
         function < program->functions + program->function_count; function++)
        if (cm_is_exported(function) && cm_may_call(chooser->setting, function) &&
            cm_is_same_call(callback, function->signature->parameters,
                            function->signature->result) &&
            cm_one_in(chooser->random, ++count))
            chosen = function;
    return chosen;
}
