/* From DWARF's types to struct cm_type, within one unit. */
#ifndef CM_HARNESS_TYPES_H
#define CM_HARNESS_TYPES_H

#include "cm-clang/harness/dwarf.h"
#include "rt/base/map.h"
#include "rt/contract.h"

/* A type, and what stands in the way of its use. Every type that is read is one of these. */
struct cm_read_type {
    struct cm_type type;
    const char *obstacle; /* why no input can be made of it: "is a function pointer" */
    bool is_foreign;      /* C has no type that is passed as it is */
};

static inline const struct cm_read_type *cm_as_read(const struct cm_type *type)
{
    return (const struct cm_read_type *)type;
}

/* Start from {unit}. */
struct cm_type_reader {
    const struct cm_dwarf_unit *unit;
    struct cm_map types;
    struct cm_pending_pointer *pending;
    size_t pending_count;
};

/* The type is whole, with all that it points to, and outlives the reader. */
const struct cm_type *cm_type_read(struct cm_type_reader *reader, struct cm_die *die);
/* A struct with the natural layout of these fields, whose offsets it sets. */
const struct cm_type *cm_type_of_parameters(struct cm_field *fields, size_t count);
void cm_type_reader_release(struct cm_type_reader *reader);

#endif
