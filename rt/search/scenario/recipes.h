/* The order in which an entry's shapes are tried: the most honest first, so that an input is made
 * by hand only where nothing else takes its branch. */
#ifndef CM_SEARCH_SCENARIO_RECIPES_H
#define CM_SEARCH_SCENARIO_RECIPES_H

#include "rt/search/scenario/shape.h"

enum { CM_MOST_RECIPES = 20 };

struct cm_recipes {
    struct cm_recipe items[CM_MOST_RECIPES];
    size_t count;
    /* Those that variants are made of. */
    const struct cm_function *varied[CM_MOST_RECIPES];
    size_t varied_count;
};

/* Several of them may well give one shape. */
struct cm_recipes cm_recipes_list(const struct cm_setting *setting);
/* `number` is from 1. */
struct cm_recipe cm_recipe_variant(const struct cm_recipes *recipes, uint32_t number);

/* The callers that an entry is searched through are among so many. */
enum { CM_NEAREST_CALLERS = 64 };

#endif
