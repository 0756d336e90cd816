/* Writes a function as the nodes of rt/program/code.h. Where in doubt, a value is any. */
#include "rt/program/code.h"

#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "cm-clang/pass/premises.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"

#include <llvm-c/Target.h>
#include <string.h>

struct writer {
    struct pass_function *function;
    LLVMTargetDataRef layout;
    enum arithmetic arithmetic;
    struct pointer_table numbers;
    LLVMValueRef *constants;
    size_t node_count, constant_count;
    uint64_t *operands; /* of the node being written */
    size_t count;
};

static unsigned sort_of(LLVMValueRef value)
{
    bool is_known = width_of(value) <= 128 && !(is_floating(value) && width_of(value) < 32);
    return is_known ? cm_sort(width_of(value), is_floating(value)) : 0;
}

static void add(struct writer *writer, uint64_t operand)
{
    CM_APPEND(writer->operands, writer->count, operand);
}

static void add_bytes(struct writer *writer, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        add(writer, ((const unsigned char *)bytes)[i]);
}

static void number(struct writer *writer, LLVMValueRef value)
{
    table_put(&writer->numbers, value, (void *)++writer->node_count);
}

static void add_value(struct writer *writer, LLVMValueRef value)
{
    if (!table_get(&writer->numbers, value)) {
        number(writer, value);
        CM_APPEND(writer->constants, writer->constant_count, value);
    }
    add(writer, (uintptr_t)table_get(&writer->numbers, value));
}

static void add_block(struct writer *writer, LLVMBasicBlockRef block)
{
    add_value(writer, LLVMBasicBlockAsValue(block));
}

static void put_number(struct cm_text *text, uint64_t value)
{
    unsigned char bytes[10], size = 0;
    do
        bytes[size++] = (value & 127) | (value > 127 ? 128 : 0);
    while (value >>= 7);
    cm_text_add(text, bytes, size);
}

static void end_node(struct writer *writer, enum cm_opcode opcode, unsigned sort)
{
    struct cm_text *text = &writer->function->nodes;
    put_number(text, opcode);
    put_number(text, sort);
    put_number(text, writer->count);
    for (size_t i = 0; i < writer->count; i++)
        put_number(text, writer->operands[i]);
    writer->count = 0;
}

/* ---- Each of these adds a node's operands, and returns its opcode ---- */

static enum cm_opcode with_operands(struct writer *writer, LLVMValueRef value, int count,
                                    enum cm_opcode opcode)
{
    for (int i = 0; i < count; i++)
        add_value(writer, LLVMGetOperand(value, i));
    return opcode;
}

static enum cm_opcode write_offset(struct writer *writer, LLVMValueRef address)
{
    LLVMTypeRef type = LLVMGetGEPSourceElementType(address);
    int64_t index;
    if (!is_pointer(address))
        return CM_OP_ANY;
    add_value(writer, LLVMGetOperand(address, 0));
    add(writer, 0);
    for (int i = 1; i < LLVMGetNumOperands(address); i++) {
        bool is_fixed = get_constant(LLVMGetOperand(address, i), &index);
        if (i > 1 && LLVMGetTypeKind(type) == LLVMStructTypeKind) {
            writer->operands[1] += LLVMOffsetOfElement(writer->layout, type, index);
            type = LLVMStructGetTypeAtIndex(type, index);
            continue;
        }
        type = i > 1 ? LLVMGetElementType(type) : type;
        if (is_fixed) {
            writer->operands[1] += index * LLVMABISizeOfType(writer->layout, type);
        } else {
            add_value(writer, LLVMGetOperand(address, i));
            add(writer, LLVMABISizeOfType(writer->layout, type));
        }
    }
    return CM_OP_OFFSET;
}

static enum cm_opcode write_global(struct writer *writer, LLVMValueRef global)
{
    uint64_t size =
        LLVMIsAGlobalVariable(global) && is_never_written(global) ? size_of_variable(global) : 0;
    unsigned char *bytes = size <= CM_LARGEST_CONTENT ? cm_allocate(size, 1) : NULL;
    if (size && bytes &&
        get_bytes(writer->function->unit->module, LLVMGetInitializer(global), bytes)) {
        add(writer, CM_GLOBAL_CONTENT);
        add_bytes(writer, bytes, size);
    } else {
        bool is_variable =
            LLVMIsAGlobalVariable(global) && LLVMGetLinkage(global) != LLVMExternalWeakLinkage;
        add(writer, !is_variable ? CM_GLOBAL_UNKNOWN
                    : is_local(global) && !LLVMGetFirstGlobalAlias(writer->function->unit->module)
                        ? CM_GLOBAL_STATIC
                    : is_local(global) ? CM_GLOBAL_UNKNOWN
                                       : CM_GLOBAL_NAMED);
        add_bytes(writer, symbol_of(global), strlen(symbol_of(global)));
    }
    cm_release(bytes);
    return CM_OP_GLOBAL;
}

