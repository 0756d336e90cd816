/* Small questions about LLVM values, and a table keyed by them. */
#ifndef CM_PASS_IR_H
#define CM_PASS_IR_H

#include <llvm-c/Core.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EACH_FUNCTION(name, module)                                                                \
    for (LLVMValueRef name = LLVMGetFirstFunction(module); name; (name) = LLVMGetNextFunction(name))
#define EACH_VARIABLE(name, module)                                                                \
    for (LLVMValueRef name = LLVMGetFirstGlobal(module); name; (name) = LLVMGetNextGlobal(name))
#define EACH_BLOCK(name, function)                                                                 \
    for (LLVMBasicBlockRef name = LLVMGetFirstBasicBlock(function); name;                          \
         (name) = LLVMGetNextBasicBlock(name))
#define EACH_INSTRUCTION(name, block)                                                              \
    for (LLVMValueRef name = LLVMGetFirstInstruction(block); name;                                 \
         (name) = LLVMGetNextInstruction(name))
#define EACH_USE(name, value)                                                                      \
    for (LLVMUseRef name = LLVMGetFirstUse(value); name; (name) = LLVMGetNextUse(name))

const char *name_of(LLVMValueRef value);
/* The name that the linker sees. */
const char *symbol_of(LLVMValueRef global);
/* Whether the name is `stem`, but for the number that makes it unique. */
bool is_named(LLVMValueRef value, const char *stem);
bool is_block_named(LLVMBasicBlockRef block, const char *stem);
/* `names` ends in a null pointer. */
bool is_block_among(LLVMBasicBlockRef block, const char *const *names);

/* Of an instruction or a constant expression; 0 for other values. */
LLVMOpcode opcode_of(LLVMValueRef value);
bool is_conditional_branch(LLVMValueRef instruction);
/* The constant that leads to a successor of a switch; successor 0 is the default. */
LLVMValueRef case_value(LLVMValueRef instruction, unsigned successor);
/* Whether a sanitizer's check, not the source, is the reason for the instruction. */
bool is_sanitizer_code(LLVMValueRef instruction);
/* The function that a call or invoke names, or null. */
LLVMValueRef callee_of(LLVMValueRef value);
/* Whether the value is a call of a function whose name starts so. */
bool calls(LLVMValueRef value, const char *prefix);

/* The bits of a scalar integer, pointer or floating-point value; 0 for other types. */
unsigned width_of(LLVMValueRef value);
bool is_integer(LLVMValueRef value);
bool is_pointer(LLVMValueRef value);
bool is_floating(LLVMValueRef value);
/* Whether the value is an integer constant of at most 64 bits; if so, gives it sign-extended. */
bool get_constant(LLVMValueRef value, int64_t *number);
bool is_constant(LLVMValueRef value, int64_t number);

/* The one instruction that uses the value, or null. */
LLVMValueRef sole_user(LLVMValueRef value);
LLVMValueRef without_extensions(LLVMValueRef value);
/* The object that a pointer points into, as far as casts, offsets and aliases show. */
LLVMValueRef base_of(LLVMValueRef pointer);
/* The text of a constant string that the pointer leads to, or null. */
const char *string_at(LLVMValueRef pointer);

/* In bytes; 0 if its type is incomplete. */
uint64_t size_of_variable(LLVMValueRef variable);

bool has_attribute(LLVMValueRef function, const char *name);
/* The kind of an attribute, or 0 if this LLVM has none of that name. */
unsigned attribute_kind(const char *name);

/* Whether the compiler may drop the definition when nothing in its module uses it. */
bool is_discardable(LLVMValueRef global);
bool is_local(LLVMValueRef global);

/* From pointers to non-null pointers. Start from {0}. */
struct pointer_table {
    struct table_entry *entries;
    size_t count, capacity;
};

void *table_get(const struct pointer_table *table, const void *key);
void table_put(struct pointer_table *table, const void *key, void *value);
/* Uses the table as a set; returns false if the key was in it already. */
bool table_add(struct pointer_table *table, void *key);
void table_release(struct pointer_table *table);

#endif
