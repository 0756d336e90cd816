/* Even at -O0, GCC folds expressions as it parses them and removes branches that lead nowhere, all
 * before it counts arcs. Each rule here is a shape that GCC always folds; the samples in
 * testsuite/samples/pass/agree.c hold both sides of each one's border. */
#include "cm-clang/pass/folding.h"

#include <llvm-c/DebugInfo.h>

static bool is_made_floating(LLVMValueRef value)
{
    return LLVMIsASIToFPInst(value) || LLVMIsAUIToFPInst(value);
}

/* ---- Conditions with one outcome ---- */

/* The relations that an integer can have with a constant, going by its type alone. */
static unsigned possible_relations(const struct comparison *comparison, int64_t bound)
{
    LLVMValueRef left = comparison->left;
    if (comparison->is_unsigned)
        return CM_EQUAL | (bound != 0 ? CM_LESS : 0) | (bound != -1 ? CM_GREATER : 0);
    bool is_zero_extended = LLVMIsAZExtInst(left);
    unsigned width =
        width_of(is_zero_extended || LLVMIsASExtInst(left) ? LLVMGetOperand(left, 0) : left);
    int64_t high = (int64_t)((UINT64_C(1) << (width - !is_zero_extended)) - 1);
    int64_t low = is_zero_extended ? 0 : -high - 1;
    return (low < bound ? CM_LESS : 0) | (high > bound ? CM_GREATER : 0) |
           (low <= bound && bound <= high ? CM_EQUAL : 0);
}

/* The same for a floating-point constant that is beyond what any 64-bit integer converts to. */
static unsigned possible_real_relations(const struct comparison *comparison)
{
    LLVMBool is_rounded;
    double bound = LLVMConstRealGetDouble(comparison->right, &is_rounded);
    LLVMValueRef left = comparison->left;
    if (is_made_floating(left) && width_of(left) >= 32 && width_of(LLVMGetOperand(left, 0)) <= 64 &&
        (bound > 0x1p64 || bound < -0x1p64))
        return bound > 0 ? CM_LESS : CM_GREATER;
    return CM_LESS | CM_EQUAL | CM_GREATER | CM_UNORDERED;
}

bool get_fixed_truth(LLVMValueRef root, bool *truth)
{
    if (LLVMIsAConstantInt(root) || calls(root, "llvm.is.constant.")) {
        *truth = is_constant(root, -1);
        return true;
    }
    struct comparison comparison;
    int64_t bound;
    unsigned possible;
    if (!read_comparison(root, &comparison))
        return false;
    if (get_constant(comparison.right, &bound))
        possible = possible_relations(&comparison, bound);
    else if (LLVMIsAConstantFP(comparison.right))
        possible = possible_real_relations(&comparison);
    else
        return false;
    *truth = (possible & comparison.predicate) != 0;
    return !*truth || (possible & ~comparison.predicate) == 0;
}

/* ---- A ?: that is arithmetic ---- */

/* Whether two values come from the same expression, and it has no side effect. */
static bool is_same(LLVMValueRef a, LLVMValueRef b);

static LLVMValueRef branch_before(LLVMValueRef phi)
{
    LLVMBasicBlockRef arm = LLVMGetIncomingBlock(phi, 0);
    while (arm && !is_block_named(arm, "cond.true"))
        arm = LLVMGetPreviousBasicBlock(arm);
    LLVMValueRef branch = arm ? sole_user(LLVMBasicBlockAsValue(arm)) : NULL;
    return branch && is_conditional_branch(branch) ? branch : NULL;
}

static bool is_same_choice(LLVMValueRef a, LLVMValueRef b)
{
    LLVMValueRef first = branch_before(a), second = branch_before(b);
    return is_named(a, "cond") && is_named(b, "cond") && first && second &&
           is_same(LLVMGetCondition(first), LLVMGetCondition(second));
}

static bool is_same_operation(LLVMValueRef a, LLVMValueRef b)
{
    switch (opcode_of(a)) {
    case LLVMLoad:
        return !LLVMGetVolatile(a) && LLVMGetOrdering(a) == LLVMAtomicOrderingNotAtomic;
    case LLVMICmp:
        return LLVMGetICmpPredicate(a) == LLVMGetICmpPredicate(b);
    case LLVMFCmp:
        return LLVMGetFCmpPredicate(a) == LLVMGetFCmpPredicate(b);
    case LLVMPHI:
        return is_same_choice(a, b);
    case LLVMCall:
        return callee_of(a) && LLVMGetIntrinsicID(callee_of(a));
    default:
        return LLVMIsABinaryOperator(a) || LLVMIsACastInst(a) || LLVMIsAGetElementPtrInst(a) ||
               LLVMIsASelectInst(a) || LLVMIsAUnaryOperator(a) || LLVMIsAExtractValueInst(a);
    }
}