static bool is_plain_access(LLVMValueRef access)
{
    return !LLVMGetVolatile(access) && LLVMGetOrdering(access) == LLVMAtomicOrderingNotAtomic;
}

static enum cm_opcode write_opaque(struct writer *writer)
{
    add(writer, 0);
    add(writer, 0);
    return CM_OP_CALL;
}

/* An atomic access may hand memory to another thread, and so counts as a call. */
static enum cm_opcode write_store(struct writer *writer, LLVMValueRef store)
{
    LLVMValueRef value = LLVMGetOperand(store, 0);
    if (LLVMGetOrdering(store) != LLVMAtomicOrderingNotAtomic &&
        !LLVMIsAAllocaInst(base_of(LLVMGetOperand(store, 1))))
        return write_opaque(writer);
    add_value(writer, LLVMGetOperand(store, 1));
    add(writer, LLVMStoreSizeOfType(writer->layout, LLVMTypeOf(value)));
    if (is_plain_access(store))
        add_value(writer, value);
    else
        add(writer, 0);
    return CM_OP_STORE;
}

static enum cm_opcode write_block_access(struct writer *writer, LLVMValueRef call)
{
    int64_t size = 0;
    bool is_known = get_constant(LLVMGetOperand(call, 2), &size) && size > 0;
    bool copies = is_known && !LLVMIsAMemSetInst(call) && is_constant(LLVMGetOperand(call, 3), 0);
    add_value(writer, LLVMGetOperand(call, 0));
    add(writer, is_known ? (uint64_t)size : UINT32_MAX);
    if (copies)
        add_value(writer, LLVMGetOperand(call, 1));
    else
        add(writer, 0);
    return copies ? CM_OP_COPY : CM_OP_STORE;
}

static const struct site *site_at(const struct writer *writer, LLVMValueRef anchor,
                                  enum cm_site_kind kind)
{
    const struct block *block = block_of(writer->function, LLVMGetInstructionParent(anchor));
    for (const struct site *site = block->sites; site < block->sites + block->site_count; site++)
        if (site->anchor == anchor && site->facts.kind == kind &&
            !(site->facts.flags & CM_SITE_MENTION))
            return site;
    return NULL;
}

static bool passes_copy(LLVMValueRef call)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
        if (LLVMGetCallSiteEnumAttribute(call, i + 1, attribute_kind("byval")))
            return true;
    return false;
}

/* A callee gets any arguments where the call's are not simply its parameters. */
static enum cm_opcode write_call(struct writer *writer, LLVMValueRef call, bool is_exact)
{
    LLVMValueRef callee = LLVMIsAFunction(LLVMGetCalledValue(call));
    if (calls(call, "llvm.expect.") || calls(call, "llvm.annotation."))
        return with_operands(writer, call, 1, CM_OP_SAME_BITS);
    if (LLVMIsAMemIntrinsic(call))
        return write_block_access(writer, call);
    if (calls(call, "llvm.fmuladd."))
        return is_exact && writer->arithmetic == ARITHMETIC_EXACT
                   ? with_operands(writer, call, 3, CM_OP_FMULADD)
                   : CM_OP_ANY;
    if (!callee)
        return write_opaque(writer);
    const struct site *site = site_at(writer, call, CM_SITE_CALL);
    unsigned count = passes_copy(call) ? 0 : LLVMGetNumArgOperands(call);
    add(writer, site ? site->number + 1 : 0);
    add(writer, count);
    with_operands(writer, call, (int)count, CM_OP_CALL);
    if (is_exact && LLVMIsDeclaration(callee))
        add_bytes(writer, name_of(callee), strlen(name_of(callee)));
    return CM_OP_CALL;
}

static enum cm_opcode write_terminator(struct writer *writer, LLVMValueRef last)
{
    if (LLVMIsAReturnInst(last))
        return with_operands(writer, last, LLVMGetNumOperands(last), CM_OP_RETURN);
    bool is_switch = LLVMIsASwitchInst(last), chooses = is_switch || is_conditional_branch(last);
    if (chooses)
        add_value(writer, LLVMGetOperand(last, 0));
    for (unsigned i = 0; i < LLVMGetNumSuccessors(last); i++) {
        if (is_switch && i > 0)
            add_value(writer, case_value(last, i));
        add_block(writer, LLVMGetSuccessor(last, i));
    }
    if (is_switch || !chooses)
        return is_switch ? CM_OP_SWITCH : CM_OP_JUMP;
    const struct site *site = site_at(writer, last, CM_SITE_BRANCH);
    add(writer, site ? cm_tag(site->number, !site->decision.condition.is_negated) + 1 : 0);
    return CM_OP_BRANCH;
}

