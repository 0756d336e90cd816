#include "cm-clang/pass/operations.h"

#include "cm-clang/pass/function.h"
#include "cm-clang/pass/intent.h"
#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"
#include "rt/program/operators.h"

#include <llvm-c/DebugInfo.h>
#include <llvm-c/Target.h>
#include <math.h>
#include <string.h>

/* The mark of an operation: its number, its row, and for an index the operand that it is. */
enum { ROW_SHIFT = 32, OPERAND_SHIFT = 40 };

static unsigned mark_kind(const struct unit *unit)
{
    static const char name[] = "cm.operation";
    return LLVMGetMDKindIDInContext(unit->context, name, sizeof name - 1);
}

/* ---- Finding them ---- */

static uint32_t row_of_call(LLVMValueRef callee)
{
    static const char *const prefixes[] = {"llvm.experimental.constrained.", "llvm."};
    const char *name = name_of(callee);
    for (size_t i = 0; i < CM_COUNT(prefixes); i++)
        if (cm_starts_with(name, prefixes[i])) {
            name += strlen(prefixes[i]);
            return cm_operator_find(name, strcspn(name, "."));
        }
    uint32_t row = LLVMIsDeclaration(callee) ? cm_operator_find(name, strlen(name)) : CM_NONE;
    return row > CM_OPERATOR_REPORT ? row : CM_NONE;
}

static uint32_t row_of(LLVMValueRef instruction)
{
    static const struct {
        LLVMOpcode opcode;
        const char *name;
    } names[] = {{LLVMFAdd, "fadd"},     {LLVMFSub, "fsub"},    {LLVMFMul, "fmul"},
                 {LLVMFDiv, "fdiv"},     {LLVMFRem, "frem"},    {LLVMFPTrunc, "fptrunc"},
                 {LLVMFPToSI, "fptosi"}, {LLVMFPToUI, "fptoui"}};
    for (size_t i = 0; i < CM_COUNT(names); i++)
        if (opcode_of(instruction) == names[i].opcode)
            return cm_operator_find(names[i].name, strlen(names[i].name));
    return LLVMIsACallInst(instruction) && callee_of(instruction)
               ? row_of_call(callee_of(instruction))
               : CM_NONE;
}

static bool has_fitting_types(LLVMValueRef instruction, uint32_t row)
{
    unsigned arity = cm_operators[row].arity;
    bool converts = row == CM_OPERATOR_TO_SIGNED || row == CM_OPERATOR_TO_UNSIGNED;
    if (LLVMIsACallInst(instruction) && LLVMGetNumArgOperands(instruction) < arity)
        return false;
    for (unsigned i = 0; i < arity; i++)
        if (!is_floating(LLVMGetOperand(instruction, i)) ||
            width_of(LLVMGetOperand(instruction, i)) < 32)
            return false;
    return converts ? is_integer(instruction) && width_of(instruction) <= 64
                    : is_floating(instruction) && width_of(instruction) >= 32;
}

/* A constant of everyday size rules out most of what arithmetic could do. */
static unsigned hazards_of(LLVMValueRef instruction, uint32_t row)
{
    const unsigned overflow = 1 << CM_HAZARD_OVERFLOW;
    double real;
    if (row > CM_OPERATOR_DIVIDE)
        return cm_operators[row].hazards;
    bool is_right = get_fixed_real(LLVMGetOperand(instruction, 1), &real);
    if ((!is_right && !get_fixed_real(LLVMGetOperand(instruction, 0), &real)) || real == 0 ||
        !(fabs(real) < 1e30))
        return cm_operators[row].hazards;
    if (row == CM_OPERATOR_DIVIDE && !is_right)
        return overflow | 1 << CM_HAZARD_ZERO_DIVISOR;
    if (row == CM_OPERATOR_DIVIDE)
        return fabs(real) < 1 ? overflow : 0;
    return row == CM_OPERATOR_MULTIPLY && fabs(real) > 1 ? overflow : 0;
}

static bool read_arithmetic(LLVMValueRef instruction, struct cm_operation *operation)
{
    uint32_t row = row_of(instruction);
    if (row == CM_NONE || !has_fitting_types(instruction, row) || is_deliberate(instruction, row))
        return false;
    *operation = (struct cm_operation){row, hazards_of(instruction, row),
                                       width_of(LLVMGetOperand(instruction, 0)),
                                       .result_width = width_of(instruction)};
    return operation->hazards != 0;
}

