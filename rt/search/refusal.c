/* A stop is judged by the condition that decided it. */
#include "rt/search/refusal.h"

#include "rt/common/map.h"
#include "rt/program/effects.h"

#include <string.h>

struct stop {
    const struct cm_program *program;
    const struct cm_function *called;
    const struct cm_trial *trial;
};

/* Whether `from` may call `to` through calls that only hand on what they were given. */
static bool hands_on(const struct cm_program *program, const struct cm_function *from,
                     const struct cm_function *to, struct cm_map *seen)
{
    if (from == to)
        return true;
    if (!cm_map_add(seen, CM_KEY(from)))
        return false;
    for (const struct cm_site *site = program->sites + from->first_site;
         site < program->sites + from->first_site + from->site_count; site++)
        if (cm_site_calls(site) && cm_site_is_on_arguments(site) &&
            hands_on(program, &program->functions[site->callee], to, seen))
            return true;
    return false;
}

static bool checks_arguments(const struct stop *stop, uint32_t side)
{
    const struct cm_program *program = stop->program;
    struct cm_map seen = {0};
    bool checks = cm_site_is_on_arguments(cm_site_of(program, side)) &&
                  hands_on(program, stop->called, cm_function_of_side(program, side), &seen);
    cm_map_release(&seen);
    return checks;
}

/* The last side with a choice decides, if the stop itself lies in a helper that has none. */
static uint32_t deciding_side(const struct stop *stop, struct cm_stop place)
{
    const struct cm_trial *trial = stop->trial;
    for (size_t i = trial->tail_count;
         !cm_site_forks(cm_site_of(stop->program, place.side)) && i-- > 0;)
        place.side = trial->tail[i];
    return place.side;
}

bool cm_is_assertion(const struct cm_trial *trial)
{
    return strstr(trial->detail, "ssertion");
}

/* Some code first notes which argument is wrong, and then stops if it has noted one. A few of its
 * tests are of values that it has chosen by the arguments. */
static bool follows_checks(const struct stop *stop, uint32_t side)
{
    const struct cm_program *program = stop->program;
    const struct cm_trial *trial = stop->trial;
    size_t at = trial->tail_count, checks = 0, others = 0;
    while (at > 0 && trial->tail[at - 1] != side)
        at--;
    while (at-- > 1 && cm_function_of_side(program, trial->tail[at - 1]) ==
                           cm_function_of_side(program, side)) {
        const struct cm_site *site = cm_site_of(program, trial->tail[at - 1]);
        *(cm_site_is_on_arguments(site) ? &checks : &others) += cm_site_forks(site);
    }
    return checks >= 2 && checks >= others &&
           cm_site_of(program, side)->operands == CM_OPERANDS_SIGNED && !cm_is_assertion(trial);
}

bool cm_is_refusal(const struct cm_program *program, const struct cm_function *called,
                   const struct cm_trial *trial, struct cm_stop place)
{
    const struct stop *stop = &(struct stop){program, called, trial};
    if (place.side == CM_NONE)
        return false;
    const struct cm_function *stopper = cm_function_of_side(program, place.side);
    return cm_is_error_handler(program, cm_function_number(program, stopper)) ||
           follows_checks(stop, deciding_side(stop, place)) ||
           (checks_arguments(stop, deciding_side(stop, place)) &&
            (place.call == CM_NONE || !cm_site_forks(cm_site_of(program, place.side)) ||
             checks_arguments(stop, place.call)));
}
