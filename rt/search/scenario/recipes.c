#include "rt/search/scenario/recipes.h"

#include "rt/common/memory.h"
#include "rt/program/roles.h"

enum { MOST_CALLERS = 3, MOST_DISPATCHERS = 2 };

enum {
    USUAL = CM_WITH_HANDLER | CM_WITH_INITIALISER | CM_WITH_MODIFIERS,
    RICH = USUAL | CM_WITH_VARIABLES,
};

static void add(struct cm_recipes *recipes, const struct cm_function *called, enum cm_fill fill,
                unsigned ingredients)
{
    recipes->items[recipes->count++] = (struct cm_recipe){called, fill, ingredients, 0};
}

/* ---- Callers ---- */

enum { NO_MERIT, FILLS_POINTERS, IS_OUTERMOST, SETS_STATE, SETS_STATE_AND_IS_OUTERMOST };

static uint32_t count_state(const struct cm_program *program, const struct cm_function *function)
{
    return cm_count_locations(program, cm_footprint_of(program, function)->writes, 0);
}

/* A direct call can pass any numbers that a caller can. So a caller is worth its time only if it
 * sets variables first, or if the entry takes pointers, which a caller may know how to fill. A
 * user's wrapper is outermost: nothing calls it. */
static unsigned merit_of(const struct cm_setting *setting, const struct cm_caller *caller)
{
    const struct cm_program *program = setting->program;
    const struct cm_function *function = &program->functions[caller->function];
    const uint32_t *calls = &cm_graph_of(program)->first_calls[caller->function];
    bool is_outermost = calls[0] == calls[1];
    if (!cm_may_call(setting, function))
        return NO_MERIT;
    if (count_state(program, function) > count_state(program, setting->entry))
        return is_outermost ? SETS_STATE_AND_IS_OUTERMOST : SETS_STATE;
    if (!cm_type_has_pointer(setting->entry->signature->parameters))
        return NO_MERIT;
    return is_outermost ? IS_OUTERMOST : cm_is_exported(setting->entry) ? NO_MERIT : FILLS_POINTERS;
}

static void add_callers(const struct cm_setting *setting, const struct cm_caller *callers,
                        size_t count, struct cm_recipes *recipes)
{
    unsigned merits[CM_NEAREST_CALLERS];
    size_t most = recipes->count + MOST_CALLERS;
    for (size_t i = 1; i < count; i++)
        merits[i] = merit_of(setting, &callers[i]);
    for (unsigned merit = SETS_STATE_AND_IS_OUTERMOST; merit > NO_MERIT; merit--)
        for (size_t i = 1; i < count && recipes->count < most; i++)
            if (merits[i] == merit)
                add(recipes, &setting->program->functions[callers[i].function], CM_FILL_CONSTRUCTED,
                    USUAL);
}

/* A method gets its state from the object whose table it is in. */
static void add_dispatchers(const struct cm_setting *setting, const struct cm_caller *callers,
                            size_t count, struct cm_recipes *recipes)
{
    const struct cm_function *entry = setting->entry;
    if (cm_is_exported(entry) || !cm_type_has_pointer(entry->signature->parameters))
        return;
    for (size_t i = 1; i < count && recipes->count < MOST_DISPATCHERS; i++) {
        const struct cm_function *function = &setting->program->functions[callers[i].function];
        if (!callers[i].is_indirect || !cm_is_exported(function) || !cm_may_call(setting, function))
            continue;
        add(recipes, function, CM_FILL_CONSTRUCTED, USUAL | CM_WITH_FAILURE);
        recipes->varied[recipes->varied_count++] = function;
    }
}

/* ---- The list ---- */

static bool is_plain_but_for_handler(const struct cm_setting *setting)
{
    struct cm_shape shape = cm_shape_build(
        setting, (struct cm_recipe){setting->entry, .ingredients = USUAL & ~CM_WITH_HANDLER});
    cm_input_release(&shape.layout);
    return shape.is_plain;
}

struct cm_recipes cm_recipes_list(const struct cm_setting *setting)
{
    const struct cm_function *entry = setting->entry;
    struct cm_recipes recipes = {0};
    size_t count;
    struct cm_caller *callers = cm_effects_callers(
        setting->program, cm_function_number(setting->program, entry), CM_NEAREST_CALLERS, &count);
    add_dispatchers(setting, callers, count, &recipes);
    if (!recipes.count)
        recipes.varied[recipes.varied_count++] = entry;
    if (cm_footprint_of(setting->program, entry)->handlers.count &&
        is_plain_but_for_handler(setting))
        add(&recipes, entry, CM_FILL_CONSTRUCTED, 0);
    if (cm_parameter_count(entry))
        add(&recipes, entry, CM_FILL_CONSTRUCTED, USUAL);
    add(&recipes, entry, CM_FILL_CONSTRUCTED, RICH);
    add(&recipes, entry, CM_FILL_CONSTRUCTED, USUAL | CM_WITH_FAILURE);
    add(&recipes, entry, CM_FILL_CONSTRUCTED, USUAL | CM_WITH_ALIASES);
    add(&recipes, entry, CM_FILL_CONSTRUCTED, USUAL & ~CM_WITH_INITIALISER);
    add_callers(setting, callers, count, &recipes);
    add(&recipes, entry, CM_FILL_SHELLS,
        CM_WITH_HANDLER | CM_WITH_INITIALISER | CM_WITH_VARIABLES | CM_WITH_STATE);
    add(&recipes, entry, CM_FILL_BY_HAND, CM_WITH_HANDLER | CM_WITH_INITIALISER);
    for (uint32_t i = 0; i < cm_parameter_count(entry); i++)
        if (cm_usage_of(setting->program, entry, i)->bounds) {
            add(&recipes, entry, CM_FILL_PLAINLY, 0);
            break;
        }
    cm_release(callers);
    return recipes;
}

struct cm_recipe cm_recipe_variant(const struct cm_recipes *recipes, uint32_t number)
{
    return (struct cm_recipe){recipes->varied[number % recipes->varied_count], CM_FILL_CONSTRUCTED,
                              number % 2 ? USUAL : RICH, number};
}
