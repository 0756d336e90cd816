/* From DWARF's types to struct cm_type, within one unit. */
#ifndef CM_HARNESS_TYPES_H
#define CM_HARNESS_TYPES_H

#include "cm-clang/harness/dwarf.h"
#include "cm-clang/harness/made.h"
#include "rt/common/map.h"

/* Start from {unit}. */
struct cm_type_reader {
    const struct cm_dwarf_unit *unit;
    struct cm_map types;
    struct cm_pending_pointer *pending;
    struct cm_pending_pointer *callbacks; /* whose parameters are being read */
    size_t pending_count, callback_count;
};

/* The type is whole, with all that it points to, and outlives the reader. */
const struct cm_type *cm_type_read(struct cm_type_reader *reader, struct cm_die *die);
/* The same as it is behind a pointer; null if that could not be an input. */
const struct cm_type *cm_type_read_pointee(struct cm_type_reader *reader, struct cm_die *die);
/* Why a value of the type cannot be passed or returned, or null. */
const char *cm_passing_obstacle(const struct cm_type *type);
/* Whether it is const, or an array of that. */
bool cm_die_is_constant(const struct cm_die *die);
void cm_type_reader_release(struct cm_type_reader *reader);

#endif
