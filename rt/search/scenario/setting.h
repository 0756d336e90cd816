/* What the scenarios of an entry may be made of. */
#ifndef CM_SEARCH_SCENARIO_SETTING_H
#define CM_SEARCH_SCENARIO_SETTING_H

#include "rt/search/space/domain.h"

enum cm_ingredient {
    CM_WITH_HANDLER = 1,     /* the library's error handler is told not to stop the program */
    CM_WITH_INITIALISER = 2, /* of the variables that the entry reads */
    CM_WITH_MODIFIERS = 4,   /* of the objects */
    CM_WITH_VARIABLES = 8, /* modifiers of variables, and the globals that the target only reads */
    CM_WITH_STATE = 16,    /* and those that it writes too */
    CM_WITH_FAILURE = 32,
    CM_WITH_ALIASES = 64,
};

/* What is the same for all shapes of an entry. */
struct cm_setting {
    const struct cm_program *program;
    const struct cm_function *entry;
    const struct cm_domain *domain;
    const bool *is_excluded; /* by function; may be null */
    uint64_t seed;
    /* The functions whose goals are still open. */
    const uint32_t *open;
    size_t open_count;
};

static inline bool cm_may_call(const struct cm_setting *setting, const struct cm_function *function)
{
    return function->is_default_entry &&
           !(setting->is_excluded &&
             setting->is_excluded[cm_function_number(setting->program, function)]);
}

#endif
