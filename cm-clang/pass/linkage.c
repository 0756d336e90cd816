#include "cm-clang/pass/linkage.h"

#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"

#include <string.h>

enum { NEEDS_INLINING = 1, NEEDS_ONE_COPY = 2 };

/* Assembly that defines a label or a macro cannot be there twice, and one with an operand that must
 * be a constant may get it only from a caller. */
static unsigned needs_of_assembly(LLVMValueRef assembly)
{
    /* It prints as: asm "text", "constraints". */
    char *printed = LLVMPrintValueToString(assembly);
    char *text = strchr(printed, '"'), *constraints = strstr(text, "\", \"");
    bool defines = memchr(text, ':', constraints - text) || strstr(text, ".macro");
    unsigned needs = defines ? NEEDS_INLINING | NEEDS_ONE_COPY : 0;
    for (char *at = constraints + 3; *at; at += strcspn(at, ",")) {
        at++;
        size_t size = strcspn(at, ",\"");
        if (size > 0 && strspn(at, "insIJKLMNOeZX") >= size)
            needs |= NEEDS_INLINING;
    }
    LLVMDisposeMessage(printed);
    return needs;
}

static unsigned needs_of(LLVMValueRef instruction)
{
    if (!LLVMIsACallInst(instruction) && !LLVMIsAInvokeInst(instruction) &&
        !LLVMIsACallBrInst(instruction))
        return 0;
    if (LLVMIsAInlineAsm(LLVMGetCalledValue(instruction)))
        return needs_of_assembly(LLVMGetCalledValue(instruction));
    LLVMValueRef callee = callee_of(instruction);
    bool is_demanding = callee && (calls(instruction, "llvm.is.constant.") ||
                                   has_attribute(callee, "dontcall-error") ||
                                   has_attribute(callee, "dontcall-warn"));
    return is_demanding ? NEEDS_INLINING : 0;
}

/* Adds the function and those that it may vanish into, and if `with_last` the one that remains. */
static void add_with_callers(struct pointer_table *set, LLVMValueRef function, bool with_last)
{
    bool remains = !is_discardable(function) || has_attribute(function, "noinline");
    if ((remains && !with_last) || !table_add(set, function) || remains)
        return;
    EACH_USE (use, function)
        if (callee_of(LLVMGetUser(use)) == function)
            add_with_callers(set,
                             LLVMGetBasicBlockParent(LLVMGetInstructionParent(LLVMGetUser(use))),
                             with_last);
}

static unsigned needs_of_function(LLVMValueRef function)
{
    unsigned needs = 0;
    EACH_BLOCK (block, function)
        EACH_INSTRUCTION (instruction, block)
            needs |= needs_of(instruction);
    return needs;
}

bool needs_constants(LLVMValueRef function)
{
    return needs_of_function(function) & NEEDS_INLINING;
}

struct restrictions find_restrictions(LLVMModuleRef module)
{
    struct restrictions found = {0};
    EACH_FUNCTION (function, module) {
        unsigned needs = needs_of_function(function);
        if (needs & NEEDS_INLINING)
            add_with_callers(&found.inline_only, function, false);
        if (needs & NEEDS_ONE_COPY)
            add_with_callers(&found.single, function, true);
    }
    return found;
}

/* ---- References that only spare copies make ---- */

struct need {
    struct pointer_table set;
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
static struct pointer_table find_needed(LLVMModuleRef module)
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

static bool is_spare(const struct pointer_table *needed, LLVMValueRef global)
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
    struct pointer_table needed = find_needed(module);
    EACH_FUNCTION (function, module)
        if (is_spare(&needed, function) && !LLVMGetIntrinsicID(function) &&
            !is_library_function(function))
            LLVMSetLinkage(function, LLVMExternalWeakLinkage);
    EACH_VARIABLE (variable, module)
        if (is_spare(&needed, variable))
            LLVMSetLinkage(variable, LLVMExternalWeakLinkage);
    table_release(&needed);
}