static bool is_same(LLVMValueRef a, LLVMValueRef b)
{
    if (a == b)
        return true;
    if (!LLVMIsAInstruction(a) || !LLVMIsAInstruction(b) || opcode_of(a) != opcode_of(b) ||
        LLVMTypeOf(a) != LLVMTypeOf(b) || LLVMGetNumOperands(a) != LLVMGetNumOperands(b) ||
        !is_same_operation(a, b))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(a); i++)
        if (!is_same(LLVMGetOperand(a, i), LLVMGetOperand(b, i)))
            return false;
    return true;
}

static bool is_negation(LLVMValueRef negative, LLVMValueRef value)
{
    if (opcode_of(negative) != LLVMSub)
        return false;
    LLVMValueRef minuend = LLVMGetOperand(negative, 0), subtrahend = LLVMGetOperand(negative, 1);
    if (is_constant(minuend, 0))
        return is_same(subtrahend, value);
    return opcode_of(value) == LLVMSub && is_same(minuend, LLVMGetOperand(value, 1)) &&
           is_same(subtrahend, LLVMGetOperand(value, 0));
}

/* Whether `x < bound` and the like could be written with `other` for the bound, as `x <= other`. */
static bool is_other_bound(unsigned predicate, LLVMValueRef bound, LLVMValueRef other)
{
    int64_t number;
    if (!get_constant(bound, &number) || number == INT64_MIN || number == INT64_MAX)
        return false;
    if (predicate == CM_LESS || predicate == (CM_GREATER | CM_EQUAL))
        return is_constant(other, number - 1);
    return (predicate == CM_GREATER || predicate == (CM_LESS | CM_EQUAL)) &&
           is_constant(other, number + 1);
}

/* A minimum, maximum or absolute value, in which `kept` is the left operand. */
static bool keeps_left(const struct comparison *test, LLVMValueRef kept, LLVMValueRef other)
{
    return is_same(test->left, kept) &&
           (is_same(test->right, other) || is_other_bound(test->predicate, test->right, other) ||
            (is_constant(test->right, 0) && is_negation(other, kept)));
}

static struct comparison mirrored(struct comparison test)
{
    unsigned predicate = (test.predicate & CM_EQUAL) | (test.predicate & CM_LESS ? CM_GREATER : 0) |
                         (test.predicate & CM_GREATER ? CM_LESS : 0);
    return (struct comparison){test.right, test.left, .predicate = predicate,
                               .is_unsigned = test.is_unsigned};
}

static bool is_choice_with_constant(LLVMValueRef value)
{
    return LLVMIsAPHINode(value) && is_named(value, "cond") && LLVMCountIncoming(value) == 2 &&
           (LLVMIsAConstantInt(LLVMGetIncomingValue(value, 0)) ||
            LLVMIsAConstantInt(LLVMGetIncomingValue(value, 1)));
}

/* GCC simplifies the comparison first. Its left operand is then no longer the one in the arm:
 * `MAX(a, 0) < 9` has become `a < 9`, `a / 2 > 1` is `a > 3`, and `a + 1 > b` is `a >= b`. */
static bool loses_left(const struct comparison *test)
{
    LLVMOpcode opcode = opcode_of(test->left);
    int64_t number;
    bool has_constant =
        LLVMIsABinaryOperator(test->left) &&
        (get_constant(LLVMGetOperand(test->left, 1), &number) ||
         (opcode == LLVMAdd && get_constant(LLVMGetOperand(test->left, 0), &number)));
    if (LLVMIsAConstantInt(test->right))
        return is_choice_with_constant(test->left) ||
               (has_constant && (opcode == LLVMSDiv || opcode == LLVMUDiv));
    if (!has_constant || test->is_unsigned || (opcode != LLVMAdd && opcode != LLVMSub))
        return false;
    unsigned strict = (opcode == LLVMAdd) == (number > 0) ? CM_GREATER : CM_LESS;
    return test->predicate == strict ||
           test->predicate == ((CM_LESS | CM_EQUAL | CM_GREATER) & ~strict);
}

static bool is_power_of_two(LLVMValueRef value)
{
    int64_t number;
    if (!get_constant(value, &number))
        return false;
    return __builtin_popcountll(LLVMConstIntGetZExtValue(value)) == 1;
}

