/* Which constructor, table or modifier a shape gets. Each choice is by merit, to which a variant's
 * `random` adds noise; that is null for the best choice. */
#ifndef CM_SEARCH_SCENARIO_CHOICES_H
#define CM_SEARCH_SCENARIO_CHOICES_H

#include "rt/optim/random.h"
#include "rt/program/roles.h"
#include "rt/search/scenario/setting.h"

struct cm_chooser {
    const struct cm_setting *setting;
    const struct cm_function *called;
    struct cm_random *random;
    uint8_t *weights; /* by location: how much the entry's goals depend on it */
};

struct cm_chooser cm_chooser_new(const struct cm_setting *setting, const struct cm_function *called,
                                 struct cm_random *random);

/* These give null if there is none. `unfinished` are the objects that are being constructed. */
const struct cm_role *cm_choose_constructor(const struct cm_chooser *chooser, uint32_t object,
                                            const uint32_t *unfinished, size_t count);
/* `is_needed` says whether it leads to the entry. */
const struct cm_global *cm_choose_ready(const struct cm_chooser *chooser, uint32_t object,
                                        bool *is_needed);
const struct cm_function *cm_choose_initialiser(const struct cm_chooser *chooser);
/* One that replaces the error handler, which the variable at `location` holds. */
const struct cm_function *cm_choose_handler_setter(const struct cm_chooser *chooser,
                                                   uint32_t location);
/* One of the library's functions that can be the callback. Only for a variant. */
const struct cm_function *cm_choose_callback(const struct cm_chooser *chooser,
                                             const struct cm_callback *callback);

/* How much a call of the function may change what the goals depend on: in the fields of structs, or
 * else in variables. */
double cm_influence_of(const struct cm_chooser *chooser, const struct cm_function *function,
                       bool in_variables);

#endif
