#include "cm-clang/pass/ir.h"

#include "rt/common/memory.h"
#include "rt/common/text.h"

#include <llvm-c/Target.h>
#include <llvm/Config/llvm-config.h>
#include <string.h>

const char *name_of(LLVMValueRef value)
{
    size_t size;
    const char *name = LLVMGetValueName2(value, &size);
    return size ? name : "";
}

const char *symbol_of(LLVMValueRef global)
{
    const char *name = name_of(global);
    return name[0] == '\1' ? name + 1 : name;
}

bool is_named(LLVMValueRef value, const char *stem)
{
    const char *name = name_of(value);
    if (!cm_starts_with(name, stem))
        return false;
    name += strlen(stem);
    return name[strspn(name, "0123456789")] == '\0';
}

bool is_block_named(LLVMBasicBlockRef block, const char *stem)
{
    return is_named(LLVMBasicBlockAsValue(block), stem);
}

bool is_block_among(LLVMBasicBlockRef block, const char *const *names)
{
    while (*names && !is_block_named(block, *names))
        names++;
    return *names != NULL;
}

LLVMOpcode opcode_of(LLVMValueRef value)
{
    return LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value) : LLVMGetInstructionOpcode(value);
}

bool is_conditional_branch(LLVMValueRef instruction)
{
    return opcode_of(instruction) == LLVMBr && LLVMIsConditional(instruction);
}

LLVMValueRef case_value(LLVMValueRef instruction, unsigned successor)
{
#if LLVM_VERSION_MAJOR >= 22
    return LLVMGetSwitchCaseValue(instruction, successor);
#else
    return LLVMGetOperand(instruction, 2 * successor);
#endif
}

bool is_sanitizer_code(LLVMValueRef instruction)
{
    static const char kind[] = "nosanitize";
    LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(instruction));
    return LLVMGetMetadata(instruction, LLVMGetMDKindIDInContext(context, kind, sizeof kind - 1));
}

LLVMValueRef callee_of(LLVMValueRef value)
{
    if (!LLVMIsACallInst(value) && !LLVMIsAInvokeInst(value))
        return NULL;
    return LLVMIsAFunction(base_of(LLVMGetCalledValue(value)));
}

bool calls(LLVMValueRef value, const char *prefix)
{
    LLVMValueRef callee = callee_of(value);
    return callee && cm_starts_with(name_of(callee), prefix);
}

unsigned width_of(LLVMValueRef value)
{
    switch (LLVMGetTypeKind(LLVMTypeOf(value))) {
    case LLVMIntegerTypeKind:
        return LLVMGetIntTypeWidth(LLVMTypeOf(value));
    case LLVMHalfTypeKind:
    case LLVMBFloatTypeKind:
        return 16;
    case LLVMFloatTypeKind:
        return 32;
    case LLVMDoubleTypeKind:
    case LLVMPointerTypeKind:
        return 64;
    case LLVMX86_FP80TypeKind:
        return 80;
    case LLVMFP128TypeKind:
        return 128;
    default:
        return 0;
    }
}

bool is_integer(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMIntegerTypeKind;
}

bool is_pointer(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMPointerTypeKind;
}

bool is_floating(LLVMValueRef value)
{
    return width_of(value) && !is_integer(value) && !is_pointer(value);
}

bool get_constant(LLVMValueRef value, int64_t *number)
{
    if (!LLVMIsAConstantInt(value) || !is_integer(value) || width_of(value) > 64)
        return false;
    *number = LLVMConstIntGetSExtValue(value);
    return true;
}

bool is_constant(LLVMValueRef value, int64_t number)
{
    return is_integer(value) && value == LLVMConstInt(LLVMTypeOf(value), number, true);
}

LLVMValueRef sole_user(LLVMValueRef value)
{
    LLVMUseRef use = LLVMGetFirstUse(value);
    return use && !LLVMGetNextUse(use) ? LLVMGetUser(use) : NULL;
}

LLVMValueRef without_extensions(LLVMValueRef value)
{
    while (opcode_of(value) == LLVMZExt || opcode_of(value) == LLVMSExt)
        value = LLVMGetOperand(value, 0);
    return value;
}

LLVMValueRef base_of(LLVMValueRef pointer)
{
    while (opcode_of(pointer) == LLVMBitCast || opcode_of(pointer) == LLVMGetElementPtr ||
           LLVMIsAGlobalAlias(pointer))
        pointer = LLVMGetOperand(pointer, 0);
    return pointer;
}

const char *string_at(LLVMValueRef pointer)
{
    LLVMValueRef variable = LLVMIsAGlobalVariable(base_of(pointer));
    LLVMValueRef content = variable ? LLVMGetInitializer(variable) : NULL;
    if (!content || !LLVMIsAConstantDataArray(content) || !LLVMIsConstantString(content))
        return NULL;
    size_t size;
    const char *bytes = LLVMGetAsString(content, &size);
    return memchr(bytes, '\0', size) ? bytes : NULL;
}

uint64_t size_of_variable(LLVMValueRef variable)
{
    LLVMTypeRef type = LLVMGlobalGetValueType(variable);
    LLVMTargetDataRef layout = LLVMGetModuleDataLayout(LLVMGetGlobalParent(variable));
    return LLVMTypeIsSized(type) ? LLVMABISizeOfType(layout, type) : 0;
}

unsigned attribute_kind(const char *name)
{
    return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

bool has_attribute(LLVMValueRef function, const char *name)
{
    unsigned kind = attribute_kind(name);
    if (kind)
        return LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, kind);
    return LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, name, strlen(name));
}

bool is_local(LLVMValueRef global)
{
    LLVMLinkage linkage = LLVMGetLinkage(global);
    return linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage;
}

bool is_discardable(LLVMValueRef global)
{
    LLVMLinkage linkage = LLVMGetLinkage(global);
    return is_local(global) || linkage == LLVMLinkOnceAnyLinkage ||
           linkage == LLVMLinkOnceODRLinkage || linkage == LLVMAvailableExternallyLinkage;
}

struct table_entry {
    const void *key;
    void *value;
};

static struct table_entry *find_entry(const struct pointer_table *table, const void *key)
{
    size_t index = (uintptr_t)key * UINT64_C(0x9e3779b97f4a7c15) >> 32;
    for (;; index++) {
        struct table_entry *entry = &table->entries[index & (table->capacity - 1)];
        if (!entry->value || entry->key == key)
            return entry;
    }
}

static void grow(struct pointer_table *table)
{
    struct pointer_table old = *table;
    table->capacity = old.capacity ? 2 * old.capacity : 16;
    table->entries = CM_NEW(struct table_entry, table->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].value)
            *find_entry(table, old.entries[i].key) = old.entries[i];
    cm_release(old.entries);
}

void *table_get(const struct pointer_table *table, const void *key)
{
    return table->count ? find_entry(table, key)->value : NULL;
}

void table_put(struct pointer_table *table, const void *key, void *value)
{
    if (2 * table->count >= table->capacity)
        grow(table);
    struct table_entry *entry = find_entry(table, key);
    table->count += !entry->value;
    *entry = (struct table_entry){key, value};
}

bool table_add(struct pointer_table *table, void *key)
{
    if (table_get(table, key))
        return false;
    table_put(table, key, key);
    return true;
}

void table_release(struct pointer_table *table)
{
    cm_release(table->entries);
    *table = (struct pointer_table){0};
}
