/* The values that --range and --finite leave to each scalar. */
#ifndef CM_SEARCH_SPACE_DOMAIN_H
#define CM_SEARCH_SPACE_DOMAIN_H

#include "rt/corpus/input.h"
#include "rt/program/program.h"
#include "rt/search/space/variable.h"

/* --range [FUNC:]ARG=LOW:HIGH. ARG is a parameter in any step or a global, and also stands for all
 * that lies within it. */
struct cm_range {
    const char *function; /* a glob, or null for all */
    const char *argument, *low, *high;
};

struct cm_domain {
    bool finite;
    bool prefers_ordinary; /* floats are ordinary, as far as the ranges allow */
    const struct cm_range *ranges;
    size_t range_count;
};

/* Whether `range` bounds some input of `entry`. If it cannot (a bound is no number of the type, or
 * no value lies between them), adds the cause to `error`. Needs no worker. */
bool cm_range_applies(const struct cm_range *range, const struct cm_function *entry,
                      struct cm_text *error);
/* The same for a variable that `reader` reads, or any function if that is null. */
bool cm_range_applies_to_global(const struct cm_range *range, const struct cm_global *global,
                                const struct cm_function *reader, struct cm_text *error);

/* Describes a scalar of one of `entry`'s inputs, with its offset within its block. Returns false
 * for a pointer, an opaque value, or a part of a global that is not set. */
bool cm_variable_describe(const struct cm_input *input, const struct cm_scalar *scalar,
                          const struct cm_function *entry, const struct cm_domain *domain,
                          struct cm_variable *variable);

bool cm_domain_admits(const struct cm_input *input, const struct cm_function *entry,
                      const struct cm_domain *domain);

/* Moves each scalar that is outside the domain to its nearest end. */
void cm_domain_clamp(struct cm_input *input, const struct cm_function *entry,
                     const struct cm_domain *domain);

/* The options that give the domain, for cm_release: "--finite --range x=0:1". */
char *cm_domain_spell(const struct cm_domain *domain);
/* Whether the domain has each of the options in such a string. */
bool cm_domain_implies(const struct cm_domain *domain, const char *options);

#endif
