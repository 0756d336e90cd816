/* One scalar of a point, which the search may set to any value of its domain. */
#ifndef CM_SEARCH_SPACE_VARIABLE_H
#define CM_SEARCH_SPACE_VARIABLE_H

#include "rt/contract.h"
#include "rt/optim/number.h"

struct cm_variable {
    cm_integer low, high; /* ordinals */
    const struct cm_type *type;
    cm_bits least;   /* a float of a smaller magnitude becomes 0 */
    uint32_t offset; /* in the point */
    uint16_t block;
    uint8_t shift;
    struct cm_format format;
    bool is_bounded; /* more narrowly than by its width */
    bool is_word;    /* exactly 8 bytes, the case worth a fast path */
};

static inline unsigned cm_stored_width(const struct cm_variable *variable)
{
    return variable->format.width == 79 ? 80 : variable->format.width;
}

static inline cm_bits cm_get_bits(const struct cm_variable *variable, const unsigned char *point)
{
    const unsigned char *bytes = point + variable->offset;
    if (variable->is_word)
        return cm_bits_load(bytes, 0, 64);
    if (variable->format.width == 32 && variable->shift == 0)
        return cm_bits_load(bytes, 0, 32);
    return cm_from_memory(variable->format,
                          cm_bits_load(bytes, variable->shift, cm_stored_width(variable)));
}

static inline void cm_store_bits(const struct cm_variable *variable, unsigned char *point,
                                 cm_bits bits)
{
    unsigned char *bytes = point + variable->offset;
    if (variable->is_word)
        cm_bits_store(bytes, 0, 64, bits);
    else if (variable->format.width == 32 && variable->shift == 0)
        cm_bits_store(bytes, 0, 32, bits);
    else
        cm_bits_store(bytes, variable->shift, cm_stored_width(variable),
                      cm_to_memory(variable->format, bits));
}

static inline cm_integer cm_get_ordinal(const struct cm_variable *variable,
                                        const unsigned char *point)
{
    return cm_ordinal(variable->format, cm_get_bits(variable, point));
}

static inline double cm_get_real(const struct cm_variable *variable, const unsigned char *point)
{
    return cm_real(variable->format, cm_get_bits(variable, point));
}

static inline bool cm_variable_admits(const struct cm_variable *variable, cm_integer ordinal)
{
    return variable->low <= ordinal && ordinal <= variable->high;
}

/* The setters move a value from outside the domain to its nearest end. */
static inline void cm_set_ordinal(const struct cm_variable *variable, unsigned char *point,
                                  cm_integer ordinal)
{
    ordinal = ordinal < variable->low    ? variable->low
              : ordinal > variable->high ? variable->high
                                         : ordinal;
    if (variable->least && (cm_bits)(ordinal < 0 ? -ordinal - 1 : ordinal) < variable->least)
        ordinal = cm_variable_admits(variable, 0) ? 0
                  : ordinal < 0                   ? -(cm_integer)variable->least - 1
                                                  : (cm_integer)variable->least;
    cm_store_bits(variable, point, cm_ordinal_bits(variable->format, ordinal));
}

static inline void cm_set_bits(const struct cm_variable *variable, unsigned char *point,
                               cm_bits bits)
{
    if (!variable->is_word)
        bits &= cm_bits_mask(variable->format.width);
    if (variable->is_bounded)
        cm_set_ordinal(variable, point,
                       cm_ordinal(variable->format, variable->is_word ? (uint64_t)bits : bits));
    else
        cm_store_bits(variable, point, bits);
}

static inline void cm_set_real(const struct cm_variable *variable, unsigned char *point,
                               double value)
{
    if (variable->format.mantissa)
        cm_set_bits(variable, point, cm_real_bits(variable->format, value));
    else
        cm_set_ordinal(variable, point, cm_round(value));
}

static inline void cm_add_real(const struct cm_variable *variable, unsigned char *point,
                               double change)
{
    if (variable->format.mantissa)
        cm_set_bits(variable, point,
                    cm_sum(variable->format, cm_get_bits(variable, point), change));
    else
        cm_set_real(variable, point, cm_get_real(variable, point) + change);
}

static inline void cm_add_steps(const struct cm_variable *variable, unsigned char *point,
                                cm_integer steps)
{
    cm_set_ordinal(variable, point, cm_ordinal_add(cm_get_ordinal(variable, point), steps));
}

#endif
