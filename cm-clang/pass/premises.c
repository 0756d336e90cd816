#include "cm-clang/pass/premises.h"

#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"

#include <string.h>

static bool is_only_accessed(LLVMValueRef address, bool may_write)
{
    EACH_USE (use, address) {
        LLVMValueRef user = LLVMGetUser(use);
        bool is_harmless;
        if (opcode_of(user) == LLVMGetElementPtr || opcode_of(user) == LLVMBitCast)
            is_harmless = is_only_accessed(user, may_write);
        else if (LLVMIsAStoreInst(user))
            is_harmless = may_write && LLVMGetOperand(user, 0) != address;
        else if (LLVMIsAMemIntrinsic(user))
            is_harmless = may_write || LLVMGetOperand(user, 0) != address;
        else
            is_harmless = LLVMIsALoadInst(user) || calls(user, "llvm.lifetime.");
        if (!is_harmless)
            return false;
    }
    return true;
}

bool is_private(LLVMValueRef address)
{
    return is_only_accessed(address, true);
}

bool is_never_written(LLVMValueRef variable)
{
    LLVMLinkage linkage = LLVMGetLinkage(variable);
    if (LLVMIsDeclaration(variable) || LLVMIsExternallyInitialized(variable) ||
        LLVMGetSection(variable) || (!is_local(variable) && linkage != LLVMExternalLinkage))
        return false;
    return LLVMIsGlobalConstant(variable) ||
           (is_local(variable) && is_only_accessed(variable, false));
}

bool is_enclosed(LLVMValueRef function)
{
    EACH_USE (use, function) {
        LLVMValueRef user = LLVMGetUser(use);
        if (!LLVMIsACallInst(user) ||
            LLVMGetOperandUse(user, LLVMGetNumOperands(user) - 1) != use ||
            !is_instrumentable(LLVMGetBasicBlockParent(LLVMGetInstructionParent(user))))
            return false;
    }
    return is_local(function);
}

static bool has_option(const struct unit *unit, const char *const *prefixes, size_t count)
{
    for (size_t at = 0; at < unit->options.size; at += strlen(unit->options.bytes + at) + 1)
        for (size_t i = 0; i < count; i++)
            if (cm_starts_with(unit->options.bytes + at, prefixes[i]))
                return true;
    return false;
}

static bool has_feature(LLVMValueRef function, const char *feature)
{
    static const char name[] = "target-features";
    unsigned size = 0;
    LLVMAttributeRef features =
        LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, name, sizeof name - 1);
    const char *list = features ? LLVMGetStringAttributeValue(features, &size) : "";
    return memmem(list, size, feature, strlen(feature)) != NULL;
}

/* Clang ignores some of these, but the GCC that counts the branches does not. */
enum arithmetic arithmetic_of(const struct unit *unit, LLVMValueRef function)
{
    static const char *const loose[] = {"-ffast-math",
                                        "-Ofast",
                                        "-funsafe-math",
                                        "-ffinite-math",
                                        "-fassociative-math",
                                        "-freciprocal-math",
                                        "-fno-signed-zeros",
                                        "-fno-honor-",
                                        "-fapprox-func",
                                        "-ffp-model=fast",
                                        "-ffp-model=aggressive",
                                        "-mfpmath=387",
                                        "-mno-sse",
                                        "-fsingle-precision-constant",
                                        "-fdenormal-fp-math",
                                        "-ffp-eval-method"};
    if (has_option(unit, loose, CM_COUNT(loose)) || has_attribute(function, "strictfp"))
        return ARITHMETIC_LOOSE;
    return has_feature(function, "+fma") || has_feature(function, "+avx512") ? ARITHMETIC_FUSED
                                                                             : ARITHMETIC_EXACT;
}

static uint32_t modes_of_assembly(LLVMValueRef instruction)
{
    if (!LLVMIsACallInst(instruction) || !LLVMIsAInlineAsm(LLVMGetCalledValue(instruction)))
        return 0;
    char *text = LLVMPrintValueToString(LLVMGetCalledValue(instruction));
    bool sets = strcasestr(text, "ldmxcsr") || strcasestr(text, "fld") || strcasestr(text, "rstor");
    LLVMDisposeMessage(text);
    return sets ? CM_SETS_ROUNDING | CM_FLUSHES_SUBNORMALS : 0;
}

uint32_t float_modes_of(const struct unit *unit)
{
    static const char *const all[] = {"fesetenv", "feupdateenv", "fesetmode",
                                      "llvm.x86.sse.ldmxcsr", "llvm.set.fpenv"};
    uint32_t modes = 0;
    EACH_FUNCTION (function, unit->module) {
        if (strcmp(name_of(function), "fesetround") == 0 ||
            strcmp(name_of(function), "llvm.set.rounding") == 0)
            modes |= CM_SETS_ROUNDING;
        for (size_t i = 0; i < CM_COUNT(all); i++)
            if (cm_starts_with(name_of(function), all[i]))
                modes |= CM_SETS_ROUNDING | CM_FLUSHES_SUBNORMALS;
        EACH_BLOCK (block, function)
            EACH_INSTRUCTION (instruction, block)
                modes |= modes_of_assembly(instruction);
    }
    return modes;
}
