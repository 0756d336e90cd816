/* What is known of each kind of operation that can have a hazard. The pass finds them by name, and
 * the runtime takes its distances from their edges. Whether one has gone wrong is told by its
 * operands and result alone. */
#ifndef CM_PROGRAM_OPERATORS_H
#define CM_PROGRAM_OPERATORS_H

#include "rt/contract.h"

#include <stdbool.h>

/* The first rows. Those after them are functions of libm. */
enum cm_operator_row {
    CM_OPERATOR_ADD,
    CM_OPERATOR_SUBTRACT,
    CM_OPERATOR_MULTIPLY,
    CM_OPERATOR_DIVIDE,
    CM_OPERATOR_MULTIPLY_ADD,
    CM_OPERATOR_NARROW,
    CM_OPERATOR_TO_SIGNED,
    CM_OPERATOR_TO_UNSIGNED,
    CM_OPERATOR_ARRAY_INDEX,
    CM_OPERATOR_POINTER_INDEX,
    CM_OPERATOR_REPORT, /* sets errno, or calls what looks like an error handler */
};

/* "That operand, or its magnitude, stands in these relations to `value`." */
struct cm_domain_edge {
    uint8_t predicate; /* 0 if there is no such edge */
    uint8_t operand;
    bool is_of_magnitude;
    int8_t value;
};

struct cm_operator {
    const char *name; /* LLVM's, or that of the function for doubles */
    uint8_t arity;    /* its floats; any other operands come after them */
    uint8_t hazards;  /* a bit for each kind */
    /* With no edge, only an infinite operand makes a NaN. */
    struct cm_domain_edge nan, pole;
    const char *form; /* with a $ for each operand; null for a call */
};

extern const struct cm_operator cm_operators[];
extern const char *const cm_hazard_names[CM_HAZARD_KINDS];

/* The row for a name such as "fadd", "sqrt" or "sqrtf", or CM_NONE. */
uint32_t cm_operator_find(const char *name, size_t size);

/* C gives these no meaning, so nothing that follows from them can be relied on. */
static inline bool cm_hazard_is_undefined(unsigned kind)
{
    return kind == CM_HAZARD_CONVERSION || kind == CM_HAZARD_INDEX;
}

#endif
