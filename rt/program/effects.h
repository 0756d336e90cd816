/* What a call of a function may read and write, with all that it calls: directly, or through a
 * location where some function's address is stored. These are hints, as effects are. */
#ifndef CM_PROGRAM_EFFECTS_H
#define CM_PROGRAM_EFFECTS_H

#include "rt/program/graph.h"

/* Numbers of locations, in rising order. */
struct cm_locations {
    const uint32_t *items;
    uint32_t count;
};

/* The functions that a deed's callee may be, among them CM_ALLOCATOR and CM_DEALLOCATOR. */
const uint32_t *cm_callees_of(const struct cm_program *program, const struct cm_deed *deed,
                              uint32_t *count);
/* Whether the initial value of the variable leads to the function, or to any for a null one. */
bool cm_global_leads_to(const struct cm_program *program, const struct cm_global *global,
                        const struct cm_function *function);
bool cm_is_error_handler(const struct cm_program *program, uint32_t function);

/* An error handler is a function that calls through a variable, and can stop the program. It is no
 * part of its callers' footprints, but for that variable. */
struct cm_footprint {
    struct cm_locations reads, writes;
    struct cm_locations handlers;
    uint32_t function_count, site_count;
    bool allocates, frees;
};

/* Computed on first use, and kept. */
const struct cm_footprint *cm_footprint_of(const struct cm_program *program,
                                           const struct cm_function *function);

/* Lists `function`, then those that a call of it may run. The list is for cm_release. */
uint32_t *cm_effects_reach(const struct cm_program *program, const struct cm_function *function,
                           size_t *count);

struct cm_caller {
    uint32_t function;
    uint32_t callee;  /* the index in the list of the one that it calls; CM_NONE for the first */
    bool is_indirect; /* some call on the way goes through a pointer */
};

/* Lists `function`, then those that may call it: the nearest first, and no more than `most` in all.
 * The list is for cm_release. */
struct cm_caller *cm_effects_callers(const struct cm_program *program, uint32_t function,
                                     size_t most, size_t *count);

bool cm_has_location(struct cm_locations locations, uint32_t location);

/* The struct whose field it is, or 0 for a variable, or CM_NONE. */
static inline uint32_t cm_object_of_location(const struct cm_program *program, uint32_t location)
{
    return program->locations[location].object;
}

/* How many of the locations are fields of that object, or variables for 0. */
uint32_t cm_count_locations(const struct cm_program *program, struct cm_locations locations,
                            uint32_t object);

#endif
