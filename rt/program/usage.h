/* What a call does with each of its pointers, in its callees too. These are hints, as effects are.
 */
#ifndef CM_PROGRAM_USAGE_H
#define CM_PROGRAM_USAGE_H

#include "rt/program/program.h"

enum { CM_MOST_CASTS = 6 };

struct cm_usage {
    uint32_t flags; /* enum cm_usage_flag; for a result, CM_USAGE_STORES_NEW if it is new */
    /* A bit for each argument that it is compared with, and for each that ends a range with it. */
    uint32_t related, bounds;
    uint8_t argument, cast_count;
    uint32_t casts[CM_MOST_CASTS]; /* deeds */
};

/* `parameter` is CM_NONE for the result. Computed on first use, so ask before forking. */
const struct cm_usage *cm_usage_of(const struct cm_program *program,
                                   const struct cm_function *function, uint32_t parameter);

static inline const struct cm_field *cm_parameter_of(const struct cm_function *function,
                                                     uint32_t parameter)
{
    return &function->signature->parameters->fields[parameter];
}

static inline uint32_t cm_parameter_count(const struct cm_function *function)
{
    return (uint32_t)function->signature->parameters->count;
}

#endif
