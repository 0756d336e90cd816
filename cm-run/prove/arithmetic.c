#include "cm-run/prove/arithmetic.h"

#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/contract.h"
#include "rt/optim/number.h"

cm_term cm_float_constant(unsigned sort, cm_bits bits)
{
    return cm_make(CM_OP_FROM_BITS, sort, 0,
                   cm_constant(cm_float_format(cm_sort_width(sort)).width, bits), 0);
}

static cm_term power_of_two(unsigned sort, unsigned exponent)
{
    struct cm_format format = cm_float_format(cm_sort_width(sort));
    return cm_float_constant(sort, (cm_bits)(cm_exponent_bias(format) + exponent)
                                       << format.mantissa);
}

static cm_term only_if(cm_term is_defined, cm_term value)
{
    return cm_select_term(is_defined, value, cm_any(cm_facts_of(value)->sort));
}

static cm_term divide(enum cm_opcode opcode, cm_term left, cm_term right)
{
    cm_term zero = cm_constant(cm_width_of(right), 0);
    return only_if(cm_compare(CM_OP_COMPARE, right, CM_LESS | CM_GREATER, zero),
                   cm_apply(opcode, left, right));
}

static cm_term shift(enum cm_opcode opcode, cm_term bits, cm_term places)
{
    unsigned width = cm_width_of(bits);
    return only_if(cm_compare(CM_OP_COMPARE_UNSIGNED, places, CM_LESS, cm_constant(width, width)),
                   cm_apply(opcode, bits, places));
}

static cm_term to_integer(enum cm_opcode opcode, unsigned sort, cm_term real)
{
    bool is_signed = opcode == CM_OP_FPTOSI;
    unsigned from = cm_facts_of(real)->sort, bits = cm_sort_width(sort) - is_signed;
    if (cm_sort_width(sort) > 64)
        return cm_any(sort);
    cm_term high = power_of_two(from, bits),
            low = cm_apply(CM_OP_FNEG, is_signed ? high : power_of_two(from, 0), 0);
    cm_term is_above =
        cm_compare(CM_OP_COMPARE, real, CM_GREATER | (is_signed ? CM_EQUAL : 0), low);
    cm_term fits = cm_apply(CM_OP_AND, is_above, cm_compare(CM_OP_COMPARE, real, CM_LESS, high));
    return only_if(fits, cm_make(opcode, sort, 0, real, 0));
}

static bool rounds(enum cm_opcode opcode)
{
    return (opcode >= CM_OP_FADD && opcode <= CM_OP_FMULADD) ||
           (opcode >= CM_OP_FPCAST && opcode <= CM_OP_UITOFP);
}

cm_term cm_compute(enum cm_opcode opcode, unsigned sort, const cm_term *operands,
                   unsigned relations, uint32_t modes)
{
    cm_term first = operands[0], second = operands[1];
    bool reads_float = cm_sort_is_float(cm_facts_of(first)->sort) && opcode != CM_OP_SAME_BITS;
    if ((modes && rounds(opcode)) || (modes & CM_FLUSHES_SUBNORMALS && reads_float))
        return cm_any(sort);
    switch (opcode) {
    case CM_OP_COMPARE:
    case CM_OP_COMPARE_UNSIGNED:
        return cm_compare(opcode, first, relations, second);
    case CM_OP_COMPARE_MAGNITUDE:
        return cm_compare(CM_OP_COMPARE, cm_apply(CM_OP_FABS, first, 0), relations, second);
    case CM_OP_SELECT:
        return cm_select_term(first, second, operands[2]);
    case CM_OP_UDIV:
    case CM_OP_SDIV:
    case CM_OP_UREM:
    case CM_OP_SREM:
        return divide(opcode, first, second);
    case CM_OP_SHL:
    case CM_OP_LSHR:
    case CM_OP_ASHR:
        return shift(opcode, first, second);
    case CM_OP_FMULADD:
        return cm_apply(CM_OP_FADD, cm_apply(CM_OP_FMUL, first, second), operands[2]);
    case CM_OP_RESIZE:
    case CM_OP_SEXT:
        return cm_resize_term(first, cm_sort_width(sort), opcode == CM_OP_SEXT);
    case CM_OP_SAME_BITS:
        return cm_reinterpret(first, sort);
    case CM_OP_FPCAST:
    case CM_OP_SITOFP:
    case CM_OP_UITOFP:
        return cm_make(opcode, sort, 0, first, 0);
    case CM_OP_FPTOSI:
    case CM_OP_FPTOUI:
        return to_integer(opcode, sort, first);
    default:
        return cm_apply(opcode, first, second);
    }
}

