/* Walks of the call graph: which functions are entries, and what each reaches. */
#include "rt/program/entries.h"

#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/program/graph.h"
#include "rt/program/usage.h"

struct walk {
    const struct cm_program *program;
    /* Whether to go along a call; null for all. */
    bool (*follows)(const struct cm_function *caller, const struct cm_function *callee);
    const bool *stops; /* by function, where not to go; may be null */
    struct cm_map seen;
    uint32_t *list;
    size_t count;
};

static bool visit(struct walk *walk, uint32_t function)
{
    bool is_new = cm_map_add(&walk->seen, CM_KEY(function));
    if (is_new)
        CM_APPEND(walk->list, walk->count, function);
    return is_new;
}

static void visit_callees(struct walk *walk, const struct cm_function *caller)
{
    const struct cm_program *program = walk->program;
    for (uint32_t i = 0; i < caller->site_count; i++) {
        uint32_t callee = program->sites[caller->first_site + i].callee;
        if (callee != CM_NONE && !(walk->stops && walk->stops[callee]) &&
            (!walk->follows || walk->follows(caller, &program->functions[callee])))
            visit(walk, callee);
    }
}

/* Lists `start` and all that it reaches. Returns false if an earlier start has reached it. */
static bool walk_from(struct walk *walk, uint32_t start)
{
    size_t next = walk->count;
    bool is_new = visit(walk, start);
    for (; next < walk->count; next++)
        visit_callees(walk, &walk->program->functions[walk->list[next]]);
    return is_new;
}

static void walk_release(struct walk *walk)
{
    cm_map_release(&walk->seen);
    cm_release(walk->list);
}

static uint32_t *list_from(struct walk walk, const struct cm_function *entry, size_t *count)
{
    walk_from(&walk, (uint32_t)(entry - walk.program->functions));
    cm_map_release(&walk.seen);
    *count = walk.count;
    return walk.list;
}

uint32_t *cm_program_reach(const struct cm_program *program, const struct cm_function *entry,
                           size_t *count)
{
    return list_from((struct walk){.program = program}, entry, count);
}

uint32_t *cm_program_goals(const struct cm_program *program, const struct cm_function *entry,
                           struct cm_scope scope, size_t *count)
{
    size_t reached;
    struct walk walk = {.program = program, .stops = scope.ends_goals};
    uint32_t *list = list_from(walk, entry, &reached);
    bool has_branch = entry->branch_count > 0;
    *count = 1;
    for (size_t i = 1; i < reached; i++) {
        if (program->functions[list[i]].is_left_out)
            continue;
        has_branch |= program->functions[list[i]].branch_count > 0;
        list[(*count)++] = list[i];
    }
    if (has_branch || !scope.ends_goals || !scope.deepens)
        return list;
    cm_release(list);
    return cm_program_goals(program, entry, (struct cm_scope){0}, count);
}

static const char *obstacle_of(const struct cm_function *function)
{
    if (strcmp(function->symbol, "main") == 0)
        return "it is the program's main";
    if (function->flags & CM_FUNCTION_STARTUP && function->signature &&
        !cm_parameter_count(function))
        return "it runs by itself, when the program starts or ends";
    if (strcmp(function->symbol, "cm_setup") == 0)
        return "it sets up the state that inputs start from";
    if (!function->signature)
        return "its debug information was stripped, or its .dwo file was not found";
    if (cm_is_stand_in_file(function->file))
        return "it stands in for a function that the library lacks";
    if (function->signature->obstacle)
        return function->signature->obstacle;
    for (uint32_t i = 0; i < cm_parameter_count(function); i++) {
        const struct cm_field *parameter = cm_parameter_of(function, i);
        if (parameter->type->kind == CM_TYPE_OPAQUE && parameter->type->object)
            return cm_format("parameter '%s' points to an opaque type", parameter->name);
    }
    return function->address ? NULL : "it exists only inlined into its callers";
}

static bool is_in_same_file(const struct cm_function *caller, const struct cm_function *callee)
{
    return caller->file == callee->file;
}

static void leave_out_system_functions(struct cm_program *program)
{
    struct walk adopted = {.program = program, .follows = is_in_same_file};
    for (uint32_t i = 0; i < program->function_count; i++) {
        struct cm_function *function = &program->functions[i];
        function->is_left_out = function->flags & CM_FUNCTION_SYSTEM;
        if (function->is_left_out && cm_is_exported(function))
            walk_from(&adopted, i);
    }
    for (size_t i = 0; i < adopted.count; i++)
        program->functions[adopted.list[i]].is_left_out = false;
    walk_release(&adopted);
    for (uint32_t i = 0; i < program->function_count; i++)
        program->functions[i].is_left_out |= cm_is_stand_in_file(program->functions[i].file);
}

/* Of the candidates, the roots stay, and each other one unless an entry before it reaches it. */
static void drop_called(const struct cm_program *program, bool *is_entry, bool takes_addresses,
                        bool goes_backwards)
{
    struct walk walk = {.program = program};
    uint32_t count = program->function_count;
    for (int is_root = 1; is_root >= 0; is_root--)
        for (uint32_t step = 0; step < count; step++) {
            uint32_t i = goes_backwards ? count - 1 - step : step;
            const struct cm_function *function = &program->functions[i];
            if (is_entry[i] && is_root == (cm_is_exported(function) ||
                                           (takes_addresses && function->is_address_taken)))
                is_entry[i] = walk_from(&walk, i) || is_root;
        }
    walk_release(&walk);
}

/* After one pass no static entry reaches a later one, and after both none reaches another. Of
 * functions that call each other in a cycle, the first remains. */
static void choose(const struct cm_program *program, bool *is_entry, bool takes_addresses)
{
    drop_called(program, is_entry, takes_addresses, false);
    drop_called(program, is_entry, takes_addresses, true);
}

static bool has_caller(const struct cm_graph *graph, uint32_t function)
{
    return graph->first_calls[function] < graph->first_calls[function + 1];
}

void cm_entries_choose(struct cm_program *program)
{
    const uint32_t floating = CM_SIGNATURE_FLOATING | CM_SIGNATURE_PLAIN;
    const struct cm_graph *graph = cm_graph_of(program);
    bool *is_floating = CM_NEW(bool, program->function_count);
    bool *is_default = CM_NEW(bool, program->function_count);
    leave_out_system_functions(program);
    for (uint32_t i = 0; i < program->site_count; i++)
        if (program->sites[i].callee != CM_NONE && !cm_site_calls(&program->sites[i]))
            program->functions[program->sites[i].callee].is_address_taken = true;
    for (uint32_t i = 0; i < program->function_count; i++) {
        struct cm_function *function = &program->functions[i];
        if (!function->obstacle)
            function->obstacle = obstacle_of(function);
        bool is_callable = !function->obstacle && !function->is_left_out;
        is_floating[i] = is_callable && (function->signature->flags & floating) == floating;
        is_default[i] = is_callable && (is_floating[i] || cm_graph_may_return(graph, function) ||
                                        !has_caller(graph, i));
    }
    choose(program, is_floating, false);
    choose(program, is_default, true);
    for (uint32_t i = 0; i < program->function_count; i++) {
        program->functions[i].is_floating_entry = is_floating[i];
        program->functions[i].is_default_entry = is_default[i] || is_floating[i];
    }
    cm_release(is_floating);
    cm_release(is_default);
}
