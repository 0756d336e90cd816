/* A shape is the part of a scenario that the optimiser does not move: its steps and their links. It
 * is built backwards from the call that is wanted, as a recipe says. */
#ifndef CM_SEARCH_SCENARIO_SHAPE_H
#define CM_SEARCH_SCENARIO_SHAPE_H

#include "rt/search/scenario/setting.h"

/* Where the target gets an object that has a constructor. */
enum cm_fill {
    CM_FILL_CONSTRUCTED,
    CM_FILL_SHELLS, /* the search chooses its fields, but constructs the objects that it holds */
    CM_FILL_BY_HAND,
    CM_FILL_PLAINLY, /* the same, in one call with nothing that format 1 lacks */
};

struct cm_recipe {
    const struct cm_function *called; /* the entry, or one of its callers */
    enum cm_fill fill;
    unsigned ingredients;
    uint32_t variant; /* 0 makes the best choices, and each other number its own random ones */
};

struct cm_shape {
    struct cm_input layout;
    const struct cm_function *called;
    uint32_t target;       /* the step that calls it; the last */
    uint64_t constructors; /* a bit for each step that is there only for its object */
    bool is_plain;
};

struct cm_shape cm_shape_build(const struct cm_setting *setting, struct cm_recipe recipe);
/* The shape of a stored input. */
struct cm_shape cm_shape_of_input(const struct cm_setting *setting, const struct cm_input *input);
/* The same for equal shapes. */
uint64_t cm_shape_hash(const struct cm_shape *shape);

#endif
