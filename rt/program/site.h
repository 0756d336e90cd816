/* What each kind of site is for. Code outside the pass asks these questions, and never for the kind
 * itself, so a new kind is a row in site.c. */
#ifndef CM_PROGRAM_SITE_H
#define CM_PROGRAM_SITE_H

#include "rt/contract.h"

#include <stdbool.h>

struct cm_site_kind_row {
    const char *noun, *outcome_verb; /* "this NOUN", "this OUTCOME_VERB true" */
    bool forks;                      /* its sides lead to different code */
    bool has_probe;
};

extern const struct cm_site_kind_row cm_site_kinds[];

static inline const struct cm_site_kind_row *cm_site_kind(const struct cm_site *site)
{
    return &cm_site_kinds[site->kind];
}

static inline bool cm_site_forks(const struct cm_site *site)
{
    return cm_site_kind(site)->forks;
}

static inline bool cm_site_has_probe(const struct cm_site *site)
{
    return cm_site_kind(site)->has_probe;
}

/* It calls an instrumented function, and does not merely take its address. */
static inline bool cm_site_calls(const struct cm_site *site)
{
    return site->callee != CM_NONE && !(site->flags & CM_SITE_MENTION);
}

/* It looks at nothing but what its function was given. */
static inline bool cm_site_is_on_arguments(const struct cm_site *site)
{
    return site->flags & CM_SITE_ON_ARGUMENTS;
}

/* Its sides are branches of the source. */
static inline bool cm_site_is_counted(const struct cm_site *site)
{
    return site->flags & CM_SITE_COUNTED;
}

/* Its left operand chooses the side, and it has no other. */
static inline bool cm_site_has_cases(const struct cm_site *site)
{
    return site->kind == CM_SITE_SWITCH;
}

/* The source compares two operands there. */
static inline bool cm_site_has_operator(const struct cm_site *site)
{
    return !cm_site_has_cases(site) && !(site->flags & CM_SITE_BOOLEAN);
}

static inline bool cm_site_is_masked(const struct cm_site *site)
{
    return site->flags & CM_SITE_MASKED;
}

/* Its comparison only yields a value. */
static inline bool cm_site_is_flag(const struct cm_site *site)
{
    return site->kind == CM_SITE_FLAG;
}

/* It is one equality of the next site's `(a | b) == 0`. */
static inline bool cm_site_is_part(const struct cm_site *site)
{
    return site->kind == CM_SITE_PART;
}

/* Its left operand is the argument of a fabs. */
static inline bool cm_site_is_magnitude(const struct cm_site *site)
{
    return site->kind == CM_SITE_MAGNITUDE;
}

/* It is a condition of && or ||, and not the first. */
static inline bool cm_site_continues(const struct cm_site *site)
{
    return site->flags & CM_SITE_CONTINUES;
}

/* The value of its decision, if that ends with this outcome. */
static inline bool cm_site_decides(const struct cm_site *site, bool holds)
{
    return site->flags & (holds ? CM_SITE_TRUE_DECIDES_TRUE : CM_SITE_FALSE_DECIDES_TRUE);
}

/* It asks which of two numbers is the larger. */
static inline bool cm_site_is_ordered(const struct cm_site *site)
{
    return (site->kind == CM_SITE_BRANCH || site->kind == CM_SITE_FLAG) &&
           site->operands != CM_OPERANDS_POINTER &&
           !(site->predicate & CM_LESS) != !(site->predicate & CM_GREATER);
}

/* It has no place in the control flow. */
static inline bool cm_site_is_hazard(const struct cm_site *site)
{
    return site->kind == CM_SITE_HAZARD;
}

/* A call that comes here has failed a cm_assume. */
static inline bool cm_site_rejects(const struct cm_site *site)
{
    return site->kind == CM_SITE_REJECT;
}

#endif
