/* A switch has a side for each place that its labels lead to, as in gcov. Clang's instruction is
 * not quite that: labels in a row may each have an empty block, a wide `case 1 ... 1000` is a test
 * on the way to the default, and when it optimises, a `case 1: break;` has no block at all. */
#include "cm-clang/pass/function.h"
#include "rt/common/bits.h"
#include "rt/common/memory.h"

struct switch_layout {
    struct pass_function *function;
    LLVMValueRef instruction;
    LLVMBasicBlockRef *targets;
    uint32_t side_count;
    struct pointer_table side_of_target; /* each plus 1, so that none is null */
};

LLVMValueRef build_switch_value(LLVMBuilderRef builder, LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value), word = LLVMInt64TypeInContext(LLVMGetTypeContext(type));
    LLVMValueRef low = LLVMBuildIntCast2(builder, value, word, true, "");
    /* What does not fit is hashed into the rest; a value that fits stays as it is. */
    LLVMValueRef folded = low;
    for (unsigned shift = 64; shift < width_of(value); shift += 64) {
        LLVMValueRef excess =
            LLVMBuildXor(builder, value, LLVMBuildSExt(builder, low, type, ""), "");
        excess = LLVMBuildLShr(builder, excess, LLVMConstInt(type, shift, false), "");
        excess = LLVMBuildMul(builder, LLVMBuildTrunc(builder, excess, word, ""),
                              LLVMConstInt(word, UINT64_C(0x9e3779b97f4a7c15) + shift, false), "");
        folded = LLVMBuildXor(builder, folded, excess, "");
    }
    return folded;
}

static int64_t number_of(const struct switch_layout *layout, LLVMValueRef constant)
{
    return LLVMConstIntGetSExtValue(build_switch_value(layout->function->unit->builder, constant));
}

/* Where a block that holds nothing but a jump leads, or null. */
static LLVMBasicBlockRef jump_target(LLVMBasicBlockRef block)
{
    LLVMValueRef first = LLVMGetFirstInstruction(block);
    return opcode_of(first) == LLVMBr && !LLVMIsConditional(first) ? LLVMGetSuccessor(first, 0)
                                                                   : NULL;
}

/* Optimised code does not show whether another label falls into a lone `case 1: break;`. So that
 * the sides are the same at every level, such a case always has a side to itself. */
static bool is_lone_break(const struct switch_layout *layout, LLVMBasicBlockRef block)
{
    LLVMBasicBlockRef next = jump_target(block);
    if (!next || !is_block_named(block, "sw.bb") || !is_block_named(next, "sw.epilog"))
        return false;
    unsigned labels = 0;
    EACH_USE (use, LLVMBasicBlockAsValue(block))
        labels += LLVMGetUser(use) == layout->instruction;
    return labels == 1;
}

static LLVMBasicBlockRef past_empty_labels(const struct switch_layout *layout,
                                           LLVMBasicBlockRef block)
{
    static const char *const labels[] = {"sw.bb", "sw.default", NULL};
    LLVMBasicBlockRef next;
    while ((next = jump_target(block)) && is_block_among(next, labels) &&
           !is_lone_break(layout, next))
        block = next;
    return block;
}

static uint32_t side_for(struct switch_layout *layout, LLVMBasicBlockRef label)
{
    LLVMBasicBlockRef target = past_empty_labels(layout, label);
    uintptr_t known = (uintptr_t)table_get(&layout->side_of_target, target);
    if (known && !is_block_named(target, "sw.epilog"))
        return known - 1;
    CM_APPEND(layout->targets, layout->side_count, target);
    table_put(&layout->side_of_target, target, (void *)(uintptr_t)layout->side_count);
    return layout->side_count - 1;
}

static void add_case(struct switch_layout *layout, int64_t low, int64_t high, uint32_t side)
{
    struct pass_function *function = layout->function;
    if (side != 0)
        CM_APPEND(function->cases, function->facts.case_count, (struct cm_case){low, high, side});
}

/* The block tests `value - low <= extent`, without sign. */
static void add_range(struct switch_layout *layout, LLVMBasicBlockRef block)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(block), test = LLVMGetCondition(branch);
    uint32_t side = side_for(layout, LLVMGetSuccessor(branch, 0));
    LLVMValueRef first = LLVMGetOperand(LLVMGetOperand(test, 0), 1);
    int64_t low = number_of(layout, first);
    int64_t high = number_of(layout, LLVMConstAdd(first, LLVMGetOperand(test, 1)));
    if (low <= high) {
        add_case(layout, low, high, side);
        return;
    }
    /* An unsigned range that spans the sign bit is two signed ones. */
    int64_t largest = (int64_t)cm_bits_mask(width_of(first) < 64 ? width_of(first) - 1 : 63);
    add_case(layout, low, largest, side);
    add_case(layout, -largest - 1, high, side);
}

static LLVMBasicBlockRef next_range(LLVMBasicBlockRef range)
{
    return LLVMGetSuccessor(LLVMGetBasicBlockTerminator(range), 1);
}

static void add_cases(struct switch_layout *layout)
{
    LLVMValueRef instruction = layout->instruction;
    LLVMBasicBlockRef first = LLVMGetSwitchDefaultDest(instruction), otherwise = first;
    while (is_block_named(otherwise, "sw.caserange"))
        otherwise = next_range(otherwise);
    side_for(layout, otherwise);
    for (unsigned i = 1; i < LLVMGetNumSuccessors(instruction); i++) {
        int64_t value = number_of(layout, case_value(instruction, i));
        add_case(layout, value, value, side_for(layout, LLVMGetSuccessor(instruction, i)));
    }
    for (LLVMBasicBlockRef range = first; range != otherwise; range = next_range(range))
        add_range(layout, range);
}

void add_switch(struct pass_function *function, LLVMValueRef instruction)
{
    static const char *const defaults[] = {"sw.default", "sw.epilog", "sw.caserange", NULL};
    LLVMValueRef value = LLVMGetOperand(instruction, 0);
    if (is_named(value, "cleanup.dest") || LLVMIsAConstant(value) ||
        !is_block_among(LLVMGetSwitchDefaultDest(instruction), defaults))
        return;
    uint32_t first_case = function->facts.case_count;
    struct switch_layout layout = {.function = function, .instruction = instruction};
    add_cases(&layout);
    table_release(&layout.side_of_target);
    if (layout.side_count == 1) {
        cm_release(layout.targets);
        return;
    }
    struct site *site = add_site(function, CM_SITE_SWITCH, instruction);
    site->left = value;
    site->targets = layout.targets;
    site->facts.operands = CM_OPERANDS_SIGNED;
    site->facts.predicate = CM_EQUAL;
    site->facts.flags = CM_SITE_COUNTED | (opcode_of(value) == LLVMAnd ? CM_SITE_MASKED : 0);
    site->facts.width = width_of(value) < 64 ? width_of(value) : 64;
    site->facts.side_count = layout.side_count;
    site->facts.first_case = first_case;
    site->facts.case_count = function->facts.case_count - first_case;
}
