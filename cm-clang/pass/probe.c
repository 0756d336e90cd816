/* Puts the probes into the code. A function loads its record's probe once, on entry, and each site
 * is `if (probe) probe(&record, tag, left, right)`. Operands go as bits, so a probe raises no
 * floating-point flag, and all but the test is out of line. */
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "rt/base/bits.h"
#include "rt/base/memory.h"

#include <llvm-c/DebugInfo.h>

struct prober {
    const struct function *function;
    LLVMBuilderRef builder;
    LLVMContextRef context;
    LLVMValueRef record, probe, is_live;
};

static LLVMTypeRef integer_type(const struct prober *prober, unsigned width)
{
    return LLVMIntTypeInContext(prober->context, width);
}

static LLVMValueRef load_field(const struct prober *prober, enum record_field field)
{
    LLVMTypeRef type = LLVMGlobalGetValueType(prober->record);
    LLVMValueRef address = LLVMBuildStructGEP2(prober->builder, type, prober->record, field, "");
    return LLVMBuildLoad2(prober->builder, LLVMStructGetTypeAtIndex(type, field), address, "");
}

static void position_before(const struct prober *prober, LLVMValueRef instruction,
                            LLVMMetadataRef location)
{
    LLVMPositionBuilderBefore(prober->builder, instruction);
    LLVMSetCurrentDebugLocation2(prober->builder, location);
}

/* An operand as an integer of `width` bits. */
static LLVMValueRef build_bits(const struct prober *prober, const struct site *site,
                               LLVMValueRef value, unsigned width)
{
    LLVMBuilderRef builder = prober->builder;
    LLVMTypeRef type = integer_type(prober, width);
    if (!value)
        return LLVMConstNull(type);
    if (site->facts.kind == CM_SITE_SWITCH)
        return build_switch_value(builder, value);
    if (site->facts.operands == CM_OPERANDS_POINTER)
        return LLVMBuildPtrToInt(builder, value, type, "");
    if (site->facts.operands == CM_OPERANDS_FLOAT) {
        if (width_of(value) < site->facts.width)
            value = LLVMBuildFPExt(builder, value, LLVMFloatTypeInContext(prober->context), "");
        value = LLVMBuildBitCast(builder, value, integer_type(prober, site->facts.width), "");
    }
    return LLVMBuildIntCast2(builder, value, type, site->facts.operands == CM_OPERANDS_SIGNED, "");
}

static LLVMValueRef build_without_sign(const struct prober *prober, const struct site *site,
                                       LLVMValueRef bits)
{
    cm_bits mask = cm_bits_mask(site->facts.width - 1);
    uint64_t words[] = {(uint64_t)mask, (uint64_t)(mask >> 64)};
    return LLVMBuildAnd(prober->builder, bits,
                        LLVMConstIntOfArbitraryPrecision(LLVMTypeOf(bits), 2, words), "");
}

static LLVMValueRef build_half(const struct prober *prober, LLVMValueRef bits, unsigned shift)
{
    if (shift > 0)
        bits = LLVMBuildLShr(prober->builder, bits, LLVMConstInt(LLVMTypeOf(bits), shift, 0), "");
    return LLVMBuildTrunc(prober->builder, bits, integer_type(prober, 64), "");
}

static LLVMValueRef build_tag(const struct prober *prober, const struct site *site)
{
    LLVMBuilderRef builder = prober->builder;
    LLVMValueRef tag = LLVMConstInt(integer_type(prober, 32), 2 * (uint64_t)site->number, false);
    LLVMValueRef truth = site->facts.kind == CM_SITE_PART
                             ? LLVMBuildICmp(builder, LLVMIntEQ, site->left, site->right, "")
                             : site->truth;
    if (!truth)
        return tag;
    return LLVMBuildOr(builder, LLVMBuildZExt(builder, truth, LLVMTypeOf(tag), ""), tag, "");
}

static void add_attribute(const struct prober *prober, LLVMValueRef call, const char *name)
{
    LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex,
                             LLVMCreateEnumAttribute(prober->context, attribute_kind(name), 0));
}

static LLVMValueRef build_call(const struct prober *prober, const struct site *site)
{
    bool is_wide = site->facts.width > 64;
    LLVMValueRef left = build_bits(prober, site, site->left, is_wide ? 128 : 64);
    LLVMValueRef right = build_bits(prober, site, site->right, is_wide ? 128 : 64);
    if (site->drops_sign)
        left = build_without_sign(prober, site, left);
    LLVMValueRef arguments[6] = {prober->record, build_tag(prober, site)};
    LLVMTypeRef types[6];
    unsigned count = 2;
    for (unsigned shift = 0; shift < width_of(left); shift += 64) {
        arguments[count++] = build_half(prober, left, shift);
        arguments[count++] = build_half(prober, right, shift);
    }
    for (unsigned i = 0; i < count; i++)
        types[i] = LLVMTypeOf(arguments[i]);
    LLVMTypeRef type = LLVMFunctionType(integer_type(prober, 32), types, count, false);
    LLVMValueRef probe = is_wide ? load_field(prober, RECORD_WIDE_PROBE) : prober->probe;
    probe = LLVMBuildPointerCast(prober->builder, probe, LLVMPointerType(type, 0), "");
    LLVMValueRef call = LLVMBuildCall2(prober->builder, type, probe, arguments, count, "");
    add_attribute(prober, call, "nounwind");
    if (has_attribute(prober->function->code, "strictfp"))
        add_attribute(prober, call, "strictfp");
    hide_memory_effects(call);
    return call;
}