/* `x & 4` or `x < 0`, whose truth can be shifted into place. */
static bool tests_one_bit(const struct comparison *test)
{
    if (!is_constant(test->right, 0))
        return false;
    return test->predicate == CM_LESS ||
           (test->predicate == (CM_LESS | CM_GREATER) && opcode_of(test->left) == LLVMAnd &&
            is_power_of_two(LLVMGetOperand(test->left, 1)));
}

/* The first use of an integer that is more than a widening or the end of an outer ?:. */
static LLVMValueRef real_user(LLVMValueRef *value)
{
    LLVMValueRef user = sole_user(*value);
    while (user && (LLVMIsASExtInst(user) || LLVMIsAZExtInst(user) ||
                    (LLVMIsAPHINode(user) && is_named(user, "cond")))) {
        *value = user;
        user = sole_user(user);
    }
    return user;
}

/* A conversion that an assignment, argument or return implies stands where its operand does. */
static bool is_implied(LLVMValueRef conversion, LLVMValueRef operand)
{
    LLVMValueRef user = sole_user(conversion);
    return user && (LLVMIsAStoreInst(user) || LLVMIsAReturnInst(user) || callee_of(user)) &&
           LLVMInstructionGetDebugLoc(conversion) == LLVMInstructionGetDebugLoc(operand);
}

/* Any other conversion goes into the arms before GCC looks at them, and hides what they are. */
static bool has_arms_converted(LLVMValueRef result)
{
    LLVMValueRef user = real_user(&result);
    if (!user || !is_integer(result))
        return false;
    /* Inside a macro a cast looks implied, and one to char or short is common there. */
    if (is_made_floating(user) || LLVMIsATruncInst(user))
        return !is_implied(user, result) || width_of(user) < 32;
    return LLVMIsAGetElementPtrInst(user);
}

bool is_branched_on_by_gcc(LLVMValueRef root, LLVMValueRef number)
{
    LLVMValueRef user = real_user(&number);
    if (!user || !LLVMIsABinaryOperator(user))
        return user && (is_made_floating(user) || LLVMIsAGetElementPtrInst(user));
    bool is_first = LLVMGetOperand(user, 0) == number;
    LLVMValueRef other = LLVMGetOperand(user, is_first);
    if (!LLVMIsAConstantInt(other) || is_constant(other, 0))
        return false;
    struct comparison test;
    bool tests_bit = read_comparison(root, &test) && tests_one_bit(&test);
    switch (opcode_of(user)) {
    case LLVMAdd:
        return true;
    case LLVMSub:
        return is_first;
    case LLVMOr:
        return !is_constant(other, 1);
    case LLVMMul:
        return !is_constant(other, 1) && !(tests_bit && is_power_of_two(other));
    case LLVMShl:
        return !(tests_bit && is_first);
    default:
        return false;
    }
}

/* `result` is the value of a ?: whose arms are given by the truth of the condition's root. */
static bool is_arithmetic(LLVMValueRef root, LLVMValueRef result, LLVMValueRef if_true,
                          LLVMValueRef if_false)
{
    if (is_same(if_true, if_false))
        return true;
    if (width_of(result) == 32 && ((is_constant(if_true, 1) && is_constant(if_false, 0)) ||
                                   (is_constant(if_true, 0) && is_constant(if_false, 1))))
        return !is_branched_on_by_gcc(root, result);
    struct comparison test;
    if (!read_comparison(root, &test) || is_floating(test.left) || is_floating(result))
        return false;
    struct comparison mirror = mirrored(test);
    if (has_arms_converted(result) || loses_left(&test) || loses_left(&mirror))
        return false;
    return keeps_left(&test, if_true, if_false) || keeps_left(&test, if_false, if_true) ||
           keeps_left(&mirror, if_true, if_false) || keeps_left(&mirror, if_false, if_true) ||
           (tests_one_bit(&test) && is_power_of_two(if_true) && is_constant(if_false, 0));
}

static bool has_side_effect(LLVMBasicBlockRef block)
{
    EACH_INSTRUCTION (instruction, block)
        if (LLVMIsAStoreInst(instruction) ||
            (LLVMIsACallInst(instruction) && !calls(instruction, "llvm.")))
            return true;
    return false;
}

/* The phi that joins the arms of the ?: that starts at `if_true`, or null if they do more than give
 * a value. Clang lays out any ?: inside an arm before that join. */
