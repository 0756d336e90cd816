#include "rt/supervisor/plan.h"

#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

static struct cm_names *list_names(const struct cm_program *program)
{
    struct cm_names *names = CM_NEW(struct cm_names, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++)
        names[i] = cm_function_names(&program->functions[i]);
    return names;
}

static bool is_entry(const struct cm_function *function, enum cm_choice choice)
{
    return !function->obstacle && (choice == CM_CHOICE_WANTED ||
                                   (choice == CM_CHOICE_DEFAULT && function->is_default_entry));
}

static void add_task(struct cm_plan *plan, const struct cm_function *entry)
{
    struct cm_task task = {.entry = entry};
    task.goals = cm_program_goals(plan->program, entry, plan->scope, &task.goal_count);
    for (size_t i = 0; i < task.goal_count; i++) {
        task.branch_count += plan->program->functions[task.goals[i]].branch_count;
        if (i == 0 || !plan->searched_by[task.goals[i]])
            plan->searched_by[task.goals[i]] = entry;
    }
    CM_APPEND(plan->tasks, plan->task_count, task);
}

/* Under -f, and for what -x leaves out, only a floating entry is left to a search of its own: any
 * other callee would not get one. */
static struct cm_scope scope_of(const struct cm_plan *plan, bool has_names, bool is_deep)
{
    const struct cm_program *program = plan->program;
    bool *ends_goals = CM_NEW(bool, program->function_count);
    bool *is_excluded = CM_NEW(bool, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        is_excluded[i] = plan->choices[i] == CM_CHOICE_UNWANTED;
        ends_goals[i] =
            has_names || is_excluded[i] ? function->is_floating_entry : function->is_default_entry;
    }
    return (struct cm_scope){is_deep ? NULL : ends_goals, is_excluded, has_names};
}

static int by_size(const void *first, const void *second)
{
    const struct cm_task *a = first, *b = second;
    if (a->branch_count != b->branch_count)
        return a->branch_count > b->branch_count ? -1 : 1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

struct cm_plan cm_plan_make(const struct cm_program *program, const struct cm_selection *selection,
                            bool is_deep)
{
    struct cm_plan plan = {
        .program = program,
        .names = list_names(program),
        .searched_by = CM_NEW(const struct cm_function *, program->function_count),
    };
    plan.choices = cm_select(selection, plan.names, program->function_count);
    plan.scope = scope_of(&plan, selection->wanted.count > 0, is_deep);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (is_entry(&program->functions[i], plan.choices[i]))
            add_task(&plan, &program->functions[i]);
    if (plan.tasks)
        qsort(plan.tasks, plan.task_count, sizeof *plan.tasks, by_size);
    return plan;
}

void cm_plan_shard(struct cm_plan *plan, struct cm_shard shard)
{
    size_t kept = 0;
    for (size_t i = 0; i < plan->task_count; i++)
        if (i % shard.count == shard.index - 1)
            plan->tasks[kept++] = plan->tasks[i];
    plan->task_count = kept;
}

bool cm_plan_skips(const struct cm_plan *plan, uint32_t function)
{
    const struct cm_function *subject = &plan->program->functions[function];
    if (!subject->obstacle || plan->searched_by[function] || strcmp(subject->symbol, "main") == 0)
        return false;
    if (plan->choices[function] != CM_CHOICE_DEFAULT)
        return plan->choices[function] == CM_CHOICE_WANTED;
    return !subject->is_left_out && subject->signature &&
           strcmp(subject->symbol, "cm_setup") != 0 && !(subject->flags & CM_FUNCTION_STARTUP) &&
           (subject->branch_count > 0 || subject->signature->flags & CM_SIGNATURE_FLOATING);
}

enum cm_omission_cause cm_plan_omission(const struct cm_plan *plan, uint32_t function)
{
    const struct cm_function *subject = &plan->program->functions[function];
    enum cm_choice choice = plan->choices[function];
    if (plan->searched_by[function])
        return CM_OMISSION_OTHER_SHARD;
    if (subject->is_left_out)
        return CM_OMISSION_NONE;
    if (strcmp(subject->symbol, "main") == 0 || strcmp(subject->symbol, "cm_setup") == 0 ||
        subject->flags & CM_FUNCTION_STARTUP)
        return CM_OMISSION_STARTUP;
    if (choice == CM_CHOICE_UNWANTED || choice == CM_CHOICE_UNNAMED)
        return CM_OMISSION_NOT_SELECTED;
    return subject->obstacle ? CM_OMISSION_CANNOT_BE_CALLED : CM_OMISSION_NOT_SELECTED;
}
