#include "cm-clang/pass/taint.h"

#include "cm-clang/pass/condition.h"
#include "rt/common/memory.h"

/* How many blocks may lie between a test and a store that it governs. */
enum { LONGEST_CHAIN = 4 };

/* A pointer in the set stands for what it points to. */
struct spread {
    struct pointer_table set;
    LLVMValueRef *pending;
    size_t count;
};

static void taint(struct spread *spread, LLVMValueRef value)
{
    if (table_add(&spread->set, value))
        CM_APPEND(spread->pending, spread->count, value);
}

static void taint_stored(struct spread *spread, LLVMValueRef store)
{
    LLVMValueRef place = base_of(LLVMGetOperand(store, 1));
    if (is_integer(LLVMGetOperand(store, 0)) &&
        (LLVMIsAAllocaInst(place) || LLVMIsAGlobalVariable(place)))
        taint(spread, place);
}

static void taint_calls(struct spread *spread, LLVMValueRef function)
{
    EACH_USE (use, function)
        if (callee_of(LLVMGetUser(use)) == function)
            taint(spread, LLVMGetUser(use));
}

static void pass_to_callee(struct spread *spread, LLVMValueRef call, LLVMValueRef value)
{
    LLVMValueRef callee = callee_of(call);
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call) && i < LLVMCountParams(callee); i++)
        if (LLVMGetOperand(call, i) == value)
            taint(spread, LLVMIsDeclaration(callee) ? call : LLVMGetParam(callee, i));
}

static void follow_use(struct spread *spread, LLVMValueRef value, LLVMValueRef user)
{
    if (is_pointer(value)) {
        bool is_offset = opcode_of(user) == LLVMGetElementPtr || opcode_of(user) == LLVMBitCast;
        if (is_offset || (LLVMIsALoadInst(user) && is_integer(user)))
            taint(spread, user);
    } else if (LLVMIsAStoreInst(user)) {
        taint_stored(spread, user);
    } else if (LLVMIsAReturnInst(user)) {
        taint_calls(spread, LLVMGetBasicBlockParent(LLVMGetInstructionParent(user)));
    } else if (callee_of(user)) {
        pass_to_callee(spread, user, value);
    } else if (is_integer(user)) {
        taint(spread, user);
    }
}

static bool takes_float(LLVMValueRef instruction)
{
    for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
        if (is_floating(LLVMGetOperand(instruction, i)))
            return true;
    return false;
}

static bool tests_float(LLVMValueRef truth)
{
    LLVMValueRef root = read_condition(truth, NULL).root;
    for (unsigned i = 0; is_logical_join(root) && i < LLVMCountIncoming(root); i++)
        if (tests_float(LLVMGetIncomingValue(root, i)))
            return true;
    return LLVMIsAInstruction(root) && takes_float(root);
}

static bool is_governed_by_float(LLVMBasicBlockRef block)
{
    for (int i = 0; i < LONGEST_CHAIN; i++) {
        LLVMValueRef branch = sole_user(LLVMBasicBlockAsValue(block));
        if (!branch)
            return false;
        if (is_conditional_branch(branch) && tests_float(LLVMGetCondition(branch)))
            return true;
        block = LLVMGetInstructionParent(branch);
    }
    return false;
}

/* Clang lays a loop out in one piece, so a block is in one while some edge back is still to come.
 */
static void seed_function(struct spread *spread, LLVMValueRef function)
{
    struct pointer_table seen = {0};
    long edges_back = 0;
    EACH_BLOCK (block, function) {
        EACH_USE (use, LLVMBasicBlockAsValue(block))
            edges_back += LLVMIsAInstruction(LLVMGetUser(use)) &&
                          !table_get(&seen, LLVMGetInstructionParent(LLVMGetUser(use)));
        table_add(&seen, block);
        bool is_governed = edges_back > 0 && is_governed_by_float(block);
        EACH_INSTRUCTION (instruction, block) {
            if (is_governed && LLVMIsAStoreInst(instruction))
                taint_stored(spread, instruction);
            else if (is_integer(instruction) && takes_float(instruction))
                taint(spread, instruction);
        }
        LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
        for (unsigned i = 0; last && i < LLVMGetNumSuccessors(last); i++)
            edges_back -= table_get(&seen, LLVMGetSuccessor(last, i)) != NULL;
    }
    table_release(&seen);
}

struct pointer_table find_float_dependents(LLVMModuleRef module)
{
    struct spread spread = {0};
    EACH_FUNCTION (function, module)
        seed_function(&spread, function);
    while (spread.count > 0) {
        LLVMValueRef value = spread.pending[--spread.count];
        EACH_USE (use, value)
            follow_use(&spread, value, LLVMGetUser(use));
    }
    cm_release(spread.pending);
    return spread.set;
}