static enum cm_opcode plain_opcode(const struct writer *writer, LLVMValueRef value)
{
    static const uint8_t opcodes[] = {
        [LLVMSelect] = CM_OP_SELECT,     [LLVMAdd] = CM_OP_ADD,
        [LLVMSub] = CM_OP_SUB,           [LLVMMul] = CM_OP_MUL,
        [LLVMAnd] = CM_OP_AND,           [LLVMOr] = CM_OP_OR,
        [LLVMXor] = CM_OP_XOR,           [LLVMUDiv] = CM_OP_UDIV,
        [LLVMSDiv] = CM_OP_SDIV,         [LLVMURem] = CM_OP_UREM,
        [LLVMSRem] = CM_OP_SREM,         [LLVMShl] = CM_OP_SHL,
        [LLVMLShr] = CM_OP_LSHR,         [LLVMAShr] = CM_OP_ASHR,
        [LLVMFNeg] = CM_OP_FNEG,         [LLVMFAdd] = CM_OP_FADD,
        [LLVMFSub] = CM_OP_FSUB,         [LLVMFMul] = CM_OP_FMUL,
        [LLVMFDiv] = CM_OP_FDIV,         [LLVMTrunc] = CM_OP_RESIZE,
        [LLVMZExt] = CM_OP_RESIZE,       [LLVMPtrToInt] = CM_OP_RESIZE,
        [LLVMIntToPtr] = CM_OP_RESIZE,   [LLVMSExt] = CM_OP_SEXT,
        [LLVMBitCast] = CM_OP_SAME_BITS, [LLVMFPExt] = CM_OP_FPCAST,
        [LLVMFPTrunc] = CM_OP_FPCAST,    [LLVMSIToFP] = CM_OP_SITOFP,
        [LLVMUIToFP] = CM_OP_UITOFP,     [LLVMFPToSI] = CM_OP_FPTOSI,
        [LLVMFPToUI] = CM_OP_FPTOUI};
    enum cm_opcode opcode =
        opcode_of(value) < CM_COUNT(opcodes) ? opcodes[opcode_of(value)] : CM_OP_ANY;
    bool may_be_fused =
        writer->arithmetic == ARITHMETIC_FUSED && opcode >= CM_OP_FADD && opcode <= CM_OP_FMUL;
    return may_be_fused ? CM_OP_ANY : opcode;
}

static bool involves_float(LLVMValueRef value)
{
    return is_floating(value) ||
           (LLVMGetNumOperands(value) > 0 && is_floating(LLVMGetOperand(value, 0)));
}

/* An instruction, or a constant expression. */
static enum cm_opcode write_operation(struct writer *writer, LLVMValueRef value)
{
    bool is_exact =
        !involves_float(value) || (writer->arithmetic != ARITHMETIC_LOOSE && !has_fast_math(value));
    struct comparison comparison;
    if (is_exact && LLVMIsAInstruction(value) && read_comparison(value, &comparison)) {
        add_value(writer, comparison.left);
        add_value(writer, comparison.right);
        add(writer, comparison.predicate);
        return comparison.drops_sign    ? CM_OP_COMPARE_MAGNITUDE
               : comparison.is_unsigned ? CM_OP_COMPARE_UNSIGNED
                                        : CM_OP_COMPARE;
    }
    switch (opcode_of(value)) {
    case LLVMAlloca:
        add(writer, is_private(value));
        return CM_OP_LOCAL;
    case LLVMGetElementPtr:
        return write_offset(writer, value);
    case LLVMLoad:
        return is_plain_access(value) ? with_operands(writer, value, 1, CM_OP_LOAD)
               : LLVMGetOrdering(value) == LLVMAtomicOrderingNotAtomic ? CM_OP_ANY
                                                                       : write_opaque(writer);
    case LLVMStore:
        return write_store(writer, value);
    case LLVMCall:
        return write_call(writer, value, is_exact);
    case LLVMPHI:
        for (unsigned i = 0; is_exact && i < LLVMCountIncoming(value); i++) {
            add_value(writer, LLVMGetIncomingValue(value, i));
            add_block(writer, LLVMGetIncomingBlock(value, i));
        }
        return is_exact ? CM_OP_PHI : CM_OP_ANY;
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
    case LLVMFence:
    case LLVMVAArg:
    case LLVMInvoke:
    case LLVMCallBr:
        return write_opaque(writer);
    default:
        if (!is_exact || plain_opcode(writer, value) == CM_OP_ANY)
            return CM_OP_ANY;
        return with_operands(writer, value, LLVMGetNumOperands(value), plain_opcode(writer, value));
    }
}

