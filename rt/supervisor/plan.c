#include "rt/supervisor/plan.h"

#include "rt/base/memory.h"

#include <stdlib.h>
#include <string.h>

static struct cm_names *list_names(const struct cm_program *program)
{
    struct cm_names *names = CM_NEW(struct cm_names, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        names[i] =
            (struct cm_names){function->name, function->symbol, function->key, function->file};
    }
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
    task.goals = cm_program_reach(plan->program, entry, true, &task.goal_count);
    for (size_t i = 0; i < task.goal_count; i++) {
        task.branch_count += plan->program->functions[task.goals[i]].branch_count;
        if (i == 0 || !plan->searched_by[task.goals[i]])
            plan->searched_by[task.goals[i]] = entry;
    }
    CM_APPEND(plan->tasks, plan->task_count, task);
}

static int by_size(const void *first, const void *second)
{
    const struct cm_task *a = first, *b = second;
    if (a->branch_count != b->branch_count)
        return a->branch_count > b->branch_count ? -1 : 1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

struct cm_plan cm_plan_make(const struct cm_program *program, const struct cm_selection *selection)
{
    struct cm_plan plan = {
        .program = program,
        .names = list_names(program),
        .searched_by = CM_NEW(const struct cm_function *, program->function_count),
    };
    plan.choices = cm_select(selection, plan.names, program->function_count);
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
           (subject->signature->flags & CM_SIGNATURE_FLOATING);
}
