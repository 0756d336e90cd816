/* Walks of the call graph: which functions are entries, and what each reaches. */
#include "rt/program/entries.h"

#include "rt/base/map.h"
#include "rt/base/memory.h"

struct walk {
    const struct cm_program *program;
    /* Whether to go along a call; null for all. */
    bool (*follows)(const struct cm_function *caller, const struct cm_function *callee);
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
        if (callee != CM_NONE &&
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

static bool is_no_entry(const struct cm_function *caller, const struct cm_function *callee)
{
    (void)caller;
    return !callee->is_default_entry;
}

uint32_t *cm_program_reach(const struct cm_program *program, const struct cm_function *entry,
                           bool goals_only, size_t *count)
{
    struct walk walk = {.program = program, .follows = goals_only ? is_no_entry : NULL};
    walk_from(&walk, (uint32_t)(entry - program->functions));
    cm_map_release(&walk.seen);
    *count = 1;
    for (size_t i = 1; i < walk.count; i++)
        if (!goals_only || !program->functions[walk.list[i]].is_left_out)
            walk.list[(*count)++] = walk.list[i];
    return walk.list;
}

/* An inline function is there only because something uses it, as a static one is. */
static bool is_exported(const struct cm_function *function)
{
    return !(function->flags & (CM_FUNCTION_STATIC | CM_FUNCTION_INLINE));
}

static const char *obstacle_of(const struct cm_function *function)
{
    if (strcmp(function->symbol, "main") == 0)
        return "it is the program's main";
    if (strcmp(function->symbol, "cm_setup") == 0)
        return "it sets up the state that inputs start from";
    if (!function->signature)
        return "its debug information was stripped, or its .dwo file was not found";
    if (function->signature->obstacle)
        return function->signature->obstacle;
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
        if (function->is_left_out && is_exported(function))
            walk_from(&adopted, i);
    }
    for (size_t i = 0; i < adopted.count; i++)
        program->functions[adopted.list[i]].is_left_out = false;
    walk_release(&adopted);
}

static bool may_be_entry(const struct cm_function *function)
{
    return !function->obstacle && !function->is_left_out &&
           (function->signature->flags & CM_SIGNATURE_FLOATING);
}

/* Takes the exported entries, then drops each other entry that one before it reaches. */
static void drop_called_entries(struct cm_program *program, bool goes_backwards)
{
    struct walk walk = {.program = program};
    uint32_t count = program->function_count;
    for (uint32_t i = 0; i < count; i++)
        if (program->functions[i].is_default_entry && is_exported(&program->functions[i]))
            walk_from(&walk, i);
    for (uint32_t step = 0; step < count; step++) {
        uint32_t i = goes_backwards ? count - 1 - step : step;
        if (program->functions[i].is_default_entry && !is_exported(&program->functions[i]))
            program->functions[i].is_default_entry = walk_from(&walk, i);
    }
    walk_release(&walk);
}

void cm_entries_choose(struct cm_program *program)
{
    leave_out_system_functions(program);
    for (uint32_t i = 0; i < program->function_count; i++) {
        struct cm_function *function = &program->functions[i];
        if (!function->obstacle)
            function->obstacle = obstacle_of(function);
        function->is_default_entry = may_be_entry(function);
    }
    /* After one pass no static entry reaches a later one, and after both none reaches another.
     * Of functions that call each other in a cycle, the first remains. */
    drop_called_entries(program, false);
    drop_called_entries(program, true);
}