static enum cm_opcode write_constant(struct writer *writer, LLVMValueRef value)
{
    uint64_t words[2] = {0};
    if (LLVMIsAGlobalValue(value))
        return write_global(writer, value);
    if (LLVMIsAConstantExpr(value))
        return write_operation(writer, value);
    if (!LLVMIsAConstant(value) || !sort_of(value) ||
        !get_bytes(writer->function->unit->module, value, (unsigned char *)words))
        return CM_OP_ANY;
    add(writer, words[0]);
    add(writer, words[1]);
    return CM_OP_CONSTANT;
}

/* ---- The whole ---- */

static bool is_silent(LLVMValueRef instruction)
{
    return LLVMIsADbgInfoIntrinsic(instruction) || calls(instruction, "llvm.lifetime.");
}

/* A terminator that is also a call is two nodes. */
static bool has_own_node(LLVMValueRef instruction)
{
    return !is_silent(instruction) &&
           (!LLVMIsATerminatorInst(instruction) || LLVMIsAInvokeInst(instruction) ||
            LLVMIsACallBrInst(instruction));
}

static bool is_asked_about(const struct site *site)
{
    return site->facts.flags & CM_SITE_COUNTED &&
           width_of(site->truth ? site->truth : site->left) <= 64;
}

static void number_block(struct writer *writer, const struct block *block)
{
    number(writer, LLVMBasicBlockAsValue(block->code));
    EACH_INSTRUCTION (instruction, block->code) {
        for (const struct site *site = block->sites; site < block->sites + block->site_count;
             site++)
            writer->node_count += site->anchor == instruction && is_asked_about(site);
        if (has_own_node(instruction))
            number(writer, instruction);
    }
    writer->node_count++;
}

static void write_block(struct writer *writer, const struct block *block)
{
    end_node(writer, CM_OP_BLOCK, 0);
    EACH_INSTRUCTION (instruction, block->code) {
        for (const struct site *site = block->sites; site < block->sites + block->site_count;
             site++)
            if (site->anchor == instruction && is_asked_about(site)) {
                add(writer, site->number);
                add_value(writer, site->truth ? site->truth : site->left);
                end_node(writer, CM_OP_SITE, 0);
            }
        if (has_own_node(instruction))
            end_node(writer, write_operation(writer, instruction), sort_of(instruction));
    }
    end_node(writer, write_terminator(writer, LLVMGetBasicBlockTerminator(block->code)), 0);
}

/* A second return from setjmp is an edge that the code does not show. */
static bool has_hidden_edges(LLVMValueRef code)
{
    EACH_BLOCK (block, code)
        EACH_INSTRUCTION (instruction, block)
            if (callee_of(instruction) &&
                (has_attribute(callee_of(instruction), "returns_twice") ||
                 calls(instruction, "llvm.eh.sjlj.") || calls(instruction, "llvm.coro.")))
                return true;
    return false;
}

void write_code(struct pass_function *function)
{
    struct writer writer = {function, LLVMGetModuleDataLayout(function->unit->module),
                            .arithmetic = arithmetic_of(function->unit, function->code)};
    if (has_hidden_edges(function->code))
        return;
    for (LLVMValueRef at = LLVMGetFirstParam(function->code); at; at = LLVMGetNextParam(at)) {
        number(&writer, at);
        end_node(&writer, CM_OP_PARAMETER, sort_of(at));
    }
    for (size_t i = 0; i < function->block_count; i++)
        number_block(&writer, &function->blocks[i]);
    for (size_t i = 0; i < function->block_count; i++)
        write_block(&writer, &function->blocks[i]);
    for (size_t i = 0; i < writer.constant_count; i++)
        end_node(&writer, write_constant(&writer, writer.constants[i]),
                 sort_of(writer.constants[i]));
    function->facts.code_size = function->nodes.size;
    function->facts.code_digest = cm_hash(function->nodes.bytes, function->nodes.size) | 1;
    table_release(&writer.numbers);
    cm_release(writer.constants);
    cm_release(writer.operands);
}
