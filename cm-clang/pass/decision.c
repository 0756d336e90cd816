/* Clang's code has branches that the source lacks (scope clean-ups, va_arg, complex arithmetic,
 * guards of static variables) and lacks some that the source has (a ?: of constants is a select,
 * and the last operand of && goes straight into a phi). The names of blocks and values tell them
 * apart: Clang calls a block "if.then" only for an if. */
#include "cm-clang/pass/decision.h"

#include "cm-clang/pass/folding.h"

#include <llvm-c/DebugInfo.h>

static const char *const source_blocks[] = {
    "if.then", "if.else",   "if.end",     "land.lhs.true", "land.rhs", "lor.lhs.false",
    "lor.rhs", "cond.true", "cond.false", "while.body",    "for.body", "do.body",
    "do.end",  "while.end", "for.end",    "land.end",      "lor.end",  "fpclassify_end",
    NULL};

static bool is_source_branch(LLVMValueRef branch)
{
    return !is_sanitizer_code(branch) &&
           (is_block_among(LLVMGetSuccessor(branch, 0), source_blocks) ||
            is_block_among(LLVMGetSuccessor(branch, 1), source_blocks));
}

bool is_invented(LLVMValueRef comparison)
{
    EACH_USE (use, comparison)
        if (is_conditional_branch(LLVMGetUser(use)) && !is_source_branch(LLVMGetUser(use)))
            return true;
    return is_sanitizer_code(comparison);
}

static bool decide(LLVMValueRef user, unsigned operand, struct decision *decision)
{
    LLVMValueRef truth = LLVMGetOperand(user, operand);
    if (width_of(truth) != 1)
        return false;
    *decision = (struct decision){user, operand, read_condition(truth, NULL)};
    /* The operands of && and || are decisions themselves; their result is no further one. */
    return !is_logical_join(decision->condition.root) || decision->condition.is_materialised;
}

static bool read_last_operand(LLVMValueRef jump, struct decision *decision)
{
    LLVMValueRef phi = LLVMGetFirstInstruction(LLVMGetSuccessor(jump, 0));
    return is_logical_join(phi) &&
           decide(phi, incoming_index(phi, LLVMGetInstructionParent(jump)), decision);
}

/* GCC reads `a ? b < c : 0` as `a && b < c`. */
static bool is_arm_beside_truth(LLVMValueRef arm)
{
    LLVMValueRef phi = sole_user(arm);
    if (!phi || !LLVMIsAPHINode(phi) || !is_named(phi, "cond") || LLVMCountIncoming(phi) != 2)
        return false;
    LLVMValueRef other = LLVMGetIncomingValue(phi, LLVMGetIncomingValue(phi, 0) == arm);
    return is_constant(other, 0) || is_constant(other, 1);
}

static bool read_truth_as_number(LLVMValueRef conversion, struct decision *decision)
{
    struct comparison comparison;
    if (!decide(conversion, 0, decision) || is_sanitizer_code(conversion) ||
        !read_comparison(decision->condition.root, &comparison))
        return false;
    return LLVMIsAUIToFPInst(conversion) || is_arm_beside_truth(conversion) ||
           is_branched_on_by_gcc(decision->condition.root, conversion);
}

static bool is_source_select(LLVMValueRef select)
{
    return is_named(select, "cond") ||
           is_block_named(LLVMGetInstructionParent(select), "fpclassify_not_inf");
}

bool read_decision(LLVMValueRef instruction, struct decision *decision)
{
    if (is_conditional_branch(instruction))
        return is_source_branch(instruction) && decide(instruction, 0, decision);
    if (opcode_of(instruction) == LLVMBr)
        return read_last_operand(instruction, decision);
    if (LLVMIsAZExtInst(instruction) || LLVMIsAUIToFPInst(instruction))
        return read_truth_as_number(instruction, decision);
    return LLVMIsASelectInst(instruction) && is_source_select(instruction) &&
           decide(instruction, 0, decision);
}

/* ---- A ?: as a condition ---- */