/* A comparison that inlining makes constant is not steered, so that the calls it guards still
 * vanish: they may be to functions that do not exist. The test for that keeps the optimiser from
 * splitting loops, so an exported function that calls nothing goes without it. */
static LLVMValueRef build_steered(const struct prober *prober, const struct site *site,
                                  LLVMValueRef answer)
{
    static const char name[] = "llvm.is.constant";
    LLVMValueRef steered = LLVMBuildIsNotNull(prober->builder, answer, ""), truth = site->truth;
    if (prober->function->callees.size == 0 && !is_discardable(prober->function->code))
        return steered;
    LLVMTypeRef type = LLVMTypeOf(truth);
    LLVMValueRef test = LLVMGetIntrinsicDeclaration(
        prober->function->unit->module, LLVMLookupIntrinsicID(name, sizeof name - 1), &type, 1);
    LLVMValueRef is_fixed =
        LLVMBuildCall2(prober->builder, LLVMGlobalGetValueType(test), test, &truth, 1, "");
    return LLVMBuildSelect(prober->builder, is_fixed, truth, steered, "");
}

/* Makes the code after a comparison use the value of a new phi, which has no operands yet. */
static LLVMValueRef divert_truth(const struct prober *prober, const struct site *site,
                                 LLVMValueRef anchor)
{
    position_before(prober, anchor, LLVMInstructionGetDebugLoc(anchor));
    LLVMValueRef phi = LLVMBuildPhi(prober->builder, LLVMTypeOf(site->truth), "");
    const struct decision *decision = &site->decision;
    if (!decision->user)
        LLVMReplaceAllUsesWith(site->truth, phi);
    else
        LLVMSetOperand(decision->user, decision->operand,
                       decision->condition.is_negated ? LLVMBuildNot(prober->builder, phi, "")
                                                      : phi);
    return phi;
}

/* Probes a site and the parts before it under one test, and returns the branch of that test. */
static LLVMValueRef emit_group(const struct prober *prober, const struct site *first,
                               const struct site *site, LLVMValueRef anchor)
{
    LLVMBasicBlockRef before = LLVMGetInstructionParent(anchor);
    LLVMBasicBlockRef rare = insert_rare_block(prober->is_live, anchor);
    LLVMValueRef phi = cm_is_steerable(&site->facts) ? divert_truth(prober, site, anchor) : NULL;
    position_before(prober, LLVMGetBasicBlockTerminator(rare),
                    LLVMInstructionGetDebugLoc(site->located ? site->located : anchor));
    for (; first < site; first++)
        build_call(prober, first);
    LLVMValueRef answer = build_call(prober, site);
    if (phi) {
        LLVMValueRef values[] = {site->truth, build_steered(prober, site, answer)};
        LLVMAddIncoming(phi, values, (LLVMBasicBlockRef[]){before, rare}, 2);
    }
    return LLVMGetBasicBlockTerminator(before);
}

/* Goes backwards, so that each split moves only the instructions up to the next probe. */
static void emit_block(const struct prober *prober, const struct block *block)
{
    LLVMValueRef later_test = NULL;
    for (size_t end = block->site_count, start; end > 0; end = start) {
        const struct site *site = &block->sites[end - 1];
        start = end - 1;
        while (start > 0 && block->sites[start - 1].facts.kind == CM_SITE_PART)
            start--;
        if (site->facts.kind == CM_SITE_CALL)
            continue;
        /* A later site with the same anchor has moved that out of the block. */
        bool has_moved = LLVMGetInstructionParent(site->anchor) != block->code;
        later_test =
            emit_group(prober, &block->sites[start], site, has_moved ? later_test : site->anchor);
    }
}

void emit_probes(const struct function *function, LLVMValueRef record)
{
    struct prober prober = {function, function->unit->builder, function->unit->context,
                            .record = record};
    LLVMValueRef start = LLVMGetFirstInstruction(function->blocks[0].code);
    while (LLVMIsAAllocaInst(start))
        start = LLVMGetNextInstruction(start);
    position_before(&prober, start, NULL);
    prober.probe = load_field(&prober, RECORD_PROBE);
    prober.is_live = LLVMBuildIsNotNull(prober.builder, prober.probe, "");
    for (size_t i = 0; i < function->block_count; i++)
        emit_block(&prober, &function->blocks[i]);
    for (size_t i = 0; i < function->marker_count; i++) {
        LLVMValueRef marker = function->markers[i];
        LLVMReplaceAllUsesWith(marker, LLVMGetOperand(marker, 0));
        LLVMInstructionEraseFromParent(marker);
    }
}
