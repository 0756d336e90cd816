/* Makes probed code use its record's hooks, if it has any: see struct cm_hooks.
 *
 * Only callees change. The address of `free` stays the C library's, wherever the program keeps or
 * compares it, and a call through a pointer that could be such a function looks whether it is. */
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

/* In the order of the hooks. A letter for each parameter: a pointer or a size. */
static const struct allocator {
    const char *name, *parameters;
    bool gives_block;
} allocators[] = {
    {"malloc", "s", true}, {"calloc", "ss", true}, {"realloc", "ps", true}, {"free", "p", false}};

struct hooker {
    LLVMBuilderRef builder;
    LLVMContextRef context;
    LLVMValueRef record;
};

static void position_before(const struct hooker *hooker, LLVMValueRef instruction)
{
    LLVMPositionBuilderBefore(hooker->builder, instruction);
    LLVMSetCurrentDebugLocation2(hooker->builder, LLVMInstructionGetDebugLoc(instruction));
}

static LLVMValueRef load_hooks(const struct hooker *hooker)
{
    LLVMTypeRef type = LLVMGlobalGetValueType(hooker->record);
    LLVMValueRef address =
        LLVMBuildStructGEP2(hooker->builder, type, hooker->record, RECORD_HOOKS, "");
    return LLVMBuildLoad2(hooker->builder, LLVMStructGetTypeAtIndex(type, RECORD_HOOKS), address,
                          "");
}

static LLVMValueRef load_hook(const struct hooker *hooker, LLVMValueRef hooks, size_t offset,
                              LLVMTypeRef type)
{
    LLVMBuilderRef builder = hooker->builder;
    LLVMValueRef index = LLVMConstInt(LLVMInt64TypeInContext(hooker->context), offset, false);
    LLVMValueRef address =
        LLVMBuildGEP2(builder, LLVMInt8TypeInContext(hooker->context), hooks, &index, 1, "");
    address = LLVMBuildPointerCast(builder, address, LLVMPointerType(type, 0), "");
    return LLVMBuildLoad2(builder, type, address, "");
}

/* Goes on in a new block before `anchor` that runs if `pointer` is not null. Returns its end. */
static LLVMValueRef enter_if_set(const struct hooker *hooker, LLVMValueRef pointer,
                                 LLVMValueRef anchor)
{
    LLVMValueRef is_set = LLVMBuildIsNotNull(hooker->builder, pointer, "");
    LLVMValueRef end = LLVMGetBasicBlockTerminator(insert_rare_block(is_set, anchor));
    position_before(hooker, end);
    return end;
}

/* ---- Allocation ---- */

static bool has_shape(LLVMValueRef call, const struct allocator *allocator)
{
    if (LLVMGetNumArgOperands(call) != strlen(allocator->parameters) ||
        (allocator->gives_block && !is_pointer(call)))
        return false;
    for (unsigned i = 0; allocator->parameters[i]; i++) {
        LLVMValueRef argument = LLVMGetOperand(call, i);
        if (allocator->parameters[i] == 'p' ? !is_pointer(argument) : !is_integer(argument))
            return false;
    }
    return true;
}

/* The allocator that the instruction calls, or may call through a pointer; or null. */
static const struct allocator *allocator_of(LLVMValueRef call)
{
    if ((!LLVMIsACallInst(call) && !LLVMIsAInvokeInst(call)) ||
        LLVMIsAInlineAsm(LLVMGetCalledValue(call)))
        return NULL;
    LLVMValueRef callee = callee_of(call);
    if (callee && !LLVMIsDeclaration(callee))
        return NULL;
    for (const struct allocator *at = allocators; at < allocators + CM_COUNT(allocators); at++)
        if ((!callee || strcmp(symbol_of(callee), at->name) == 0) && has_shape(call, at))
            return at;
    return NULL;
}

static void hook_call(const struct hooker *hooker, LLVMValueRef call)
{
    LLVMBuilderRef builder = hooker->builder;
    size_t offset = (size_t)(allocator_of(call) - allocators) * sizeof(void *);
    LLVMValueRef callee = LLVMGetCalledValue(call);
    LLVMTypeRef type = LLVMTypeOf(callee);
    LLVMBasicBlockRef before = LLVMGetInstructionParent(call);
    position_before(hooker, call);
    LLVMValueRef hooks = load_hooks(hooker);
    LLVMBasicBlockRef hooked = LLVMGetInstructionParent(enter_if_set(hooker, hooks, call));
    LLVMValueRef hook = load_hook(hooker, hooks, offset, type);
    if (!callee_of(call)) {
        LLVMValueRef replaced =
            load_hook(hooker, hooks, offsetof(struct cm_hooks, replaced) + offset, type);
        hook = LLVMBuildSelect(builder, LLVMBuildICmp(builder, LLVMIntEQ, callee, replaced, ""),
                               hook, callee, "");
    }
    position_before(hooker, call);
    LLVMValueRef chosen = LLVMBuildPhi(builder, type, "");
    LLVMAddIncoming(chosen, (LLVMValueRef[]){callee, hook}, (LLVMBasicBlockRef[]){before, hooked},
                    2);
    LLVMSetOperand(call, LLVMGetNumOperands(call) - 1, chosen);
}

