/* New types, for what DWARF describes and for what only inputs have: tapes and streams. */
#ifndef CM_HARNESS_MADE_H
#define CM_HARNESS_MADE_H

#include "rt/contract.h"

#include <stdbool.h>

/* A type, and what stands in the way of its use. Every type that is made is one of these. */
struct cm_read_type {
    struct cm_type type;
    const char *obstacle; /* why no input can be made of it: "is a va_list" */
    bool is_foreign;      /* C has no type that is passed as it is */
    /* Of a struct or a pointer to an opaque one, as in struct cm_object. */
    const char *object_name;
    uint64_t object_size;
};

static inline const struct cm_read_type *cm_as_read(const struct cm_type *type)
{
    return (const struct cm_read_type *)type;
}

struct cm_read_type *cm_type_new(struct cm_type type);
struct cm_read_type *cm_type_new_scalar(enum cm_type_kind kind, uint64_t size);
/* A struct with the natural layout of these fields, whose offsets it sets. */
const struct cm_type *cm_type_of_fields(const char *name, struct cm_field *fields, size_t count);

/* What a `void *` points to until more is known. */
const struct cm_type *cm_type_of_byte(void);
/* struct cm_stream. */
const struct cm_type *cm_type_of_stream(void);
/* Sets the channels and the formula of a callback that has its parameters and its result, and
 * returns the type of its tape. */
const struct cm_type *cm_type_of_tape(struct cm_callback *callback);

#endif
