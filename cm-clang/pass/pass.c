/* Gives each function of a module its record and its probes. The pass runs before any optimisation,
 * so that the sites are the conditions of the source, whatever the -O level. */
#include "cm-clang/pass/decision.h"
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/linkage.h"
#include "cm-clang/pass/plugin.h"
#include "rt/base/memory.h"

#include <llvm-c/Comdat.h>
#include <llvm-c/DebugInfo.h>
#include <string.h>

static bool has_runtime(LLVMModuleRef module)
{
    const char *triple = LLVMGetTarget(module);
    return cm_starts_with(triple, "x86_64-") && strstr(triple, "-linux") &&
           !cm_ends_with(triple, "x32");
}

/* A function with no line is Clang's own, or is marked nodebug. */
static bool is_instrumentable(LLVMValueRef function)
{
    return !LLVMIsDeclaration(function) && LLVMGetSubprogram(function) &&
           LLVMGetDebugLocLine(function) != 0 && !has_attribute(function, "naked");
}

static uint32_t flags_of(const struct function *function)
{
    LLVMValueRef code = function->code;
    bool is_inline =
        (is_discardable(code) && !is_local(code)) || LLVMGetLinkage(code) == LLVMWeakODRLinkage;
    return (is_local(code) ? CM_FUNCTION_STATIC : 0) | (is_inline ? CM_FUNCTION_INLINE : 0) |
           (LLVMGetLinkage(code) == LLVMWeakAnyLinkage ? CM_FUNCTION_WEAK : 0) |
           (function->unit->files[function->facts.file].is_system ? CM_FUNCTION_SYSTEM : 0);
}

static bool may_take_address(const struct function *function, const struct table *inline_only)
{
    const uint32_t library_template = CM_FUNCTION_INLINE | CM_FUNCTION_SYSTEM;
    LLVMValueRef code = function->code;
    /* The linker may discard a group, and then nothing outside it may name its local symbols. */
    bool is_hidden_in_group = is_local(code) && LLVMGetComdat(code);
    return LLVMGetLinkage(code) != LLVMAvailableExternallyLinkage && !is_hidden_in_group &&
           (function->facts.flags & library_template) != library_template &&
           !table_get(inline_only, code);
}

/* With a probe, a function that was declared const or pure is no longer so. */
static void forget_purity(LLVMValueRef function)
{
    static const char *const promises[] = {"memory",     "readnone",     "readonly",  "writeonly",
                                           "argmemonly", "speculatable", "willreturn"};
    for (size_t i = 0; i < CM_COUNT(promises); i++) {
        unsigned kind = attribute_kind(promises[i]);
        if (!kind || !has_attribute(function, promises[i]))
            continue;
        LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, kind);
        EACH_USE (use, function)
            if (callee_of(LLVMGetUser(use)) == function)
                LLVMRemoveCallSiteEnumAttribute(LLVMGetUser(use), LLVMAttributeFunctionIndex, kind);
    }
}

/* After `int f(double);`, the definition `int f(x) float x; {...}` takes a double and narrows it,
 * yet Clang describes it as a prototype that takes a float. */
static bool takes_promoted_float(LLVMValueRef function)
{
    for (LLVMValueRef at = LLVMGetFirstParam(function); at; at = LLVMGetNextParam(at))
        if (sole_user(at) && LLVMIsAFPTruncInst(sole_user(at)))
            return true;
    return false;
}

static void release_function(struct function *function)
{
    for (size_t i = 0; i < function->block_count; i++) {
        for (size_t j = 0; j < function->blocks[i].site_count; j++)
            cm_release(function->blocks[i].sites[j].targets);
        cm_release(function->blocks[i].sites);
    }
    void *arrays[] = {function->blocks, function->markers, function->sides,
                      function->nexts,  function->cases,   function->state};
    for (size_t i = 0; i < CM_COUNT(arrays); i++)
        cm_release(arrays[i]);
    table_release(&function->block_of_code);
    table_release(&function->callee_offsets);
    cm_text_release(&function->literals);
    cm_text_release(&function->callees);
}

/* Returns its record. */
static LLVMValueRef instrument_function(struct unit *unit, LLVMValueRef code,
                                        const struct table *inline_only)
{
    struct function function = {.unit = unit, .code = code};
    function.facts.file = file_of(unit, code);
    function.facts.line = LLVMGetDebugLocLine(code);
    function.facts.flags = flags_of(&function);
    if (takes_promoted_float(code))
        describe_as_unprototyped(code);
    join_tested_arms(code, unit->builder);
    find_blocks(&function);
    find_sites(&function);
    find_flow(&function);
    LLVMValueRef record = emit_record(&function, may_take_address(&function, inline_only));
    emit_probes(&function, record);
    forget_purity(code);
    release_function(&function);
    return record;
}

static bool exports_variable(LLVMModuleRef module)
{
    EACH_VARIABLE (variable, module)
        if (!LLVMIsDeclaration(variable) && !is_discardable(variable))
            return true;
    return false;
}

/* The optimiser may remove every call of a static function, which gcov still counts. Its record
 * lasts all the same, but not under LTO: there it would keep what only dead code refers to. */
static void instrument_unit(struct unit *unit)
{
    struct table inline_only = find_inline_only(unit->module);
    LLVMValueRef *kept = NULL;
    size_t kept_count = 0;
    bool exports_function = false;
    declare_unit(unit);
    EACH_FUNCTION (function, unit->module) {
        if (!is_instrumentable(function))
            continue;
        LLVMValueRef record = instrument_function(unit, function, &inline_only);
        exports_function |= !is_discardable(function);
        if (is_local(function) && !unit->is_for_lto)
            CM_APPEND(kept, kept_count, record);
    }
    /* A unit of variables alone needs a record too, so that its source is known. */
    if (!exports_function && exports_variable(unit->module))
        CM_APPEND(kept, kept_count, emit_record(&(struct function){.unit = unit}, false));
    keep_in_object(unit->module, kept, kept_count);
    emit_unit(unit);
    cm_release(kept);
    table_release(&inline_only);
}

void instrument_module(LLVMModuleRef module)
{
    if (!has_runtime(module) || LLVMGetNamedMetadataNumOperands(module, "llvm.dbg.cu") == 0)
        return;
    struct unit unit;
    read_unit(module, &unit);
    /* Bitcode that was instrumented when it was made keeps the probes that it has. */
    if (!mark_producer(module, CM_PRODUCER_MARK, unit.id))
        return;
    unit.builder = LLVMCreateBuilderInContext(unit.context);
    instrument_unit(&unit);
    LLVMDisposeBuilder(unit.builder);
}
