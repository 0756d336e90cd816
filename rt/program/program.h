/* The instrumented program as one graph: the records of the executable and its shared libraries,
 * joined with the harness's signatures. Copies of one function (a static inline from a header, in
 * many units) become one. Sites and sides are numbered across the whole program, in an order that
 * depends on the binary alone. */
#ifndef CM_PROGRAM_PROGRAM_H
#define CM_PROGRAM_PROGRAM_H

#include "rt/contract.h"

#include <stdbool.h>
#include <stddef.h>

struct cm_function {
    const char *name; /* readable */
    const char *symbol;
    const char *key; /* its folder in a corpus: FUNC or FUNC@FILE, escaped */
    const char *file;
    uint32_t line;
    uint32_t flags; /* enum cm_function_flag */
    const struct cm_unit *unit;
    const struct cm_signature *signature; /* null if the debug information has none */
    void (*address)(void);
    const char *obstacle; /* why it cannot be an entry even with -f, or null */
    bool is_default_entry;
    bool is_left_out; /* of the figures: a system header's function that nothing adopts */
    uint32_t first_site, site_count;
    uint32_t first_side, side_count;
    uint32_t branch_count; /* its counted sides */
    struct cm_side start;
    const char **literals;
    struct cm_span *state;
    uint32_t literal_count, state_count;
};

/* The arrays are those of struct cm_facts, joined end to end with their indices adjusted. A site's
 * `callee` is an index into `functions` (CM_NONE if it is not instrumented), and its `file` is one
 * into `files`. */
struct cm_program {
    const struct cm_harness *harness;
    const struct cm_unit **units;
    struct cm_function *functions;
    struct cm_site *sites;
    struct cm_side *sides;
    uint32_t *nexts;
    struct cm_case *cases;
    const char **files;
    uint32_t *site_function; /* the function of each site */
    uint32_t *side_site;     /* the site of each side */
    struct cm_record **records;
    uint32_t unit_count, function_count, site_count, side_count, next_count, case_count;
    uint32_t file_count, record_count;
};

/* Describes the running process, and sets each record's first_tag to twice its function's
 * first_site. If signatures have addresses (a GCC build), records are ignored: each such signature
 * becomes a function without sites, whose key is the signature's `name`. */
struct cm_program *cm_program_load(const struct cm_harness *harness);

/* The side that a probe's tag and left operand stand for. */
static inline uint32_t cm_side_taken(const struct cm_program *program, uint32_t tag, uint64_t left)
{
    const struct cm_site *site = &program->sites[tag / 2];
    if (site->kind != CM_SITE_SWITCH)
        return site->first_side + (site->side_count == 2 ? tag & 1 : 0);
    const struct cm_case *cases = program->cases + site->first_case;
    for (uint32_t i = 0; i < site->case_count; i++)
        if (cases[i].low <= (int64_t)left && (int64_t)left <= cases[i].high)
            return site->first_side + (uint32_t)cases[i].side;
    return site->first_side;
}

/* Lists `entry`, then the functions that it may call, directly or not. With `goals_only` the list
 * holds those whose branches are its goals: it stops at default entries, and omits functions that
 * are left out. Takes time in proportion to the list, which is for cm_release. */
uint32_t *cm_program_reach(const struct cm_program *program, const struct cm_function *entry,
                           bool goals_only, size_t *count);

#endif
