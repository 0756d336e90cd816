#include "cm-clang/pass/condition.h"

#include <math.h>
#include <string.h>

bool is_logical_join(LLVMValueRef value)
{
    if (!LLVMIsAPHINode(value) || width_of(value) != 1)
        return false;
    LLVMBasicBlockRef block = LLVMGetInstructionParent(value);
    return is_block_named(block, "land.end") || is_block_named(block, "lor.end");
}

unsigned incoming_index(LLVMValueRef phi, LLVMBasicBlockRef block)
{
    unsigned index = LLVMCountIncoming(phi) - 1;
    while (index > 0 && LLVMGetIncomingBlock(phi, index) != block)
        index--;
    return index;
}

static bool is_stored(LLVMValueRef value)
{
    EACH_USE (use, value)
        if (LLVMIsAStoreInst(LLVMGetUser(use)))
            return true;
    return false;
}

/* Clang's isinf is `|x| == inf ? (x < 0 ? -1 : 1) : 0`. */
static bool is_signed_infinity_test(LLVMValueRef value)
{
    return LLVMIsASelectInst(value) && !name_of(value)[0] &&
           is_constant(LLVMGetOperand(value, 2), 0) && LLVMIsASelectInst(LLVMGetOperand(value, 1));
}

/* The truth value that holds just when the integer is not zero, or null if there is none. */
static LLVMValueRef truth_behind(LLVMValueRef number, bool *is_materialised)
{
    while (LLVMIsAZExtInst(number) || LLVMIsASExtInst(number) || calls(number, "llvm.expect.")) {
        *is_materialised |= is_stored(number);
        number = LLVMGetOperand(number, 0);
    }
    if (is_signed_infinity_test(number))
        return LLVMGetOperand(number, 0);
    return width_of(number) == 1 ? number : NULL;
}

/* Takes one negation or conversion off the root, if it has one. */
static bool unwrap(struct condition *condition)
{
    LLVMValueRef root = condition->root, inner = NULL;
    bool negates = false, is_materialised = false;
    if (opcode_of(root) == LLVMXor && is_constant(LLVMGetOperand(root, 1), -1)) {
        inner = LLVMGetOperand(root, 0);
        negates = true;
    } else if (calls(root, "llvm.expect.")) {
        inner = LLVMGetOperand(root, 0);
    } else if (LLVMIsAICmpInst(root) && is_constant(LLVMGetOperand(root, 1), 0)) {
        negates = LLVMGetICmpPredicate(root) == LLVMIntEQ;
        is_materialised = is_named(root, "cmp");
        if (negates || LLVMGetICmpPredicate(root) == LLVMIntNE)
            inner = truth_behind(LLVMGetOperand(root, 0), &is_materialised);
    }
    if (inner)
        *condition = (struct condition){inner, condition->is_negated != negates,
                                        condition->is_materialised || is_materialised};
    return inner != NULL;
}

struct condition read_condition(LLVMValueRef truth, struct pointer_table *passed)
{
    struct condition condition = {.root = truth};
    do {
        if (passed)
            table_add(passed, condition.root);
    } while (unwrap(&condition));
    return condition;
}

static void read_integer_predicate(LLVMIntPredicate predicate, struct comparison *comparison)
{
    static const unsigned relations[] = {
        [LLVMIntEQ] = CM_EQUAL,    [LLVMIntNE] = CM_LESS | CM_GREATER,
        [LLVMIntUGT] = CM_GREATER, [LLVMIntUGE] = CM_GREATER | CM_EQUAL,
        [LLVMIntULT] = CM_LESS,    [LLVMIntULE] = CM_LESS | CM_EQUAL,
        [LLVMIntSGT] = CM_GREATER, [LLVMIntSGE] = CM_GREATER | CM_EQUAL,
        [LLVMIntSLT] = CM_LESS,    [LLVMIntSLE] = CM_LESS | CM_EQUAL};
    comparison->predicate = relations[predicate];
    comparison->is_unsigned = predicate >= LLVMIntUGT && predicate <= LLVMIntULE;
}

/* A constrained comparison spells its predicate: "oeq", "ult" and so on. */
static unsigned read_spelt_predicate(LLVMValueRef metadata)
{
    static const char spellings[][4] = {"",    "oeq", "ogt", "oge", "olt", "ole", "one", "ord",
                                        "uno", "ueq", "ugt", "uge", "ult", "ule", "une"};
    unsigned size, predicate = LLVMRealUNE;
    const char *spelling = LLVMGetMDString(metadata, &size);
    while (predicate > 0 && strncmp(spelling, spellings[predicate], size) != 0)
        predicate--;
    return predicate;
}

/* Restates llvm.is.fpclass, for the sets of classes that one comparison can tell. */
static bool read_class_test(LLVMValueRef call, struct comparison *comparison)
{
    static const struct {
        int64_t classes;
        double bound;
        unsigned predicate;
        bool drops_sign;
    } tests[] = {
        {0x003, 0, CM_UNORDERED, false},     {0x060, 0, CM_EQUAL, false},
        {0x204, INFINITY, CM_EQUAL, true},   {0x200, INFINITY, CM_EQUAL, false},
        {0x004, -INFINITY, CM_EQUAL, false}, {0x1f8, INFINITY, CM_LESS, true},
    };
    LLVMValueRef number = LLVMGetOperand(call, 0);
    for (size_t i = 0; i < sizeof tests / sizeof tests[0]; i++) {
        if (!is_constant(LLVMGetOperand(call, 1), tests[i].classes))
            continue;
        comparison->right = tests[i].predicate == CM_UNORDERED
                                ? number
                                : LLVMConstReal(LLVMTypeOf(number), tests[i].bound);
        comparison->predicate = tests[i].predicate;
        comparison->drops_sign = tests[i].drops_sign;
        return true;
    }
    return false;
}

bool read_comparison(LLVMValueRef value, struct comparison *comparison)
{
    bool is_constrained = calls(value, "llvm.experimental.constrained.fcmp");
    bool is_class_test = calls(value, "llvm.is.fpclass.");
    if (width_of(value) != 1 || !(LLVMIsACmpInst(value) || is_constrained || is_class_test))
        return false;
    *comparison =
        (struct comparison){.left = LLVMGetOperand(value, 0), .right = LLVMGetOperand(value, 1)};
    if (is_class_test)
        return read_class_test(value, comparison);
    if (is_constrained)
        comparison->predicate = read_spelt_predicate(LLVMGetOperand(value, 2));
    else if (LLVMIsAFCmpInst(value))
        comparison->predicate = LLVMGetFCmpPredicate(value); /* LLVM uses the same four bits */
    else
        read_integer_predicate(LLVMGetICmpPredicate(value), comparison);
    return width_of(comparison->left) <= 128;
}
