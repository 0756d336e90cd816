#include "cm-run/prove/smt.h"

#include "rt/contract.h"
#include "rt/optim/number.h"

/* @1 to @3 are the operands; @f a float's two sizes; @w the width; @v the value; @h the last bit.
 */
static const char *const forms[] = {
    [CM_OP_SELECT] = "(ite (= @1 #b1) @2 @3)",
    [CM_OP_ADD] = "(bvadd @1 @2)",
    [CM_OP_SUB] = "(bvsub @1 @2)",
    [CM_OP_MUL] = "(bvmul @1 @2)",
    [CM_OP_AND] = "(bvand @1 @2)",
    [CM_OP_OR] = "(bvor @1 @2)",
    [CM_OP_XOR] = "(bvxor @1 @2)",
    [CM_OP_UDIV] = "(bvudiv @1 @2)",
    [CM_OP_SDIV] = "(bvsdiv @1 @2)",
    [CM_OP_UREM] = "(bvurem @1 @2)",
    [CM_OP_SREM] = "(bvsrem @1 @2)",
    [CM_OP_SHL] = "(bvshl @1 @2)",
    [CM_OP_LSHR] = "(bvlshr @1 @2)",
    [CM_OP_ASHR] = "(bvashr @1 @2)",
    [CM_OP_FNEG] = "(fp.neg @1)",
    [CM_OP_FADD] = "(fp.add RNE @1 @2)",
    [CM_OP_FSUB] = "(fp.sub RNE @1 @2)",
    [CM_OP_FMUL] = "(fp.mul RNE @1 @2)",
    [CM_OP_FDIV] = "(fp.div RNE @1 @2)",
    [CM_OP_SEXT] = "((_ sign_extend @v) @1)",
    [CM_OP_FPCAST] = "((_ to_fp @f) RNE @1)",
    [CM_OP_SITOFP] = "((_ to_fp @f) RNE @1)",
    [CM_OP_UITOFP] = "((_ to_fp_unsigned @f) RNE @1)",
    [CM_OP_FPTOSI] = "((_ fp.to_sbv @w) RTZ @1)",
    [CM_OP_FPTOUI] = "((_ fp.to_ubv @w) RTZ @1)",
    [CM_OP_EXTRACT] = "((_ extract @h @v) @1)",
    [CM_OP_CONCAT] = "(concat @1 @2)",
    [CM_OP_FROM_BITS] = "((_ to_fp @f) @1)",
    [CM_OP_POINTER] = "(bvadd @1 @2)",
    [CM_OP_IDENTICAL] = "(ite (= @1 @2) #b1 #b0)",
    [CM_OP_FABS] = "(fp.abs @1)",
    [CM_OP_SQRT] = "(fp.sqrt RNE @1)",
};

static const char *const roundings[] = {[CM_TO_EVEN] = "(fp.roundToIntegral RNE @1)",
                                        [CM_DOWNWARD] = "(fp.roundToIntegral RTN @1)",
                                        [CM_UPWARD] = "(fp.roundToIntegral RTP @1)",
                                        [CM_TO_ZERO] = "(fp.roundToIntegral RTZ @1)",
                                        [CM_TO_AWAY] = "(fp.roundToIntegral RNA @1)"};

static void fill(const char *form, const struct cm_term_facts *facts, struct cm_text *text)
{
    unsigned width = cm_sort_width(facts->sort), value = (unsigned)facts->value;
    struct cm_format format = cm_float_format(width);
    for (; *form; form++) {
        if (*form != '@')
            cm_text_add(text, form, 1);
        else if (*++form == 'f')
            cm_text_printf(text, "%d %d", format.width - format.mantissa - 1, format.mantissa + 1);
        else if (*form >= '1' && *form <= '3')
            cm_text_printf(text, "t%u", facts->operands[*form - '1']);
        else
            cm_text_printf(text, "%u",
                           *form == 'w'   ? width
                           : *form == 'v' ? value
                                          : value + width - 1);
    }
}

static void write_comparison(const struct cm_term_facts *facts, struct cm_text *text)
{
    /* In the order of the bits of enum cm_relation. */
    static const char *const relations[][4] = {
        {" (= @1 @2)", " (bvsgt @1 @2)", " (bvslt @1 @2)", ""},
        {" (= @1 @2)", " (bvugt @1 @2)", " (bvult @1 @2)", ""},
        {" (fp.eq @1 @2)", " (fp.gt @1 @2)", " (fp.lt @1 @2)", " (fp.isNaN @1) (fp.isNaN @2)"}};
    int kind = cm_sort_is_float(cm_facts_of(facts->operands[0])->sort)
                   ? 2
                   : facts->opcode == CM_OP_COMPARE_UNSIGNED;
    cm_text_put(text, facts->value ? "(ite (or false" : "(ite (or false false");
    for (int i = 0; i < 4; i++)
        if (facts->value >> i & 1)
            fill(relations[kind][i], facts, text);
    cm_text_put(text, ") #b1 #b0)");
}

static void write_constant(const struct cm_term_facts *facts, struct cm_text *text)
{
    unsigned width = cm_sort_width(facts->sort), digit = width % 4 ? 1 : 4;
    cm_text_put(text, digit == 1 ? "#b" : "#x");
    for (unsigned at = width; at > 0; at -= digit)
        cm_text_printf(text, "%x", (unsigned)(facts->value >> (at - digit) & cm_bits_mask(digit)));
}

void cm_smt_define(cm_term term, bool is_unknown, struct cm_text *text)
{
    const struct cm_term_facts *facts = cm_facts_of(term);
    cm_text_printf(text, "(declare-const t%u ", term);
    fill(cm_sort_is_float(facts->sort) ? "(_ FloatingPoint @f))" : "(_ BitVec @w))", facts, text);
    if (!is_unknown && facts->opcode != CM_OP_ANY) {
        cm_text_printf(text, " (assert (= t%u ", term);
        if (facts->opcode == CM_OP_CONSTANT)
            write_constant(facts, text);
        else if (facts->opcode == CM_OP_COMPARE || facts->opcode == CM_OP_COMPARE_UNSIGNED)
            write_comparison(facts, text);
        else
            fill(facts->opcode == CM_OP_ROUND ? roundings[facts->value] : forms[facts->opcode],
                 facts, text);
        cm_text_put(text, "))");
    }
    cm_text_put(text, "\n");
}
