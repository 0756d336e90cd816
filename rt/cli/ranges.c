#include "rt/cli/ranges.h"

#include "rt/common/memory.h"
#include "rt/common/suggest.h"
#include "rt/program/roles.h"

/* Ends `string` at `separator`, and returns what follows; null if the separator is. */
static char *cut(char *separator)
{
    if (!separator)
        return NULL;
    *separator = '\0';
    return separator + 1;
}

/* The function's part may hold `::` and `=`, as C++ names do, so each cut is the last possible. */
void cm_option_range(const struct cm_option *option, const char *word, void *field)
{
    struct cm_search_options *options = field;
    char *target = cm_duplicate_string(word);
    char *low = cut(strrchr(target, '='));
    char *high = low && strchr(low, ':') ? cut(strchr(low, ':')) : low;
    target += cm_starts_with(target, "::") ? strlen("::") : 0;
    char *argument = cut(strrchr(target, ':'));
    struct cm_range range = {argument ? target : NULL, argument ? argument : target, low, high};
    if (!high || !*low || !*high || strchr(high, ':') || !*target || !*range.argument)
        cm_option_refuse(option, word, CM_RANGE_FORM ", such as x=-1:1");
    struct cm_range *ranges = (struct cm_range *)options->domain.ranges;
    CM_APPEND(ranges, options->domain.range_count, range);
    options->domain.ranges = ranges;
}

static char *spell(const struct cm_range *range)
{
    return cm_format("%s%s%s=%s:%s", range->function ? range->function : "",
                     range->function ? ":" : "", range->argument, range->low, range->high);
}

static bool is_addressed(const struct cm_range *range, const struct cm_names *function)
{
    return !range->function || cm_pattern_matches(range->function, function);
}

static _Noreturn void refuse_function(const struct cm_range *range, const struct cm_plan *plan)
{
    for (uint32_t i = 0; i < plan->program->function_count; i++)
        if (is_addressed(range, &plan->names[i]))
            cm_fail("--range %s: %s is not among the functions that are called directly; "
                    "add it with -f",
                    spell(range), plan->names[i].name);
    cm_pattern_refuse("--range", range->function, plan->names, plan->program->function_count);
}

static _Noreturn void refuse_unused(const struct cm_range *range, const struct cm_plan *plan)
{
    struct cm_suggestion suggestion = {.word = range->argument};
    const struct cm_function *addressed = NULL;
    size_t count = 0;
    for (size_t i = 0; i < plan->task_count; i++) {
        if (!is_addressed(range, &plan->names[plan->tasks[i].goals[0]]))
            continue;
        addressed = plan->tasks[i].entry;
        count++;
        const struct cm_type *parameters = addressed->signature->parameters;
        for (uint64_t j = 0; j < parameters->count; j++)
            if (strcmp(parameters->fields[j].name, range->argument) != 0)
                cm_suggestion_offer(&suggestion, parameters->fields[j].name);
    }
    if (!addressed)
        refuse_function(range, plan);
    cm_fail("--range %s: '%s' is no numeric input of %s%s", spell(range), range->argument,
            count == 1 ? addressed->signature->declaration : "any selected function",
            cm_suggestion_question(&suggestion));
}

/* It may be for a global, or for a function that is only a step of an entry's scenarios. */
static bool applies_elsewhere(const struct cm_range *range, const struct cm_plan *plan)
{
    const struct cm_program *program = plan->program;
    struct cm_text error = {0};
    bool applies = false;
    for (uint32_t i = 0; i < program->harness->global_count; i++)
        applies |= program->harness->globals[i].address &&
                   cm_range_applies_to_global(range, &program->harness->globals[i], NULL, &error);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (!plan->scope.is_excluded[i] && cm_has_role(program, &program->functions[i]))
            applies |= cm_range_applies(range, &program->functions[i], &error);
    if (error.size > 0 && !applies)
        cm_fail("--range %s: %s", spell(range), error.bytes);
    cm_text_release(&error);
    return applies;
}

static void check_range(const struct cm_range *range, const struct cm_plan *plan)
{
    bool applies = false;
    for (size_t i = 0; i < plan->task_count; i++) {
        struct cm_text error = {0};
        applies |= cm_range_applies(range, plan->tasks[i].entry, &error);
        if (error.size > 0)
            cm_fail("--range %s: %s", spell(range), error.bytes);
    }
    if (!applies && !applies_elsewhere(range, plan))
        refuse_unused(range, plan);
}

void cm_check_ranges(const struct cm_search_options *options, const struct cm_plan *plan)
{
    for (size_t i = 0; i < options->domain.range_count; i++)
        check_range(&options->domain.ranges[i], plan);
}
