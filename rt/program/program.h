/* The instrumented program as one graph: the records of the executable and its shared libraries,
 * joined with the harness's signatures. Copies of one function (a static inline from a header, in
 * many units) become one. Sites and sides are numbered across the whole program, in an order that
 * depends on the binary alone. */
#ifndef CM_PROGRAM_PROGRAM_H
#define CM_PROGRAM_PROGRAM_H

#include "rt/common/select.h"
#include "rt/program/site.h"

#include <stdbool.h>
#include <stddef.h>

struct cm_function {
    const char *name; /* readable */
    const char *symbol;
    const char *key; /* its folder in a corpus: FUNC or FUNC@FILE, escaped */
    const char *file;
    /* The file of an inline body that stands for it, and that body's key in 0.1.0; or null. */
    const char *substitute_file, *former_key;
    uint32_t line;
    uint32_t flags; /* enum cm_function_flag */
    uint64_t
        digest; /* that of its facts, with other units' variables and the functions in tables */
    uint64_t code_digest; /* 0 if proofs cannot read it, or its copies differ */
    const struct cm_unit *unit;
    const struct cm_signature *signature; /* null if the debug information has none */
    void (*address)(void);
    const char *obstacle; /* why it cannot be an entry even with -f, or null */
    bool is_default_entry;
    /* It would be one among the functions with floats and plain parameters alone. Those make a bare
     * ./prog search, and end the goals of an entry that -f names. */
    bool is_floating_entry;
    bool is_address_taken;
    bool is_left_out; /* of the figures: a system header's function that nothing adopts */
    uint32_t first_site, site_count;
    uint32_t first_side, side_count;
    uint32_t branch_count; /* its counted sides */
    struct cm_side start;
    const char **literals;
    struct cm_span *state;
    uint32_t literal_count, state_count;
    uint32_t first_deed, deed_count;
    uint32_t first_hazard_site, hazard_site_count; /* see hazard_sites.h */
    const struct cm_facts *facts;                  /* null in cm-run, and in a GCC build */
};

/* Stand for functions that are not instrumented, where a deed has an index. */
enum { CM_ALLOCATOR = CM_NONE - 1, CM_DEALLOCATOR = CM_NONE - 2, CM_EXTERNAL = CM_NONE - 3 };

/* A struct cm_effect with its names resolved. What it lacks is CM_NONE. */
struct cm_deed {
    uint8_t kind, argument, other, detail;
    uint32_t function, location, size;
    const char *name;
};

#define CM_EACH_DEED(name, program, function)                                                      \
    for (const struct cm_deed *(name) = (program)->deeds + (function)->first_deed;                 \
         (name) < (program)->deeds + (function)->first_deed + (function)->deed_count; (name)++)

struct cm_location_facts {
    uint32_t object; /* the struct whose field it is, or CM_NONE if unknown; 0 for a variable */
    const struct cm_global *global;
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
    struct cm_deed *deeds; /* those of the functions, and then those of initial values */
    struct cm_location_facts *locations;
    uint32_t deed_count, location_count;
    uint32_t unit_count, function_count, site_count, side_count, next_count, case_count;
    uint32_t file_count, record_count;
    const struct cm_hazard_sites *hazards; /* null until they are added */
    uint64_t startup_digest;               /* of the code that makes the fresh state */
};

/* Describes the running process, and sets each record's first_tag to the tag of its function's
 * first_site. If signatures have addresses (a GCC build), records are ignored: each such signature
 * becomes a function without sites, whose key is the signature's `name`. */
struct cm_program *cm_program_load(const struct cm_harness *harness);

static inline const struct cm_site *cm_site_of(const struct cm_program *program, uint32_t side)
{
    return &program->sites[program->side_site[side]];
}

/* Whether the side is a branch of the source, which the figures count. */
static inline bool cm_side_is_branch(const struct cm_program *program, uint32_t side)
{
    return cm_site_is_counted(cm_site_of(program, side));
}

/* The side that a probe's tag and left operand stand for. */
static inline uint32_t cm_side_taken(const struct cm_program *program, uint32_t tag, uint64_t left)
{
    const struct cm_site *site = &program->sites[cm_tag_site(tag)];
    if (!cm_site_has_cases(site))
        return site->first_side + (site->side_count == 2 ? cm_tag_holds(tag) : 0);
    const struct cm_case *cases = program->cases + site->first_case;
    for (uint32_t i = 0; i < site->case_count; i++)
        if (cases[i].low <= (int64_t)left && (int64_t)left <= cases[i].high)
            return site->first_side + (uint32_t)cases[i].side;
    return site->first_side;
}

/* Lists `entry`, then the functions that it may call, directly or not. Takes time in proportion to
 * the list, which is for cm_release. */
uint32_t *cm_program_reach(const struct cm_program *program, const struct cm_function *entry,
                           size_t *count);

/* What the options leave to the search of each entry. The arrays are by function. */
struct cm_scope {
    const bool *ends_goals;  /* it has a search of its own; null for --deep */
    const bool *is_excluded; /* no scenario calls it; may be null */
    bool deepens;            /* an entry with no branch of its own gets all that it reaches */
};

/* The same for the functions whose branches are the goals of `entry`. */
uint32_t *cm_program_goals(const struct cm_program *program, const struct cm_function *entry,
                           struct cm_scope scope, size_t *count);

static inline struct cm_names cm_function_names(const struct cm_function *function)
{
    return (struct cm_names){function->name, function->symbol, function->key, function->file,
                             function->former_key};
}

/* The function with that folder in a corpus, by its key or a former one; or null. */
const struct cm_function *cm_program_function(const struct cm_program *program, const char *key);
const struct cm_global *cm_program_global(const struct cm_program *program, const char *name);

/* The names that have stand-ins, ending in a null pointer; for cm_release. */
const char **cm_stand_in_names(const struct cm_program *program);
/* Whether it is of the source that stands in for a library's undefined names. */
bool cm_is_stand_in_file(const char *path);

static inline uint32_t cm_function_number(const struct cm_program *program,
                                          const struct cm_function *function)
{
    return (uint32_t)(function - program->functions);
}

static inline const struct cm_function *cm_function_of_side(const struct cm_program *program,
                                                            uint32_t side)
{
    return &program->functions[program->site_function[program->side_site[side]]];
}

/* An inline function is there only because something uses it, as a static one is. */
static inline bool cm_is_exported(const struct cm_function *function)
{
    return !(function->flags & (CM_FUNCTION_STATIC | CM_FUNCTION_INLINE));
}

#endif
