/* Marks the sites that only check what the function was given. A program that stops at one refuses
 * its arguments, while one that stops on a value that it has computed has gone wrong itself. */
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/origins.h"

struct givens {
    struct pointer_table values;
    struct pointer_table set_locals, spoilt_locals;
    bool has_written; /* so memory no longer holds only what the caller put there */
};

static bool is_given(const struct givens *givens, LLVMValueRef value)
{
    return !value || !LLVMIsAInstruction(value) || table_get(&givens->values, value);
}

static bool are_operands_given(const struct givens *givens, LLVMValueRef instruction)
{
    for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
        if (!is_given(givens, LLVMGetOperand(instruction, i)))
            return false;
    return true;
}

static bool is_copy(LLVMValueRef value)
{
    while (LLVMIsACastInst(value))
        value = LLVMGetOperand(value, 0);
    return !LLVMIsAInstruction(value) || LLVMIsALoadInst(value) || is_pointer(value);
}

/* The fields of a struct parameter arrive one by one. */
static void note_store(struct givens *givens, LLVMValueRef value, LLVMValueRef address)
{
    LLVMValueRef local = LLVMIsAAllocaInst(base_of(address));
    givens->has_written |= !local;
    if (local && !LLVMIsAArgument(value) &&
        (!table_add(&givens->set_locals, local) || !is_given(givens, value) || !is_copy(value)))
        table_add(&givens->spoilt_locals, local);
    if (local)
        table_add(&givens->set_locals, local);
}

static bool loads_given(const struct givens *givens, LLVMValueRef address)
{
    LLVMValueRef local = LLVMIsAAllocaInst(base_of(address));
    if (!local)
        return !givens->has_written;
    return table_get(&givens->set_locals, local) && !table_get(&givens->spoilt_locals, local);
}

/* An index is checked against a count that may well have been computed. */
static bool is_integer_parameter(LLVMValueRef value)
{
    return value && is_integer(value) && LLVMIsAArgument(behind_local(without_extensions(value)));
}

static bool is_site_given(const struct givens *givens, const struct site *site)
{
    if (site->facts.kind == CM_SITE_CALL)
        return are_operands_given(givens, site->anchor);
    return (is_given(givens, site->left) && is_given(givens, site->right)) ||
           is_integer_parameter(site->left) || is_integer_parameter(site->right);
}

void mark_checks_of_arguments(struct pass_function *function)
{
    struct givens givens = {0};
    for (size_t i = 0; i < function->block_count; i++) {
        struct block *block = &function->blocks[i];
        EACH_INSTRUCTION (instruction, block->code) {
            if (LLVMIsAStoreInst(instruction))
                note_store(&givens, LLVMGetOperand(instruction, 0), LLVMGetOperand(instruction, 1));
            else if (are_operands_given(&givens, instruction) &&
                     (!LLVMIsALoadInst(instruction) ||
                      loads_given(&givens, LLVMGetOperand(instruction, 0))))
                table_add(&givens.values, instruction);
        }
        for (size_t j = 0; j < block->site_count; j++)
            if (is_site_given(&givens, &block->sites[j]))
                block->sites[j].facts.flags |= CM_SITE_ON_ARGUMENTS;
    }
    table_release(&givens.values);
    table_release(&givens.set_locals);
    table_release(&givens.spoilt_locals);
}
