#include "cm-clang/pass/origins.h"

#include "rt/common/memory.h"
#include "rt/contract.h"

#include <string.h>

/* Each round follows pointers one step further against the order of the code. */
enum { MOST_ROUNDS = 4 };

LLVMTypeRef struct_indexed_by(LLVMValueRef address)
{
    if (opcode_of(address) != LLVMGetElementPtr || LLVMGetNumOperands(address) < 3)
        return NULL;
    LLVMTypeRef type = LLVMGetGEPSourceElementType(address);
    return LLVMGetTypeKind(type) == LLVMStructTypeKind ? type : NULL;
}

LLVMValueRef behind_local(LLVMValueRef value)
{
    if (!LLVMIsALoadInst(value) || !LLVMIsAAllocaInst(LLVMGetOperand(value, 0)))
        return value;
    LLVMValueRef local = LLVMGetOperand(value, 0), stored = NULL;
    EACH_USE (use, local) {
        if (!LLVMIsAStoreInst(LLVMGetUser(use)))
            continue;
        if (stored)
            return value;
        stored = LLVMGetOperand(LLVMGetUser(use), 0);
    }
    return stored ? stored : value;
}

/* What a local holds is filed under the address after its own. */
static const void *content_of(LLVMValueRef local)
{
    return (const char *)local + 1;
}

static struct origin look_up(const struct origins *origins, const void *key)
{
    const struct origin *known = table_get(&origins->table, key);
    return known ? *known : (struct origin){0};
}

struct origin origin_of(const struct origins *origins, LLVMValueRef value)
{
    return look_up(origins, value);
}

/* Returns whether it has learnt anything. */
static bool widen(struct origins *origins, const void *key, struct origin more)
{
    struct origin old = look_up(origins, key);
    struct origin wider = {old.itself | more.itself, old.inside | more.inside, old.part | more.part,
                           old.moved | more.moved, old.calls | more.calls};
    if (memcmp(&old, &wider, sizeof old) == 0)
        return false;
    struct origin *known = table_get(&origins->table, key);
    if (!known) {
        CM_APPEND(origins->all, origins->count, known = CM_NEW(struct origin, 1));
        table_put(&origins->table, key, known);
    }
    *known = wider;
    return true;
}

static struct origin origin_of_address(const struct origins *origins, LLVMValueRef address)
{
    struct origin base = origin_of(origins, LLVMGetOperand(address, 0));
    if (struct_indexed_by(address))
        return (struct origin){0, base.itself | base.inside, base.part, 0, base.calls};
    base.moved = base.itself;
    return base;
}

static struct origin origin_of_load(const struct origins *origins, LLVMValueRef address)
{
    if (LLVMIsAAllocaInst(address))
        return look_up(origins, content_of(address));
    struct origin holder = origin_of(origins, address);
    return (struct origin){.part = holder.itself | holder.inside | holder.part};
}

/* As in `return init(allocate())`, a call may hand back its first argument. */
static struct origin origin_of_call(struct origins *origins, LLVMValueRef call)
{
    unsigned number = 0;
    while (number < origins->call_count && origins->calls[number] != call)
        number++;
    if (number == MOST_TRACED_CALLS)
        return (struct origin){0};
    origins->calls[number] = call;
    origins->call_count += number == origins->call_count;
    uint64_t given =
        LLVMGetNumArgOperands(call) ? origin_of(origins, LLVMGetOperand(call, 0)).calls : 0;
    return (struct origin){.calls = UINT64_C(1) << number | given};
}

static bool follow(struct origins *origins, LLVMValueRef instruction)
{
    LLVMOpcode opcode = opcode_of(instruction);
    bool has_learnt = false;
    if (opcode == LLVMStore && LLVMIsAAllocaInst(LLVMGetOperand(instruction, 1)))
        return widen(origins, content_of(LLVMGetOperand(instruction, 1)),
                     origin_of(origins, LLVMGetOperand(instruction, 0)));
    if (!is_pointer(instruction) && opcode != LLVMPtrToInt)
        return false;
    if (opcode == LLVMGetElementPtr)
        return widen(origins, instruction, origin_of_address(origins, instruction));
    if (opcode == LLVMLoad)
        return widen(origins, instruction, origin_of_load(origins, LLVMGetOperand(instruction, 0)));
    if (opcode == LLVMCall || opcode == LLVMInvoke)
        return widen(origins, instruction, origin_of_call(origins, instruction));
    for (int i = 0; opcode != LLVMAlloca && i < LLVMGetNumOperands(instruction); i++)
        has_learnt |=
            widen(origins, instruction, origin_of(origins, LLVMGetOperand(instruction, i)));
    return has_learnt;
}

struct origins find_origins(LLVMValueRef function)
{
    struct origins origins = {0};
    for (unsigned i = 0; i < LLVMCountParams(function) && i < CM_RESULT_ARGUMENT; i++)
        if (is_pointer(LLVMGetParam(function, i)))
            widen(&origins, LLVMGetParam(function, i), (struct origin){.itself = 1U << i});
    bool has_learnt = true;
    for (int round = 0; round < MOST_ROUNDS && has_learnt; round++) {
        has_learnt = false;
        EACH_BLOCK (block, function)
            EACH_INSTRUCTION (instruction, block)
                has_learnt |= follow(&origins, instruction);
    }
    return origins;
}

void release_origins(struct origins *origins)
{
    for (size_t i = 0; i < origins->count; i++)
        cm_release(origins->all[i]);
    cm_release(origins->all);
    table_release(&origins->table);
}
