#include "cm-clang/pass/intent.h"

#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"
#include "rt/program/operators.h"

#include <string.h>

static bool is_only_loaded(LLVMValueRef variable)
{
    EACH_USE (use, variable)
        if (!LLVMIsALoadInst(LLVMGetUser(use)))
            return false;
    return true;
}

bool get_fixed_real(LLVMValueRef value, double *real)
{
    LLVMBool is_inexact;
    LLVMValueRef variable =
        LLVMIsALoadInst(value) ? LLVMIsAGlobalVariable(LLVMGetOperand(value, 0)) : NULL;
    if (variable && !LLVMIsDeclaration(variable) &&
        (LLVMIsGlobalConstant(variable) || (is_local(variable) && is_only_loaded(variable))))
        value = LLVMGetInitializer(variable);
    if (!LLVMIsAConstantFP(value) || !is_floating(value))
        return false;
    *real = LLVMConstRealGetDouble(value, &is_inexact);
    return true;
}

static bool is_own_difference(LLVMValueRef value)
{
    if (opcode_of(value) != LLVMFSub)
        return false;
    LLVMValueRef left = LLVMGetOperand(value, 0), right = LLVMGetOperand(value, 1);
    return LLVMIsALoadInst(left) && LLVMIsALoadInst(right) &&
           LLVMGetOperand(left, 0) == LLVMGetOperand(right, 0);
}

/* No scale of a quantity is as large. */
static bool is_huge(LLVMValueRef value)
{
    double real, least = width_of(value) == 32 ? 0x1p96 : 0x1p960;
    return get_fixed_real(value, &real) && (real >= least || real <= -least);
}

bool is_deliberate(LLVMValueRef instruction, unsigned row)
{
    double real;
    unsigned fixed = 0;
    for (unsigned i = 0; i < cm_operators[row].arity; i++)
        fixed += get_fixed_real(LLVMGetOperand(instruction, i), &real);
    if (fixed == cm_operators[row].arity || is_own_difference(instruction))
        return true;
    if (row != CM_OPERATOR_MULTIPLY && row != CM_OPERATOR_DIVIDE)
        return false;
    LLVMValueRef left = LLVMGetOperand(instruction, 0), right = LLVMGetOperand(instruction, 1);
    if (row == CM_OPERATOR_MULTIPLY)
        return is_huge(left) || is_huge(right);
    return is_own_difference(right) || (get_fixed_real(right, &real) && real == 0);
}

bool is_accepted(const struct unit *unit, uint32_t file, uint32_t line)
{
    const struct source_file *source = &unit->files[file];
    for (size_t i = 0; i < source->accepted_count; i++)
        if (source->accepted_lines[i] == line)
            return true;
    return false;
}

static bool is_named_for_failure(LLVMValueRef function)
{
    static const char *const words[] = {"error", "_err", "err_", "fail", "warn", "raise"};
    for (size_t i = 0; i < CM_COUNT(words); i++)
        if (strcasestr(name_of(function), words[i]))
            return true;
    return false;
}

static bool is_loaded_from(LLVMValueRef value, const char *name)
{
    LLVMValueRef variable =
        LLVMIsALoadInst(value) ? LLVMIsAGlobalVariable(base_of(LLVMGetOperand(value, 0))) : NULL;
    return variable && (!name || strcmp(name_of(variable), name) == 0);
}

/* A handler gives nothing back, and is called only under a condition. */
static bool calls_handler(LLVMValueRef call)
{
    LLVMValueRef callee = callee_of(call);
    LLVMBasicBlockRef block = LLVMGetInstructionParent(call);
    bool has_message = false, has_data = false;
    if (LLVMGetFirstUse(call) || LLVMIsAUnreachableInst(LLVMGetNextInstruction(call)) ||
        block == LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(block)))
        return false;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMValueRef argument = LLVMGetOperand(call, i);
        if (is_loaded_from(argument, "stderr"))
            return true;
        bool is_message = is_pointer(argument) && string_at(argument);
        has_message |= is_message;
        has_data |= !is_message && !is_integer(argument);
    }
    if (!callee)
        return has_message || (!has_data && is_loaded_from(LLVMGetCalledValue(call), NULL));
    return !LLVMGetIntrinsicID(callee) &&
           (is_named_for_failure(callee) || (has_message && !is_library_function(callee)));
}

bool is_report(LLVMValueRef instruction)
{
    if (LLVMIsAStoreInst(instruction))
        return calls(LLVMGetOperand(instruction, 1), "__errno_location") &&
               (LLVMIsAConstantInt(LLVMGetOperand(instruction, 0)) &&
                !is_constant(LLVMGetOperand(instruction, 0), 0));
    return LLVMIsACallInst(instruction) && calls_handler(instruction);
}