static LLVMValueRef join_of(LLVMBasicBlockRef if_true)
{
    unsigned depth = 0;
    for (LLVMBasicBlockRef block = if_true; block; block = LLVMGetNextBasicBlock(block)) {
        depth += is_block_named(block, "cond.true");
        if (is_block_named(block, "cond.end") && --depth == 0)
            return LLVMIsAPHINode(LLVMGetFirstInstruction(block));
        if (has_side_effect(block))
            break;
    }
    return NULL;
}

static bool is_arithmetic_branch(LLVMValueRef branch, const struct condition *condition)
{
    unsigned first = is_block_named(LLVMGetSuccessor(branch, 0), "cond.true") ? 0 : 1;
    LLVMBasicBlockRef if_true = LLVMGetSuccessor(branch, first);
    LLVMBasicBlockRef if_false = LLVMGetSuccessor(branch, 1 - first);
    if (!is_block_named(if_true, "cond.true") || !is_block_named(if_false, "cond.false") ||
        !sole_user(LLVMBasicBlockAsValue(if_true)) || !sole_user(LLVMBasicBlockAsValue(if_false)))
        return false;
    LLVMValueRef phi = join_of(if_true);
    /* A complex value has a second phi, and is never folded. */
    if (!phi || LLVMCountIncoming(phi) != 2 || LLVMIsAPHINode(LLVMGetNextInstruction(phi)))
        return false;
    unsigned holds = first ^ condition->is_negated;
    return is_arithmetic(condition->root, phi, LLVMGetIncomingValue(phi, holds),
                         LLVMGetIncomingValue(phi, 1 - holds));
}

/* ---- A branch whose sides do nothing ---- */

static bool leaves_no_statement(LLVMValueRef instruction)
{
    if (LLVMIsALoadInst(instruction))
        return LLVMIsAAllocaInst(LLVMGetOperand(instruction, 0)) && !LLVMGetVolatile(instruction);
    return LLVMIsACmpInst(instruction) || LLVMIsACastInst(instruction) ||
           calls(instruction, "llvm.dbg.") || calls(instruction, "llvm.lifetime.");
}

static LLVMBasicBlockRef destination(LLVMBasicBlockRef block, struct pointer_table *memory);

/* Where all sides of a branch lead before anything is done, or null if they part. */
static LLVMBasicBlockRef common_destination(LLVMValueRef branch, struct pointer_table *memory)
{
    bool truth;
    struct condition condition = read_condition(LLVMGetCondition(branch), NULL);
    if (get_fixed_truth(condition.root, &truth))
        return destination(LLVMGetSuccessor(branch, truth == condition.is_negated), memory);
    LLVMBasicBlockRef first = destination(LLVMGetSuccessor(branch, 0), memory);
    return first == destination(LLVMGetSuccessor(branch, 1), memory) ? first : NULL;
}

/* The first block from here on that does something. A break, continue, goto or return does. */
static LLVMBasicBlockRef destination(LLVMBasicBlockRef block, struct pointer_table *memory)
{
    static const char *const fallen_into[] = {"if.end", "do.body", "do.cond", "do.end", NULL};
    LLVMBasicBlockRef found = table_get(memory, block);
    if (found)
        return found;
    table_put(memory, block, block);
    LLVMValueRef last = LLVMGetFirstInstruction(block);
    while (leaves_no_statement(last))
        last = LLVMGetNextInstruction(last);
    if (is_conditional_branch(last))
        found = common_destination(last, memory);
    else if (opcode_of(last) == LLVMBr && is_block_among(LLVMGetSuccessor(last, 0), fallen_into))
        found = destination(LLVMGetSuccessor(last, 0), memory);
    if (!found)
        return block;
    table_put(memory, block, found);
    return found;
}

/* GCC moves the comparison in `fpclassify(x) == FP_ZERO` into the branches of fpclassify. */
static bool tests_class(LLVMValueRef root)
{
    return LLVMIsAICmpInst(root) && is_named(LLVMGetOperand(root, 0), "fpclassify_result") &&
           LLVMIsAConstant(LLVMGetOperand(root, 1));
}

bool is_folded_by_gcc(const struct decision *decision, struct pointer_table *memory)
{
    LLVMValueRef user = decision->user;
    const struct condition *condition = &decision->condition;
    if (tests_class(condition->root))
        return true;
    if (LLVMIsASelectInst(user))
        return is_arithmetic(condition->root, user, LLVMGetOperand(user, 1 + condition->is_negated),
                             LLVMGetOperand(user, 2 - condition->is_negated));
    return is_conditional_branch(user) &&
           (is_arithmetic_branch(user, condition) || common_destination(user, memory));
}
