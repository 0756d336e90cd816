#include "rt/program/graph.h"

#include "rt/common/memory.h"

#include <string.h>

/* Calls in a row with no condition between them, of which a helper's may be one. */
enum { LONGEST_CHAIN = 256 };

static void index_calls(struct cm_graph *graph)
{
    const struct cm_program *program = graph->program;
    uint32_t *firsts = graph->first_calls = CM_NEW(uint32_t, program->function_count + 2);
    for (uint32_t i = 0; i < program->site_count; i++)
        if (program->sites[i].callee != CM_NONE)
            firsts[program->sites[i].callee + 2]++;
    for (uint32_t i = 0; i < program->function_count; i++)
        firsts[i + 2] += firsts[i + 1];
    graph->calls = CM_NEW(uint32_t, firsts[program->function_count + 1]);
    for (uint32_t i = 0; i < program->site_count; i++)
        if (program->sites[i].callee != CM_NONE)
            graph->calls[firsts[program->sites[i].callee + 1]++] = i;
}

/* ---- Dead ends ---- */

static bool leads_to_return(const struct cm_graph *graph, struct cm_side from)
{
    const struct cm_program *program = graph->program;
    for (uint32_t i = 0; i < from.next_count; i++) {
        uint32_t next = program->nexts[from.first_next + i];
        if (next == CM_NONE)
            return true;
        for (uint32_t j = 0; j < program->sites[next].side_count; j++)
            if (!graph->is_dead_end[program->sites[next].first_side + j])
                return true;
    }
    return false;
}

/* Returns whether it has found that more of the function's sides return. */
static bool clear_dead_ends(struct cm_graph *graph, const struct cm_function *function)
{
    const struct cm_program *program = graph->program;
    bool has_changed = false;
    for (uint32_t side = function->first_side + function->side_count;
         side-- > function->first_side;) {
        uint32_t callee = cm_site_of(program, side)->callee;
        if (graph->is_dead_end[side] && leads_to_return(graph, program->sides[side]) &&
            (callee == CM_NONE || leads_to_return(graph, program->functions[callee].start))) {
            graph->is_dead_end[side] = false;
            has_changed = true;
        }
    }
    return has_changed;
}

/* Every side starts as one. A function is looked at again when a callee turns out to return. */
static void find_dead_ends(struct cm_graph *graph)
{
    const struct cm_program *program = graph->program;
    uint32_t *pending = NULL, count = 0;
    graph->is_dead_end = CM_NEW(bool, program->side_count);
    memset(graph->is_dead_end, true, program->side_count);
    for (uint32_t i = program->function_count; i-- > 0;)
        CM_APPEND(pending, count, i);
    while (count) {
        uint32_t number = pending[--count];
        const struct cm_function *function = &program->functions[number];
        bool returned = leads_to_return(graph, function->start);
        while (clear_dead_ends(graph, function))
            continue;
        if (returned || !leads_to_return(graph, function->start))
            continue;
        for (uint32_t i = graph->first_calls[number]; i < graph->first_calls[number + 1]; i++)
            CM_APPEND(pending, count, program->site_function[graph->calls[i]]);
    }
    cm_release(pending);
}

const struct cm_graph *cm_graph_of(const struct cm_program *program)
{
    static struct cm_graph graph;
    if (graph.program != program) {
        graph.program = program;
        index_calls(&graph);
        find_dead_ends(&graph);
    }
    return &graph;
}

bool cm_graph_may_return(const struct cm_graph *graph, const struct cm_function *function)
{
    return leads_to_return(graph, function->start);
}

/* ---- Stops ---- */

static uint32_t function_of(const struct cm_program *program, uint32_t side)
{
    return program->site_function[program->side_site[side]];
}

static bool starts_function(const struct cm_program *program, uint32_t side)
{
    struct cm_side start = program->functions[function_of(program, side)].start;
    for (uint32_t i = 0; i < start.next_count; i++)
        if (program->nexts[start.first_next + i] == program->side_site[side])
            return true;
    return false;
}

/* Follows the calls that come straight after `from`, to the side of call number `count` of
 * `helper`. If there are fewer, as in a loop, it gives the last. */
static uint32_t find_call(const struct cm_program *program, struct cm_side from, uint32_t helper,
                          unsigned count)
{
    uint32_t found = CM_NONE;
    for (unsigned i = 0; i < LONGEST_CHAIN && count > 0 && from.next_count == 1; i++) {
        uint32_t next = program->nexts[from.first_next];
        if (next == CM_NONE || cm_site_has_probe(&program->sites[next]))
            break;
        if (program->sites[next].callee == helper) {
            found = program->sites[next].first_side;
            count--;
        }
        from = program->sides[program->sites[next].first_side];
    }
    return found;
}

/* The call that entered the function of tail[at]: it follows the latest side that leads to one,
 * to which `at` moves, or else the start of the entry. */
static uint32_t call_before(const struct cm_program *program, const struct cm_function *entry,
                            const uint32_t *tail, size_t *at)
{
    uint32_t helper = function_of(program, tail[*at]);
    unsigned entries = 0;
    for (size_t i = *at + 1; i-- > 0;) {
        if (function_of(program, tail[i]) == helper) {
            entries += starts_function(program, tail[i]);
            continue;
        }
        uint32_t call = find_call(program, program->sides[tail[i]], helper, entries ? entries : 1);
        if (call != CM_NONE) {
            *at = i;
            return call;
        }
    }
    *at = SIZE_MAX;
    return find_call(program, entry->start, helper, entries);
}

static uint32_t count_calls(const struct cm_graph *graph, uint32_t function)
{
    return graph->first_calls[function + 1] - graph->first_calls[function];
}

/* A helper may have helpers of its own, or be reached through a function that only passes its
 * arguments on. The call that counts is the first, outwards, of a function with several. */
static uint32_t telling_call(const struct cm_graph *graph, const struct cm_function *entry,
                             const uint32_t *tail, size_t at)
{
    const struct cm_program *program = graph->program;
    uint32_t telling = CM_NONE;
    while (at != SIZE_MAX) {
        uint32_t helper = function_of(program, tail[at]);
        const struct cm_function *function = &program->functions[helper];
        if (function == entry || (telling != CM_NONE && function->branch_count > 0))
            return telling;
        uint32_t call = call_before(program, entry, tail, &at);
        if (call != CM_NONE && count_calls(graph, helper) > 1)
            telling = call;
    }
    return telling;
}

struct cm_stop cm_graph_stop(const struct cm_graph *graph, const struct cm_function *entry,
                             const uint32_t *tail, size_t count)
{
    if (count == 0)
        return (struct cm_stop){CM_NONE, CM_NONE};
    size_t at = 0;
    while (at + 1 < count && !graph->is_dead_end[tail[at]])
        at++;
    return (struct cm_stop){tail[at], telling_call(graph, entry, tail, at)};
}
