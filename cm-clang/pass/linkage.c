#include "cm-clang/pass/linkage.h"

#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "rt/base/memory.h"

#include <string.h>

/* Assembly that defines a label cannot be there twice, and one with an operand that must be a
 * constant may get it only from a caller. */
static bool is_fragile_assembly(LLVMValueRef assembly)
{
    /* It prints as: asm "text", "constraints". */
    char *printed = LLVMPrintValueToString(assembly);
    char *text = strchr(printed, '"'), *constraints = strstr(text, "\", \"");
    bool is_fragile = memchr(text, ':', constraints - text) != NULL;
    for (char *at = constraints + 3; *at && !is_fragile; at += strcspn(at, ",")) {
        at++;
        size_t size = strcspn(at, ",\"");
        is_fragile = size > 0 && strspn(at, "insIJKLMNOeZX") >= size;
    }
    LLVMDisposeMessage(printed);
    return is_fragile;
}

static bool needs_inlining(LLVMValueRef instruction)
{
    if (!LLVMIsACallInst(instruction) && !LLVMIsAInvokeInst(instruction) &&
        !LLVMIsACallBrInst(instruction))
        return false;
    if (LLVMIsAInlineAsm(LLVMGetCalledValue(instruction)))
        return is_fragile_assembly(LLVMGetCalledValue(instruction));
    LLVMValueRef callee = callee_of(instruction);
    return callee &&
           (calls(instruction, "llvm.is.constant.") || has_attribute(callee, "dontcall-error") ||
            has_attribute(callee, "dontcall-warn"));
}

/* A caller that is itself inlined may be what passes the constants on. */
static void add_with_callers(struct table *set, LLVMValueRef function)
{
    if (!is_discardable(function) || has_attribute(function, "noinline") ||
        !table_add(set, function))
        return;
    EACH_USE (use, function)
        if (callee_of(LLVMGetUser(use)) == function)
            add_with_callers(set,
                             LLVMGetBasicBlockParent(LLVMGetInstructionParent(LLVMGetUser(use))));
}

struct table find_inline_only(LLVMModuleRef module)
{
    struct table set = {0};
    EACH_FUNCTION (function, module)
        EACH_BLOCK (block, function)
            EACH_INSTRUCTION (instruction, block)
                if (needs_inlining(instruction))
                    add_with_callers(&set, function);
    return set;
}

/* ---- References that only spare copies make ---- */

struct need {
    struct table set;
    LLVMValueRef *pending;
    size_t pending_count;
};

static void need_constant(struct need *need, LLVMValueRef value)
{
    if (value && LLVMIsAConstant(value) && !LLVMIsAConstantInt(value) && !is_record(value) &&
        table_add(&need->set, value))
        CM_APPEND(need->pending, need->pending_count, value);
}

static void need_operands(struct need *need, LLVMValueRef user)
{
    for (int i = 0; i < LLVMGetNumOperands(user); i++)
        need_constant(need, LLVMGetOperand(user, i));
}

static void need_if_exported(struct need *need, LLVMValueRef global)
{
    if (!LLVMIsDeclaration(global) && !is_discardable(global))
        need_constant(need, global);
}

/* The set of what the module would refer to if it had no records. */
static struct table find_needed(LLVMModuleRef module)
{
    struct need need = {0};
    EACH_FUNCTION (function, module)
        need_if_exported(&need, function);
    EACH_VARIABLE (variable, module)
        need_if_exported(&need, variable);
    for (LLVMValueRef at = LLVMGetFirstGlobalAlias(module); at; at = LLVMGetNextGlobalAlias(at))
        need_constant(&need, at);
    for (LLVMValueRef at = LLVMGetFirstGlobalIFunc(module); at; at = LLVMGetNextGlobalIFunc(at))
        need_constant(&need, at);
    while (need.pending_count > 0) {
        LLVMValueRef value = need.pending[--need.pending_count];
        need_operands(&need, value);
        if (LLVMIsAFunction(value))
            EACH_BLOCK (block, value)
                EACH_INSTRUCTION (instruction, block)
                    need_operands(&need, instruction);
    }
    cm_release(need.pending);
    return need.set;
}

static bool is_spare(const struct table *needed, LLVMValueRef global)
{
    return LLVMIsDeclaration(global) && LLVMGetFirstUse(global) && !table_get(needed, global);
}

static bool has_records(LLVMModuleRef module)
{
    EACH_VARIABLE (variable, module)
        if (is_record(variable))
            return true;
    return false;
}

/* After `static void f(int debug) { if (debug) dump(); }` is inlined as f(0), a program links
 * without `dump`. It still does if the spare copy's reference is weak. */
void weaken_spare_references(LLVMModuleRef module)
{
    if (!has_records(module))
        return;
    struct table needed = find_needed(module);
    EACH_FUNCTION (function, module)
        if (is_spare(&needed, function) && !LLVMGetIntrinsicID(function) &&
            !is_library_function(function))
            LLVMSetLinkage(function, LLVMExternalWeakLinkage);
    EACH_VARIABLE (variable, module)
        if (is_spare(&needed, variable))
            LLVMSetLinkage(variable, LLVMExternalWeakLinkage);
    table_release(&needed);
}