/* An address just past an array is no fault until it is used. */
static bool is_accessed(LLVMValueRef address)
{
    EACH_USE (use, address) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsALoadInst(user) ||
            (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 1) == address) ||
            ((LLVMIsAGetElementPtrInst(user) || LLVMIsABitCastInst(user)) && is_accessed(user)))
            return true;
    }
    return false;
}

/* Returns the operand that is the index, or 0. An array of one element may stand for more. */
static unsigned read_index(const struct unit *unit, LLVMValueRef address,
                           struct cm_operation *operation)
{
    unsigned last = LLVMIsAGetElementPtrInst(address) ? LLVMGetNumOperands(address) - 1 : 0;
    if (last < 1 || last > 2 || !is_pointer(address) ||
        width_of(LLVMGetOperand(address, last)) != 64 ||
        !table_get(&unit->float_dependents, LLVMGetOperand(address, last)) || !is_accessed(address))
        return 0;
    LLVMTypeRef type = LLVMGetGEPSourceElementType(address);
    if (last == 2 && (LLVMGetTypeKind(type) != LLVMArrayTypeKind || LLVMGetArrayLength(type) < 2))
        return 0;
    *operation = (struct cm_operation){
        last == 2 ? CM_OPERATOR_ARRAY_INDEX : CM_OPERATOR_POINTER_INDEX, 1 << CM_HAZARD_INDEX, 64,
        64,
        .length = last == 2 ? LLVMGetArrayLength(type)
                            : LLVMABISizeOfType(LLVMGetModuleDataLayout(unit->module), type)};
    return operation->length ? last : 0;
}

static void add_operation(struct unit *unit, LLVMValueRef instruction, bool has_floats,
                          struct cm_text *operations)
{
    struct cm_operation operation = {.row = CM_OPERATOR_REPORT};
    uint64_t operand = read_index(unit, instruction, &operation);
    if (!operand && !read_arithmetic(instruction, &operation)) {
        if ((!has_floats && !LLVMIsAStoreInst(instruction)) || !is_report(instruction))
            return;
        operation = (struct cm_operation){.row = CM_OPERATOR_REPORT};
    }
    operation.file = file_of(unit, instruction);
    operation.line = LLVMGetDebugLocLine(instruction);
    operation.column = LLVMGetDebugLocColumn(instruction);
    if (operation.hazards && is_accepted(unit, operation.file, operation.line))
        return;
    uint64_t mark = operations->size / sizeof operation | (uint64_t)operation.row << ROW_SHIFT |
                    operand << OPERAND_SHIFT;
    LLVMValueRef number = LLVMConstInt(LLVMInt64TypeInContext(unit->context), mark, false);
    LLVMSetMetadata(instruction, mark_kind(unit), LLVMMDNodeInContext(unit->context, &number, 1));
    cm_text_add(operations, &operation, sizeof operation);
}

void find_operations(struct unit *unit, LLVMValueRef function, struct cm_text *operations)
{
    bool has_floats = false;
    EACH_BLOCK (block, function)
        EACH_INSTRUCTION (instruction, block)
            has_floats |= is_floating(instruction);
    EACH_BLOCK (block, function)
        EACH_INSTRUCTION (instruction, block)
            if (LLVMGetDebugLocLine(instruction) && !is_sanitizer_code(instruction))
                add_operation(unit, instruction, has_floats, operations);
}

/* ---- The watched copy ---- */

struct watcher {
    const struct unit *unit;
    LLVMValueRef record, slots, operate;
    LLVMTypeRef type; /* of `operate` */
};

static LLVMValueRef slot_for(const struct watcher *watcher, unsigned slot, LLVMValueRef value)
{
    const struct unit *unit = watcher->unit;
    LLVMValueRef offset =
        LLVMConstInt(LLVMInt32TypeInContext(unit->context), (uint64_t)slot * CM_SLOT_SIZE, false);
    LLVMValueRef address = LLVMBuildGEP2(unit->builder, LLVMInt8TypeInContext(unit->context),
                                         watcher->slots, &offset, 1, "");
    return LLVMBuildPointerCast(unit->builder, address, LLVMPointerType(LLVMTypeOf(value), 0), "");
}

static LLVMValueRef put(const struct watcher *watcher, unsigned slot, LLVMValueRef value)
{
    return LLVMBuildStore(watcher->unit->builder, value, slot_for(watcher, slot, value));
}