/* ---- Locals ---- */

static bool is_passed_on(LLVMValueRef address)
{
    EACH_USE (use, address) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsAStoreInst(user) ? LLVMGetOperand(user, 0) == address
            : LLVMIsACallInst(user) || LLVMIsAInvokeInst(user)
                ? !LLVMIsAIntrinsicInst(user)
                : base_of(user) != user && is_passed_on(user))
            return true;
    }
    return false;
}

/* The local that comes into being just before the instruction's successor, or null. Locals whose
 * lifetimes are marked may share their room. */
static LLVMValueRef local_begun_by(LLVMValueRef instruction, const struct pointer_table *marked)
{
    if (LLVMIsAAllocaInst(instruction))
        return table_get(marked, instruction) ? NULL : instruction;
    if (!calls(instruction, "llvm.lifetime.start"))
        return NULL;
    return LLVMIsAAllocaInst(
        base_of(LLVMGetOperand(instruction, LLVMGetNumArgOperands(instruction) - 1)));
}

static LLVMValueRef build_size(const struct hooker *hooker, LLVMValueRef local)
{
    LLVMValueRef size = LLVMSizeOf(LLVMGetAllocatedType(local));
    LLVMValueRef count =
        LLVMBuildIntCast2(hooker->builder, LLVMGetOperand(local, 0), LLVMTypeOf(size), false, "");
    return LLVMBuildMul(hooker->builder, count, size, "");
}

static void note_local(const struct hooker *hooker, LLVMValueRef local, LLVMValueRef anchor)
{
    LLVMBuilderRef builder = hooker->builder;
    LLVMTypeRef types[] = {LLVMPointerType(LLVMInt8TypeInContext(hooker->context), 0),
                           LLVMInt64TypeInContext(hooker->context)};
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(hooker->context), types, 2, false);
    position_before(hooker, anchor);
    LLVMValueRef hooks = load_hooks(hooker), end = enter_if_set(hooker, hooks, anchor);
    LLVMValueRef hook =
        load_hook(hooker, hooks, offsetof(struct cm_hooks, note_local), LLVMPointerType(type, 0));
    enter_if_set(hooker, hook, end);
    LLVMValueRef arguments[] = {LLVMBuildPointerCast(builder, local, types[0], ""),
                                build_size(hooker, local)};
    mark_as_ours(LLVMBuildCall2(builder, type, hook, arguments, 2, ""), false);
}

/* ---- The whole ---- */

struct pending_hook {
    LLVMValueRef anchor;
    LLVMValueRef local; /* null if the anchor is a call of an allocator */
};

static struct pointer_table find_marked_locals(LLVMValueRef code)
{
    struct pointer_table marked = {0};
    EACH_BLOCK (block, code)
        EACH_INSTRUCTION (instruction, block)
            if (!LLVMIsAAllocaInst(instruction) && local_begun_by(instruction, &marked))
                table_add(&marked, local_begun_by(instruction, &marked));
    return marked;
}

/* A stack slot is of a fixed size only in the entry block, so that is split after the last. */
static LLVMValueRef place_after(LLVMValueRef instruction)
{
    do
        instruction = LLVMGetNextInstruction(instruction);
    while (LLVMIsAAllocaInst(instruction));
    return instruction;
}

void emit_hooks(const struct pass_function *function, LLVMValueRef record)
{
    struct hooker hooker = {function->unit->builder, function->unit->context, record};
    struct pointer_table marked = find_marked_locals(function->code);
    struct pending_hook *pending = NULL;
    size_t count = 0;
    EACH_BLOCK (block, function->code) {
        EACH_INSTRUCTION (instruction, block) {
            LLVMValueRef local = local_begun_by(instruction, &marked);
            if (local && is_passed_on(local))
                CM_APPEND(pending, count, (struct pending_hook){place_after(instruction), local});
            else if (allocator_of(instruction))
                CM_APPEND(pending, count, (struct pending_hook){instruction, NULL});
        }
    }
    /* Backwards, so that each split moves only the instructions up to the next. */
    while (count-- > 0) {
        if (pending[count].local)
            note_local(&hooker, pending[count].local, pending[count].anchor);
        else
            hook_call(&hooker, pending[count].anchor);
    }
    cm_release(pending);
    table_release(&marked);
}
