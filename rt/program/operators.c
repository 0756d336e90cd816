#include "rt/program/operators.h"

#include "rt/common/memory.h"

#include <string.h>

enum {
    NANS = 1 << CM_HAZARD_NAN,
    OVERFLOWS = 1 << CM_HAZARD_OVERFLOW,
    POLES = 1 << CM_HAZARD_ZERO_DIVISOR,
    CONVERTS = 1 << CM_HAZARD_CONVERSION,
    INDEXES = 1 << CM_HAZARD_INDEX,
};

const char *const cm_hazard_names[CM_HAZARD_KINDS] = {"nan", "overflow", "zero-divisor",
                                                      "conversion", "index"};

#define LOGARITHM(name)                                                                            \
    {                                                                                              \
        name, 1, NANS | POLES, .nan = {CM_LESS}, .pole = { CM_EQUAL }                              \
    }
#define GROWTH(name)                                                                               \
    {                                                                                              \
        name, 1, .hazards = OVERFLOWS                                                              \
    }
#define CIRCULAR(name)                                                                             \
    {                                                                                              \
        name, 1, .hazards = NANS                                                                   \
    }
#define REMAINDER(name)                                                                            \
    {                                                                                              \
        name, 2, NANS, .nan = { CM_EQUAL, 1 }                                                      \
    }

const struct cm_operator cm_operators[] = {
    [CM_OPERATOR_ADD] = {"fadd", 2, NANS | OVERFLOWS, .form = "$ + $"},
    [CM_OPERATOR_SUBTRACT] = {"fsub", 2, NANS | OVERFLOWS, .form = "$ - $"},
    [CM_OPERATOR_MULTIPLY] = {"fmul", 2, NANS | OVERFLOWS, .form = "$ * $"},
    [CM_OPERATOR_DIVIDE] = {"fdiv", 2, NANS | OVERFLOWS | POLES, .pole = {CM_EQUAL, 1},
                            .form = "$ / $"},
    [CM_OPERATOR_MULTIPLY_ADD] = {"fmuladd", 3, NANS | OVERFLOWS, .form = "$ * $ + $"},
    [CM_OPERATOR_NARROW] = {"fptrunc", 1, OVERFLOWS, .form = "narrowing $"},
    [CM_OPERATOR_TO_SIGNED] = {"fptosi", 1, CONVERTS, .form = "$"},
    [CM_OPERATOR_TO_UNSIGNED] = {"fptoui", 1, CONVERTS, .form = "$"},
    [CM_OPERATOR_ARRAY_INDEX] = {"", 0, .hazards = INDEXES},
    [CM_OPERATOR_POINTER_INDEX] = {"", 0, .hazards = INDEXES},
    [CM_OPERATOR_REPORT] = {.name = ""},
    {"fma", 3, .hazards = NANS | OVERFLOWS},
    {"sqrt", 1, NANS, .nan = {CM_LESS}},
    {"acos", 1, NANS, .nan = {CM_GREATER, 0, true, 1}},
    {"asin", 1, NANS, .nan = {CM_GREATER, 0, true, 1}},
    {"acosh", 1, NANS, .nan = {CM_LESS, 0, false, 1}},
    {"atanh", 1, NANS | POLES, .nan = {CM_GREATER, 0, true, 1}, .pole = {CM_EQUAL, 0, true, 1}},
    {"log1p", 1, NANS | POLES, .nan = {CM_LESS, 0, false, -1}, .pole = {CM_EQUAL, 0, false, -1}},
    {"logb", 1, POLES, .pole = {CM_EQUAL}},
    {"pow", 2, NANS | OVERFLOWS | POLES, .nan = {CM_LESS}, .pole = {CM_EQUAL}},
    {"tgamma", 1, NANS | OVERFLOWS | POLES, .nan = {CM_LESS}, .pole = {CM_EQUAL}},
    {"lgamma", 1, OVERFLOWS | POLES, .pole = {CM_LESS | CM_EQUAL}},
    {"hypot", 2, .hazards = OVERFLOWS},
    LOGARITHM("log"),
    LOGARITHM("log2"),
    LOGARITHM("log10"),
    LOGARITHM("y0"),
    LOGARITHM("y1"),
    GROWTH("exp"),
    GROWTH("exp2"),
    GROWTH("exp10"),
    GROWTH("expm1"),
    GROWTH("sinh"),
    GROWTH("cosh"),
    GROWTH("ldexp"),
    GROWTH("scalbn"),
    GROWTH("powi"),
    CIRCULAR("sin"),
    CIRCULAR("cos"),
    CIRCULAR("tan"),
    REMAINDER("fmod"),
    REMAINDER("frem"),
    REMAINDER("remainder"),
};

uint32_t cm_operator_find(const char *name, size_t size)
{
    for (uint32_t row = 0; size && row < CM_COUNT(cm_operators); row++) {
        size_t stem = strlen(cm_operators[row].name);
        bool fits = size == stem ||
                    (size == stem + 1 && row > CM_OPERATOR_REPORT && strchr("fl", name[stem]));
        if (stem && fits && memcmp(name, cm_operators[row].name, stem) == 0)
            return row;
    }
    return CM_NONE;
}