/* ---- Functions ---- */

/* "sqrt" for sqrt, sqrtf, sqrtl and llvm.sqrt.f64. */
static bool is_named(const char *name, const char *stem)
{
    bool is_intrinsic = cm_starts_with(name, "llvm.");
    name += is_intrinsic ? strlen("llvm.") : 0;
    if (!cm_starts_with(name, stem))
        return false;
    name += strlen(stem);
    return is_intrinsic ? *name == '.' : !*name || (strchr("fl", *name) && !name[1]);
}

static cm_term copy_sign(cm_term size, cm_term sign)
{
    unsigned width = cm_width_of(sign);
    cm_term magnitude = cm_apply(CM_OP_FABS, size, 0),
            is_negative = cm_extract(cm_reinterpret(sign, cm_sort(width, false)), width - 1, 1);
    return cm_select_term(is_negative, cm_apply(CM_OP_FNEG, magnitude, 0), magnitude);
}

/* Of two zeros either may come, and with a signalling NaN, a NaN. */
static cm_term extreme(cm_term left, unsigned relation, cm_term right)
{
    cm_term either = cm_select_term(cm_any(cm_sort(1, false)), left, right);
    return cm_select_term(
        cm_compare(CM_OP_COMPARE, left, relation, right), left,
        cm_select_term(cm_compare(CM_OP_COMPARE, right, relation, left), right, either));
}

static cm_term compute_unary(const char *name, cm_term argument, uint32_t modes)
{
    static const char *const roundings[] = {[CM_TO_EVEN] = "rint",
                                            [CM_DOWNWARD] = "floor",
                                            [CM_UPWARD] = "ceil",
                                            [CM_TO_ZERO] = "trunc",
                                            [CM_TO_AWAY] = "round"};
    if (is_named(name, "fabs"))
        return cm_apply(CM_OP_FABS, argument, 0);
    if (is_named(name, "sqrt") && !modes)
        return cm_apply(CM_OP_SQRT, argument, 0);
    for (unsigned i = modes ? CM_DOWNWARD : CM_TO_EVEN; i < CM_COUNT(roundings); i++)
        if (is_named(name, roundings[i]) || (i == CM_TO_EVEN && is_named(name, "nearbyint")))
            return cm_make(CM_OP_ROUND, cm_facts_of(argument)->sort, i, argument, 0);
    return 0;
}

cm_term cm_compute_call(const char *name, unsigned sort, const cm_term *arguments, size_t count,
                        uint32_t modes)
{
    for (size_t i = 0; i < count; i++)
        if (!sort || cm_facts_of(arguments[i])->sort != sort)
            return 0;
    if (count == 1 && !cm_sort_is_float(sort) &&
        (strcmp(name, "abs") == 0 || strcmp(name, "labs") == 0)) {
        cm_term zero = cm_constant(cm_sort_width(sort), 0);
        return cm_select_term(cm_compare(CM_OP_COMPARE, arguments[0], CM_LESS, zero),
                              cm_apply(CM_OP_SUB, zero, arguments[0]), arguments[0]);
    }
    if (!cm_sort_is_float(sort) || modes & CM_FLUSHES_SUBNORMALS || count < 1 || count > 2)
        return 0;
    if (count == 1)
        return compute_unary(name, arguments[0], modes);
    if (is_named(name, "copysign"))
        return copy_sign(arguments[0], arguments[1]);
    if (is_named(name, "fmin") || is_named(name, "minnum"))
        return extreme(arguments[0], CM_LESS, arguments[1]);
    return is_named(name, "fmax") || is_named(name, "maxnum")
               ? extreme(arguments[0], CM_GREATER, arguments[1])
               : 0;
}
