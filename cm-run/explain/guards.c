/* A guard is a dominator in the graph whose nodes are a function's start, sites and sides. This is
 * the iterative method of Cooper, Harvey and Kennedy ("A Simple, Fast Dominance Algorithm"), with
 * each node offering itself to its successors, so that no predecessors are needed. */
#include "cm-run/explain/guards.h"

#include "rt/common/memory.h"

/* The nodes are numbered: the sites, then the sides, then the start. */
struct graph {
    const struct cm_program *program;
    const struct cm_function *function;
    uint32_t start;
    uint32_t *dominator; /* the nearest, or CM_NONE */
    uint32_t *rank;      /* from 1, in postorder; 0 if no path leads there */
    uint32_t *ranked;    /* the nodes by rank */
    uint32_t rank_count;
};

/* Sets the node's successor number `index`, which is CM_NONE for a return. */
static bool successor(const struct graph *graph, uint32_t node, uint32_t index, uint32_t *next)
{
    const struct cm_program *program = graph->program;
    const struct cm_function *function = graph->function;
    if (node < function->site_count) {
        const struct cm_site *site = &program->sites[function->first_site + node];
        *next = function->site_count + site->first_side - function->first_side + index;
        return index < site->side_count;
    }
    const struct cm_side *side =
        node == graph->start ? &function->start
                             : &program->sides[function->first_side + node - function->site_count];
    if (index >= side->next_count)
        return false;
    uint32_t site = program->nexts[side->first_next + index];
    *next = site == CM_NONE ? CM_NONE : site - function->first_site;
    return true;
}

/* It keeps its own stack, since generated code can have a very long chain of conditions. */
static void rank_nodes(struct graph *graph)
{
    uint32_t *stack = CM_NEW(uint32_t, graph->start + 1),
             *tried = CM_NEW(uint32_t, graph->start + 1);
    stack[0] = graph->start;
    for (uint32_t depth = 1, next; depth > 0;) {
        uint32_t node = stack[depth - 1];
        if (!successor(graph, node, tried[node]++, &next)) {
            graph->rank[node] = ++graph->rank_count;
            graph->ranked[graph->rank_count] = node;
            depth--;
        } else if (next != CM_NONE && !tried[next]) {
            stack[depth++] = next;
        }
    }
    cm_release(stack);
    cm_release(tried);
}

static uint32_t common_dominator(const struct graph *graph, uint32_t left, uint32_t right)
{
    while (left != right) {
        if (graph->rank[left] < graph->rank[right])
            left = graph->dominator[left];
        else
            right = graph->dominator[right];
    }
    return left;
}

static bool refine(struct graph *graph)
{
    bool changed = false;
    for (uint32_t rank = graph->rank_count; rank > 0; rank--) {
        uint32_t node = graph->ranked[rank], next;
        for (uint32_t i = 0; successor(graph, node, i, &next); i++) {
            if (next == CM_NONE)
                continue;
            uint32_t before = graph->dominator[next];
            graph->dominator[next] =
                before == CM_NONE ? node : common_dominator(graph, before, node);
            changed |= graph->dominator[next] != before;
        }
    }
    return changed;
}

/* A site's dominators come before it in reverse postorder, so their guards are known. */
static uint32_t guard_of(const struct graph *graph, uint32_t node, const uint32_t *guards)
{
    const struct cm_function *function = graph->function;
    uint32_t above = graph->dominator[node];
    if (above == graph->start)
        return CM_NONE;
    if (above < function->site_count)
        return guards[function->first_site + above];
    uint32_t side = function->first_side + above - function->site_count;
    uint32_t site = graph->program->side_site[side];
    return cm_site_is_counted(&graph->program->sites[site]) ? side : guards[site];
}

static void find_in_function(const struct cm_program *program, const struct cm_function *function,
                             uint32_t *guards)
{
    uint32_t count = function->site_count + function->side_count + 1;
    struct graph graph = {program,
                          function,
                          count - 1,
                          CM_NEW(uint32_t, count),
                          CM_NEW(uint32_t, count),
                          CM_NEW(uint32_t, count + 1),
                          0};
    for (uint32_t i = 0; i < count; i++)
        graph.dominator[i] = CM_NONE;
    rank_nodes(&graph);
    while (refine(&graph))
        continue;
    for (uint32_t rank = graph.rank_count; rank > 0; rank--)
        if (graph.ranked[rank] < function->site_count)
            guards[function->first_site + graph.ranked[rank]] =
                guard_of(&graph, graph.ranked[rank], guards);
    cm_release(graph.dominator);
    cm_release(graph.rank);
    cm_release(graph.ranked);
}

uint32_t *cm_guards_find(const struct cm_program *program)
{
    uint32_t *guards = CM_NEW(uint32_t, program->site_count);
    for (uint32_t i = 0; i < program->site_count; i++)
        guards[i] = CM_NONE;
    for (uint32_t i = 0; i < program->function_count; i++)
        find_in_function(program, &program->functions[i], guards);
    return guards;
}
