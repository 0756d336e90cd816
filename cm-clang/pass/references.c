/* What a function refers to: the functions it may call, the strings it compares with, and the
 * variables it writes. */
#include "cm-clang/pass/function.h"
#include "rt/common/memory.h"

#include <llvm-c/Comdat.h>
#include <string.h>

struct function_list {
    LLVMValueRef *items;
    size_t count;
};

static void collect_functions(LLVMValueRef constant, struct pointer_table *seen,
                              struct function_list *list)
{
    if (!LLVMIsAConstant(constant) || LLVMIsABlockAddress(constant) ||
        (!LLVMIsAFunction(constant) && LLVMGetNumOperands(constant) == 0) ||
        !table_add(seen, constant))
        return;
    if (!LLVMIsAFunction(constant))
        for (int i = 0; i < LLVMGetNumOperands(constant); i++)
            collect_functions(LLVMGetOperand(constant, i), seen, list);
    else if (!LLVMGetIntrinsicID(constant))
        CM_APPEND(list->items, list->count, constant);
}

/* The functions that a constant leads to, through the initial values of variables too. */
static const struct function_list *functions_behind(struct unit *unit, LLVMValueRef constant)
{
    struct function_list *list = table_get(&unit->functions_behind, constant);
    if (!list) {
        struct pointer_table seen = {0};
        list = CM_NEW(struct function_list, 1);
        collect_functions(constant, &seen, list);
        table_release(&seen);
        table_put(&unit->functions_behind, constant, list);
    }
    return list;
}

static void add_call(struct pass_function *function, LLVMValueRef instruction, LLVMValueRef callee)
{
    uintptr_t offset = (uintptr_t)table_get(&function->callee_offsets, callee);
    if (!offset) {
        offset = function->callees.size + 1;
        table_put(&function->callee_offsets, callee, (void *)offset);
        cm_text_add(&function->callees, symbol_of(callee), strlen(symbol_of(callee)) + 1);
    }
    struct site *site = add_site(function, CM_SITE_CALL, instruction);
    site->facts.callee = offset - 1;
    site->facts.flags = callee_of(instruction) == callee ? 0 : CM_SITE_MENTION;
}

static void add_calls(struct pass_function *function, LLVMValueRef instruction)
{
    for (int i = 0; i < LLVMGetNumOperands(instruction); i++) {
        LLVMValueRef operand = LLVMGetOperand(instruction, i);
        if (!operand || !LLVMIsAConstant(operand) || LLVMIsAConstantInt(operand))
            continue;
        const struct function_list *list = functions_behind(function->unit, base_of(operand));
        for (size_t j = 0; j < list->count; j++)
            add_call(function, instruction, list->items[j]);
    }
}

static bool compares_strings(LLVMValueRef callee)
{
    static const char *const names[] = {
        "strcmp",  "strncmp", "strcasecmp", "strncasecmp", "strcoll", "strverscmp",
        "memcmp",  "bcmp",    "strcasestr", "strstr",      "memmem",  "strspn",
        "strcspn", "strpbrk", "strchr",     "strrchr",     "memchr"};
    for (size_t i = 0; i < CM_COUNT(names); i++)
        if (strcmp(name_of(callee), names[i]) == 0)
            return true;
    return false;
}

static void add_literal(struct pass_function *function, const char *literal)
{
    const struct cm_text *known = &function->literals;
    for (size_t at = 0; at < known->size; at += strlen(known->bytes + at) + 1)
        if (strcmp(known->bytes + at, literal) == 0)
            return;
    cm_text_add(&function->literals, literal, strlen(literal) + 1);
    function->facts.literal_count++;
}

/* Adds the string that the pointer leads to, or all those of the table that it is loaded from. */
static void add_literals(struct pass_function *function, LLVMValueRef value, bool is_content)
{
    const char *literal = string_at(value);
    if (literal) {
        add_literal(function, literal);
    } else if (LLVMIsALoadInst(value)) {
        LLVMValueRef table = LLVMIsAGlobalVariable(base_of(LLVMGetOperand(value, 0)));
        if (table && LLVMGetInitializer(table))
            add_literals(function, LLVMGetInitializer(table), true);
    } else if (is_content && (LLVMIsAConstantArray(value) || LLVMIsAConstantStruct(value))) {
        for (int i = 0; i < LLVMGetNumOperands(value); i++)
            add_literals(function, LLVMGetOperand(value, i), true);
    }
}

/* The pointer through which the instruction writes, or null. */
static LLVMValueRef written_by(LLVMValueRef instruction)
{
    static const char *const writers[] = {"memset", "memcpy", "memmove"};
    if (LLVMIsAStoreInst(instruction))
        return LLVMGetOperand(instruction, 1);
    if (LLVMIsAAtomicRMWInst(instruction) || LLVMIsAAtomicCmpXchgInst(instruction) ||
        LLVMIsAMemIntrinsic(instruction))
        return LLVMGetOperand(instruction, 0);
    for (size_t i = 0; i < CM_COUNT(writers); i++)
        if (calls(instruction, writers[i]) && LLVMGetNumArgOperands(instruction) == 3)
            return LLVMGetOperand(instruction, 0);
    return NULL;
}

/* Whether the variable is sure to have one address, which another section may hold. */
static bool is_plain_variable(LLVMValueRef variable)
{
    return !LLVMIsThreadLocal(variable) && !LLVMIsGlobalConstant(variable) &&
           LLVMGetLinkage(variable) != LLVMExternalWeakLinkage &&
           !(is_local(variable) && LLVMGetComdat(variable)) &&
           LLVMGetPointerAddressSpace(LLVMTypeOf(variable)) == 0 &&
           !cm_starts_with(name_of(variable), "__llvm") && size_of_variable(variable) > 0;
}

static void add_state(struct pass_function *function, LLVMValueRef pointer)
{
    LLVMValueRef variable = LLVMIsAGlobalVariable(base_of(pointer));
    if (!variable || !is_plain_variable(variable))
        return;
    for (uint32_t i = 0; i < function->facts.state_count; i++)
        if (function->state[i] == variable)
            return;
    CM_APPEND(function->state, function->facts.state_count, variable);
}

void add_references(struct pass_function *function, LLVMValueRef instruction)
{
    if (is_sanitizer_code(instruction))
        return;
    add_calls(function, instruction);
    LLVMValueRef callee = callee_of(instruction), written = written_by(instruction);
    if (callee && compares_strings(callee))
        for (unsigned i = 0; i < LLVMGetNumArgOperands(instruction); i++)
            add_literals(function, LLVMGetOperand(instruction, i), false);
    if (written)
        add_state(function, written);
}
