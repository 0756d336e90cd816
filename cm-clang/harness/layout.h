/* The rules by which the x86-64 ABI places fields. */
#ifndef CM_HARNESS_LAYOUT_H
#define CM_HARNESS_LAYOUT_H

#include "rt/contract.h"

static inline uint64_t cm_round_up(uint64_t number, uint64_t step)
{
    return (number + step - 1) / step * step;
}

/* These are in bits, from the start of the struct. */
static inline uint64_t cm_field_start(const struct cm_field *field)
{
    return 8 * field->offset + field->bit_offset;
}

static inline uint64_t cm_field_end(const struct cm_field *field)
{
    return cm_field_start(field) + (field->bit_count ? field->bit_count : 8 * field->type->size);
}

/* Where a field starts that has no attribute, in a struct that is not packed, if the one before it
 * ends at `end`. A bit-field moves on only so as not to straddle a unit of its type. */
static inline uint64_t cm_natural_start(const struct cm_field *field, uint64_t end)
{
    uint64_t unit = 8 * field->type->alignment;
    return field->bit_count && end % unit + field->bit_count <= unit ? end : cm_round_up(end, unit);
}

#endif
