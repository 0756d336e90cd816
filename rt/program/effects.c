#include "rt/program/effects.h"

#include "rt/common/memory.h"

#include <string.h>

/* For each location some functions: items[firsts[i]] up to items[firsts[i + 1]]. */
struct function_index {
    uint32_t *firsts, *items;
};

static struct {
    const struct cm_program *program;
    /* By location: the functions stored there, those that call through it, and those that its
     * initial value leads to. */
    struct function_index residents, dispatchers, leads;
    struct function_index homes; /* the other way round: by function, where it is stored */
    uint32_t *global_locations;  /* plus 1 */
    struct cm_footprint **footprints;
    uint32_t *stamps, stamp; /* a function is in the current walk if its stamp is this one */
} effects;

struct pairs {
    struct pair {
        uint32_t key, item;
    } * items;
    size_t count;
};

static struct function_index index_pairs(struct pairs pairs, uint32_t key_count)
{
    uint32_t *firsts = CM_NEW(uint32_t, key_count + 2), *items = CM_NEW(uint32_t, pairs.count);
    for (size_t i = 0; i < pairs.count; i++)
        firsts[pairs.items[i].key + 2]++;
    for (uint32_t i = 0; i < key_count; i++)
        firsts[i + 2] += firsts[i + 1];
    for (size_t i = 0; i < pairs.count; i++)
        items[firsts[pairs.items[i].key + 1]++] = pairs.items[i].item;
    cm_release(pairs.items);
    return (struct function_index){firsts, items};
}

static const uint32_t *look_up(struct function_index index, uint32_t key, uint32_t *count)
{
    *count = index.firsts[key + 1] - index.firsts[key];
    return index.items + index.firsts[key];
}

static void add_pair(struct pairs *pairs, uint32_t key, uint32_t item)
{
    CM_APPEND(pairs->items, pairs->count, (struct pair){key, item});
}

static void index_deeds(const struct cm_program *program)
{
    struct pairs residents = {0}, dispatchers = {0}, leads = {0}, homes = {0};
    for (const struct cm_deed *deed = program->deeds; deed < program->deeds + program->deed_count;
         deed++) {
        if (deed->kind == CM_EFFECT_HOUSES && deed->function != CM_NONE)
            add_pair(&residents, deed->location, deed->function);
        if (deed->kind == CM_EFFECT_HOUSES && deed->function < program->function_count)
            add_pair(&homes, deed->function, deed->location);
        if (deed->kind == CM_EFFECT_LEADS && deed->function < program->function_count)
            add_pair(&leads, deed->location, deed->function);
    }
    for (uint32_t i = 0; i < program->function_count; i++)
        CM_EACH_DEED (deed, program, &program->functions[i])
            if (deed->kind == CM_EFFECT_CALLS && deed->location != CM_NONE)
                add_pair(&dispatchers, deed->location, i);
    effects.residents = index_pairs(residents, program->location_count);
    effects.dispatchers = index_pairs(dispatchers, program->location_count);
    effects.leads = index_pairs(leads, program->location_count);
    effects.homes = index_pairs(homes, program->function_count);
}

static void prepare(const struct cm_program *program)
{
    if (effects.program == program)
        return;
    effects.program = program;
    index_deeds(program);
    effects.global_locations = CM_NEW(uint32_t, program->harness->global_count);
    for (uint32_t i = 0; i < program->location_count; i++)
        if (program->locations[i].global)
            effects.global_locations[program->locations[i].global - program->harness->globals] =
                i + 1;
    effects.footprints = CM_NEW(struct cm_footprint *, program->function_count);
    effects.stamps = CM_NEW(uint32_t, program->function_count);
}

const uint32_t *cm_callees_of(const struct cm_program *program, const struct cm_deed *deed,
                              uint32_t *count)
{
    prepare(program);
    *count = deed->function != CM_NONE;
    return *count || deed->location == CM_NONE ? &deed->function
                                               : look_up(effects.residents, deed->location, count);
}

bool cm_global_leads_to(const struct cm_program *program, const struct cm_global *global,
                        const struct cm_function *function)
{
    prepare(program);
    uint32_t location = effects.global_locations[global - program->harness->globals], count = 0;
    const uint32_t *functions = location ? look_up(effects.leads, location - 1, &count) : NULL;
    for (uint32_t i = 0; i < count; i++)
        if (!function || &program->functions[functions[i]] == function)
            return true;
    return false;
}

static bool is_new_in_walk(uint32_t function)
{
    bool is_new = effects.stamps[function] != effects.stamp;
    effects.stamps[function] = effects.stamp;
    return is_new;
}

static bool calls_through_variable(const struct cm_program *program, const struct cm_deed *deed)
{
    return deed->kind == CM_EFFECT_CALLS && deed->location != CM_NONE &&
           cm_object_of_location(program, deed->location) == 0;
}

bool cm_is_error_handler(const struct cm_program *program, uint32_t number)
{
    const struct cm_function *function = &program->functions[number];
    if (!function->signature || function->signature->result)
        return false;
    CM_EACH_DEED (deed, program, function)
        if (calls_through_variable(program, deed))
            return memchr(cm_graph_of(program)->is_dead_end + function->first_side, true,
                          function->side_count);
    return false;
}

/* ---- Downwards ---- */

struct descent {
    uint32_t *list;
    size_t count;
    bool allocates, frees;
};

static void descend_to(struct descent *descent, uint32_t function)
{
    descent->allocates |= function == CM_ALLOCATOR;
    descent->frees |= function == CM_DEALLOCATOR;
    if (function < effects.program->function_count && is_new_in_walk(function))
        CM_APPEND(descent->list, descent->count, function);
}

