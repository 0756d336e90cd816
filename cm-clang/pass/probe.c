/* Puts the probes into the code. Each site is `probe(&record, tag, left, right)`, under a test
 * for a probe if the function is shared with ordinary runs (see copies.h). Operands go as bits, so
 * a probe raises no floating-point flag. */
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "rt/common/bits.h"
#include "rt/common/memory.h"

#include <llvm-c/DebugInfo.h>

struct prober {
    const struct pass_function *function;
    LLVMBuilderRef builder;
    LLVMContextRef context;
    LLVMValueRef record, probe;
    LLVMValueRef is_live; /* null where there always is a probe */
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
    LLVMValueRef tag = LLVMConstInt(integer_type(prober, 32), cm_tag(site->number, false), false);
    LLVMValueRef truth = site->facts.kind == CM_SITE_PART
                             ? LLVMBuildICmp(builder, LLVMIntEQ, site->left, site->right, "")
                             : site->truth;
    if (!truth)
        return tag;
    return LLVMBuildOr(builder, LLVMBuildZExt(builder, truth, LLVMTypeOf(tag), ""), tag, "");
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
    mark_as_ours(call, false);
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
    if (prober->function->callees.size == 0 && !is_discardable(prober->function->original))
        return steered;
    LLVMTypeRef type = LLVMTypeOf(truth);
    LLVMValueRef test = LLVMGetIntrinsicDeclaration(
        prober->function->unit->module, LLVMLookupIntrinsicID(name, sizeof name - 1), &type, 1);
    LLVMValueRef is_fixed =
        LLVMBuildCall2(prober->builder, LLVMGlobalGetValueType(test), test, &truth, 1, "");
    return LLVMBuildSelect(prober->builder, is_fixed, truth, steered, "");
}

/* Makes the code after a comparison use the value of a placeholder, which it returns. */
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

/* Probes a site and the parts before it, just before `place`. Returns the last probe's answer. */
static LLVMValueRef build_group(const struct prober *prober, const struct site *first,
                                const struct site *site, LLVMValueRef place)
{
    position_before(prober, place,
                    LLVMInstructionGetDebugLoc(site->located ? site->located : place));
    for (; first < site; first++)
        build_call(prober, first);
    return build_call(prober, site);
}

/* These two return the first instruction that an earlier site with the same anchor must precede. */
static LLVMValueRef emit_tested_group(const struct prober *prober, const struct site *first,
                                      const struct site *site, LLVMValueRef anchor)
{
    LLVMBasicBlockRef before = LLVMGetInstructionParent(anchor);
    LLVMBasicBlockRef rare = insert_rare_block(prober->is_live, anchor);
    LLVMValueRef phi = cm_is_steerable(&site->facts) ? divert_truth(prober, site, anchor) : NULL;
    LLVMValueRef answer = build_group(prober, first, site, LLVMGetBasicBlockTerminator(rare));
    if (phi) {
        LLVMValueRef values[] = {site->truth, build_steered(prober, site, answer)};
        LLVMAddIncoming(phi, values, (LLVMBasicBlockRef[]){before, rare}, 2);
    }
    return LLVMGetBasicBlockTerminator(before);
}

/* A threshold on an integer is steered only in the watched copy, where no optimiser needs to know
 * its outcome. Until then a select of a constant stands in the way. */
static bool is_latent(const struct prober *prober, const struct site *site)
{
    static const char *const loops[] = {"for.body", "while.body", "do.body", NULL};
    return !prober->is_live && site->facts.kind == CM_SITE_BRANCH &&
           !cm_is_steerable(&site->facts) && site->facts.operands != CM_OPERANDS_POINTER &&
           !(site->facts.flags & CM_SITE_BOOLEAN) &&
           (LLVMIsAConstant(site->left) || LLVMIsAConstant(site->right)) &&
           !(is_conditional_branch(site->anchor) &&
             is_block_among(LLVMGetSuccessor(site->anchor, 0), loops));
}

static unsigned latent_kind(LLVMContextRef context)
{
    static const char name[] = "cm.latent";
    return LLVMGetMDKindIDInContext(context, name, sizeof name - 1);
}

static LLVMValueRef build_latent(const struct prober *prober, const struct site *site,
                                 LLVMValueRef answer)
{
    LLVMValueRef select =
        LLVMBuildSelect(prober->builder, LLVMConstNull(LLVMTypeOf(site->truth)),
                        LLVMBuildIsNotNull(prober->builder, answer, ""), site->truth, "");
    LLVMSetMetadata(select, latent_kind(prober->context),
                    LLVMMDNodeInContext(prober->context, NULL, 0));
    return select;
}

void steer_if_latent(const struct unit *unit, LLVMValueRef instruction)
{
    if (LLVMIsASelectInst(instruction) && LLVMGetMetadata(instruction, latent_kind(unit->context)))
        LLVMSetOperand(instruction, 0, LLVMConstAllOnes(LLVMTypeOf(instruction)));
}

static LLVMValueRef emit_group(const struct prober *prober, const struct site *first,
                               const struct site *site, LLVMValueRef anchor)
{
    LLVMValueRef previous = LLVMGetPreviousInstruction(anchor);
    bool waits = is_latent(prober, site);
    LLVMValueRef phi =
        waits || cm_is_steerable(&site->facts) ? divert_truth(prober, site, anchor) : NULL;
    LLVMValueRef answer = build_group(prober, first, site, phi ? phi : anchor);
    if (phi) {
        LLVMReplaceAllUsesWith(phi, (waits ? build_latent : build_steered)(prober, site, answer));
        LLVMInstructionEraseFromParent(phi);
    }
    return previous ? LLVMGetNextInstruction(previous)
                    : LLVMGetFirstInstruction(LLVMGetInstructionParent(anchor));
}

/* Goes backwards, so that each split moves only the instructions up to the next probe. */
static void emit_block(const struct prober *prober, const struct block *block)
{
    LLVMValueRef later_anchor = NULL, later_start = NULL;
    for (size_t end = block->site_count, start; end > 0; end = start) {
        const struct site *site = &block->sites[end - 1];
        start = end - 1;
        while (start > 0 && block->sites[start - 1].facts.kind == CM_SITE_PART)
            start--;
        if (site->facts.kind == CM_SITE_CALL)
            continue;
        LLVMValueRef anchor = site->anchor == later_anchor ? later_start : site->anchor;
        later_anchor = site->anchor;
        later_start = (prober->is_live ? emit_tested_group
                                       : emit_group)(prober, &block->sites[start], site, anchor);
    }
}

bool emit_probes(const struct pass_function *function, LLVMValueRef record)
{
    struct prober prober = {function, function->unit->builder, function->unit->context,
                            .record = record};
    LLVMValueRef start = LLVMGetFirstInstruction(function->blocks[0].code);
    while (LLVMIsAAllocaInst(start))
        start = LLVMGetNextInstruction(start);
    position_before(&prober, start, NULL);
    prober.probe = load_field(&prober, RECORD_PROBE);
    if (function->code == function->original)
        prober.is_live = LLVMBuildIsNotNull(prober.builder, prober.probe, "");
    bool has_latent = false;
    for (size_t i = 0; i < function->block_count; i++) {
        for (size_t j = 0; j < function->blocks[i].site_count; j++)
            has_latent |= is_latent(&prober, &function->blocks[i].sites[j]);
        emit_block(&prober, &function->blocks[i]);
    }
    return has_latent;
}