/* The branch that ends an arm, if the arm is one block and tests a value. */
static LLVMValueRef test_of_arm(LLVMBasicBlockRef arm, const char *name)
{
    LLVMValueRef last = LLVMGetBasicBlockTerminator(arm);
    bool is_test = is_block_named(arm, name) && is_conditional_branch(last) &&
                   is_source_branch(last) && LLVMIsAInstruction(LLVMGetCondition(last));
    return is_test ? last : NULL;
}

static bool have_same_targets(LLVMValueRef first, LLVMValueRef second)
{
    for (unsigned i = 0; i < 2; i++)
        if (LLVMGetSuccessor(first, i) != LLVMGetSuccessor(second, i) ||
            LLVMIsAPHINode(LLVMGetFirstInstruction(LLVMGetSuccessor(first, i))))
            return false;
    return true;
}

static LLVMValueRef build_join(LLVMBuilderRef builder, LLVMValueRef first, LLVMValueRef second,
                               LLVMBasicBlockRef *arms)
{
    LLVMValueRef phi = LLVMBuildPhi(builder, LLVMTypeOf(first), "");
    LLVMAddIncoming(phi, (LLVMValueRef[]){first, second}, arms, 2);
    return phi;
}

/* Two integer comparisons of one kind become one, which keeps operands to guide the search. */
static LLVMValueRef build_joint_test(LLVMBuilderRef builder, LLVMValueRef first,
                                     LLVMValueRef second, LLVMBasicBlockRef *arms)
{
    if (!LLVMIsAICmpInst(first) || !LLVMIsAICmpInst(second) ||
        LLVMGetICmpPredicate(first) != LLVMGetICmpPredicate(second) ||
        LLVMTypeOf(LLVMGetOperand(first, 0)) != LLVMTypeOf(LLVMGetOperand(second, 0)))
        return build_join(builder, first, second, arms);
    LLVMValueRef operands[2];
    for (unsigned i = 0; i < 2; i++)
        operands[i] =
            build_join(builder, LLVMGetOperand(first, i), LLVMGetOperand(second, i), arms);
    return LLVMBuildICmp(builder, LLVMGetICmpPredicate(first), operands[0], operands[1], "");
}

static void join_arms(LLVMBuilderRef builder, LLVMValueRef tests[2])
{
    LLVMBasicBlockRef arms[] = {LLVMGetInstructionParent(tests[0]),
                                LLVMGetInstructionParent(tests[1])};
    LLVMValueRef truths[] = {LLVMGetCondition(tests[0]), LLVMGetCondition(tests[1])};
    LLVMBasicBlockRef join =
        LLVMInsertBasicBlockInContext(LLVMGetTypeContext(LLVMTypeOf(truths[0])), arms[1], "join");
    LLVMMoveBasicBlockAfter(join, arms[1]);
    LLVMPositionBuilderAtEnd(builder, join);
    LLVMSetCurrentDebugLocation2(builder, LLVMInstructionGetDebugLoc(tests[0]));
    LLVMBuildCondBr(builder, build_joint_test(builder, truths[0], truths[1], arms),
                    LLVMGetSuccessor(tests[0], 0), LLVMGetSuccessor(tests[0], 1));
    for (unsigned i = 0; i < 2; i++) {
        LLVMPositionBuilderBefore(builder, tests[i]);
        LLVMBuildBr(builder, join);
        LLVMInstructionEraseFromParent(tests[i]);
        if (LLVMIsAICmpInst(truths[i]) && !LLVMGetFirstUse(truths[i]))
            LLVMInstructionEraseFromParent(truths[i]);
    }
}

void join_tested_arms(LLVMValueRef function, LLVMBuilderRef builder)
{
    EACH_BLOCK (block, function) {
        LLVMBasicBlockRef next = LLVMGetNextBasicBlock(block);
        LLVMValueRef tests[] = {test_of_arm(block, "cond.true"),
                                next ? test_of_arm(next, "cond.false") : NULL};
        if (tests[0] && tests[1] && have_same_targets(tests[0], tests[1]))
            join_arms(builder, tests);
    }
}