static void descend_from(struct descent *descent, uint32_t number)
{
    CM_EACH_DEED (deed, effects.program, &effects.program->functions[number]) {
        uint32_t count = 0;
        const uint32_t *callees =
            deed->kind == CM_EFFECT_CALLS ? cm_callees_of(effects.program, deed, &count) : NULL;
        for (uint32_t i = 0; i < count; i++)
            descend_to(descent, callees[i]);
    }
}

static struct descent descend(const struct cm_function *function, bool enters_handlers)
{
    struct descent descent = {0};
    effects.stamp++;
    descend_to(&descent, (uint32_t)(function - effects.program->functions));
    for (size_t i = 0; i < descent.count; i++)
        if (i == 0 || enters_handlers || !cm_is_error_handler(effects.program, descent.list[i]))
            descend_from(&descent, descent.list[i]);
    return descent;
}

uint32_t *cm_effects_reach(const struct cm_program *program, const struct cm_function *function,
                           size_t *count)
{
    prepare(program);
    struct descent descent = descend(function, true);
    *count = descent.count;
    return descent.list;
}

enum { READ = 1, WRITTEN = 2, HANDLER = 4 };

static void mark(uint8_t *marks, const struct cm_deed *deed, bool is_in_handler, bool is_own)
{
    if (is_in_handler && calls_through_variable(effects.program, deed))
        marks[deed->location] |= HANDLER;
    if (is_own && deed->kind == CM_EFFECT_READS)
        marks[deed->location] |= READ;
    if (is_own && deed->kind == CM_EFFECT_WRITES)
        marks[deed->location] |= WRITTEN;
}

static struct cm_locations marked(const uint8_t *marks, uint8_t how)
{
    uint32_t *items = NULL, count = 0;
    for (uint32_t i = 0; i < effects.program->location_count; i++)
        if (marks[i] & how)
            CM_APPEND(items, count, i);
    return (struct cm_locations){items, count};
}

static struct cm_footprint measure(const struct cm_function *function)
{
    struct descent descent = descend(function, false);
    const struct cm_program *program = effects.program;
    struct cm_footprint footprint = {.function_count = (uint32_t)descent.count,
                                     .allocates = descent.allocates,
                                     .frees = descent.frees};
    uint8_t *marks = CM_NEW(uint8_t, program->location_count);
    for (size_t i = 0; i < descent.count; i++) {
        bool is_handler = cm_is_error_handler(program, descent.list[i]);
        CM_EACH_DEED (deed, program, &program->functions[descent.list[i]])
            mark(marks, deed, is_handler, !is_handler || i == 0);
        footprint.site_count += program->functions[descent.list[i]].site_count;
    }
    footprint.reads = marked(marks, READ);
    footprint.writes = marked(marks, WRITTEN);
    footprint.handlers = marked(marks, HANDLER);
    cm_release(marks);
    cm_release(descent.list);
    return footprint;
}

const struct cm_footprint *cm_footprint_of(const struct cm_program *program,
                                           const struct cm_function *function)
{
    prepare(program);
    struct cm_footprint **kept = &effects.footprints[function - program->functions];
    if (!*kept) {
        struct cm_footprint footprint = measure(function);
        *kept = cm_duplicate(&footprint, sizeof footprint);
    }
    return *kept;
}

/* ---- Upwards ---- */

struct ascent {
    struct cm_caller *list;
    size_t count, most;
};

static void ascend_to(struct ascent *ascent, uint32_t function, uint32_t callee, bool is_indirect)
{
    is_indirect |= callee != CM_NONE && ascent->list[callee].is_indirect;
    if (ascent->count < ascent->most && is_new_in_walk(function))
        CM_APPEND(ascent->list, ascent->count, (struct cm_caller){function, callee, is_indirect});
}

/* A function that takes the address may well pass it to one that calls it. */
static void ascend_from(struct ascent *ascent, uint32_t index)
{
    const struct cm_graph *graph = cm_graph_of(effects.program);
    uint32_t function = ascent->list[index].function;
    for (uint32_t i = graph->first_calls[function]; i < graph->first_calls[function + 1]; i++)
        ascend_to(ascent, effects.program->site_function[graph->calls[i]], index, false);
    uint32_t home_count, count;
    const uint32_t *homes = look_up(effects.homes, function, &home_count);
    for (uint32_t i = 0; i < home_count; i++) {
        const uint32_t *dispatchers = look_up(effects.dispatchers, homes[i], &count);
        for (uint32_t j = 0; j < count; j++)
            ascend_to(ascent, dispatchers[j], index, true);
    }
}

struct cm_caller *cm_effects_callers(const struct cm_program *program, uint32_t function,
                                     size_t most, size_t *count)
{
    struct ascent ascent = {.most = most};
    prepare(program);
    effects.stamp++;
    ascend_to(&ascent, function, CM_NONE, false);
    for (uint32_t i = 0; i < ascent.count; i++)
        ascend_from(&ascent, i);
    *count = ascent.count;
    return ascent.list;
}

/* ---- Sets of locations ---- */

bool cm_has_location(struct cm_locations locations, uint32_t location)
{
    uint32_t low = 0, high = locations.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (locations.items[middle] < location)
            low = middle + 1;
        else
            high = middle;
    }
    return low < locations.count && locations.items[low] == location;
}

uint32_t cm_count_locations(const struct cm_program *program, struct cm_locations locations,
                            uint32_t object)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < locations.count; i++)
        count += cm_object_of_location(program, locations.items[i]) == object;
    return count;
}