/* Returns the result to go on with, if there is one. */
static LLVMValueRef build_report(const struct watcher *watcher, uint32_t number,
                                 LLVMValueRef result)
{
    LLVMBuilderRef builder = watcher->unit->builder;
    LLVMValueRef arguments[] = {
        watcher->record,
        LLVMConstInt(LLVMInt32TypeInContext(watcher->unit->context), number, false),
        watcher->slots};
    mark_as_ours(LLVMBuildCall2(builder, watcher->type, watcher->operate, arguments,
                                CM_COUNT(arguments), ""),
                 true);
    return result ? LLVMBuildLoad2(builder, LLVMTypeOf(result),
                                   slot_for(watcher, CM_RESULT_SLOT, result), "")
                  : NULL;
}

static void watch(const struct watcher *watcher, LLVMValueRef instruction, uint64_t mark)
{
    LLVMBuilderRef builder = watcher->unit->builder;
    unsigned row = (uint8_t)(mark >> ROW_SHIFT), operand = mark >> OPERAND_SHIFT;
    LLVMPositionBuilderBefore(builder, instruction);
    if (operand) {
        LLVMValueRef index = LLVMGetOperand(instruction, operand);
        put(watcher, 0, LLVMGetOperand(instruction, 0));
        put(watcher, CM_RESULT_SLOT, index);
        LLVMSetOperand(instruction, operand, build_report(watcher, (uint32_t)mark, index));
    } else if (row == CM_OPERATOR_REPORT) {
        build_report(watcher, (uint32_t)mark, NULL);
    } else if (!LLVMIsAReturnInst(LLVMGetNextInstruction(instruction)) ||
               !LLVMIsACallInst(instruction) || !LLVMIsTailCall(instruction)) {
        LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(instruction));
        for (unsigned i = 0; i < cm_operators[row].arity; i++)
            put(watcher, i, LLVMGetOperand(instruction, i));
        LLVMValueRef store = put(watcher, CM_RESULT_SLOT, instruction);
        LLVMReplaceAllUsesWith(instruction, build_report(watcher, (uint32_t)mark, instruction));
        LLVMSetOperand(store, 0, instruction);
    }
}

static struct watcher begin_watching(const struct unit *unit, LLVMValueRef code,
                                     LLVMValueRef record)
{
    LLVMBuilderRef builder = unit->builder;
    LLVMTypeRef byte = LLVMInt8TypeInContext(unit->context),
                fields = LLVMGlobalGetValueType(record);
    LLVMPositionBuilderBefore(builder, LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(code)));
    LLVMSetCurrentDebugLocation2(builder, NULL);
    LLVMValueRef slots =
        LLVMBuildAlloca(builder, LLVMArrayType(byte, (CM_RESULT_SLOT + 1) * CM_SLOT_SIZE), "");
    LLVMSetAlignment(slots, CM_SLOT_SIZE);
    slots = LLVMBuildPointerCast(builder, slots, LLVMPointerType(byte, 0), "");
    LLVMTypeRef parameters[] = {LLVMTypeOf(record), LLVMInt32TypeInContext(unit->context),
                                LLVMTypeOf(slots)};
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(unit->context), parameters,
                                        CM_COUNT(parameters), false);
    LLVMValueRef operate =
        LLVMBuildLoad2(builder, LLVMStructGetTypeAtIndex(fields, RECORD_OPERATE),
                       LLVMBuildStructGEP2(builder, fields, record, RECORD_OPERATE, ""), "");
    return (struct watcher){unit, record, slots,
                            LLVMBuildPointerCast(builder, operate, LLVMPointerType(type, 0), ""),
                            type};
}

void watch_operations(const struct unit *unit, const struct copies *function)
{
    LLVMValueRef code = add_watched_copy(function), number;
    struct watcher watcher = begin_watching(unit, code, function->record);
    unsigned kind = mark_kind(unit);
    EACH_BLOCK (block, code)
        EACH_INSTRUCTION (instruction, block) {
            LLVMValueRef mark = LLVMGetMetadata(instruction, kind);
            steer_if_latent(unit, instruction);
            if (!mark)
                continue;
            LLVMGetMDNodeOperands(mark, &number);
            watch(&watcher, instruction, LLVMConstIntGetZExtValue(number));
        }
}
