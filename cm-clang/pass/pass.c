/* Gives each function of a module its record and its probes. The pass runs before any optimisation,
 * so that the sites are the conditions of the source, whatever the -O level. */
#include "cm-clang/pass/copies.h"
#include "cm-clang/pass/decision.h"
#include "cm-clang/pass/digest.h"
#include "cm-clang/pass/effects.h"
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/imports.h"
#include "cm-clang/pass/linkage.h"
#include "cm-clang/pass/operations.h"
#include "cm-clang/pass/plugin.h"
#include "cm-clang/pass/premises.h"
#include "cm-clang/pass/taint.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"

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
bool is_instrumentable(LLVMValueRef function)
{
    return !LLVMIsDeclaration(function) && LLVMGetSubprogram(function) &&
           LLVMGetDebugLocLine(function) != 0 && !has_attribute(function, "naked");
}

static bool is_in_startup_list(LLVMValueRef value)
{
    if (LLVMIsAGlobalVariable(value))
        return strcmp(name_of(value), "llvm.global_ctors") == 0 ||
               strcmp(name_of(value), "llvm.global_dtors") == 0;
    EACH_USE (use, value)
        if (LLVMIsAConstant(LLVMGetUser(use)) && !LLVMIsAFunction(LLVMGetUser(use)) &&
            is_in_startup_list(LLVMGetUser(use)))
            return true;
    return false;
}

static uint32_t flags_of(const struct pass_function *function)
{
    LLVMValueRef code = function->original;
    bool is_inline =
        (is_discardable(code) && !is_local(code)) || LLVMGetLinkage(code) == LLVMWeakODRLinkage;
    return (is_local(code) ? CM_FUNCTION_STATIC : 0) | (is_inline ? CM_FUNCTION_INLINE : 0) |
           (table_get(&function->unit->enclosed, code) ? CM_FUNCTION_ENCLOSED : 0) |
           (is_in_startup_list(code) ? CM_FUNCTION_STARTUP : 0) |
           (LLVMGetLinkage(code) == LLVMWeakAnyLinkage ? CM_FUNCTION_WEAK : 0) |
           (function->code != code && is_substitute(code) ? CM_FUNCTION_SUBSTITUTE : 0) |
           (function->unit->files[function->facts.file].is_system ? CM_FUNCTION_SYSTEM : 0);
}

/* What the search calls, or null. An original that only direct calls reach has no dispatch. */
static LLVMValueRef address_of(const struct pass_function *function,
                               const struct pointer_table *inline_only)
{
    const uint32_t library_template = CM_FUNCTION_INLINE | CM_FUNCTION_SYSTEM;
    LLVMValueRef code = function->original;
    /* The linker may discard a group, and then nothing outside it may name its local symbols. */
    bool is_hidden_in_group = is_local(code) && LLVMGetComdat(code);
    if (LLVMGetLinkage(code) == LLVMAvailableExternallyLinkage || is_hidden_in_group ||
        (function->facts.flags & library_template) == library_template ||
        table_get(inline_only, code))
        return NULL;
    return is_reached_indirectly(code) ? code : function->code;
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

static void release_function(struct pass_function *function)
{
    for (size_t i = 0; i < function->block_count; i++) {
        for (size_t j = 0; j < function->blocks[i].site_count; j++)
            cm_release(function->blocks[i].sites[j].targets);
        cm_release(function->blocks[i].sites);
    }
    void *arrays[] = {function->blocks, function->sides, function->nexts, function->cases,
                      function->state};
    for (size_t i = 0; i < CM_COUNT(arrays); i++)
        cm_release(arrays[i]);
    table_release(&function->block_of_code);
    table_release(&function->callee_offsets);
    cm_text_release(&function->literals);
    cm_text_release(&function->callees);
    cm_text_release(&function->effects);
    cm_text_release(&function->operations);
    cm_text_release(&function->nodes);
}

static void set_digest(struct pass_function *function)
{
    const struct unit *unit = function->unit;
    struct digest digest = digest_of(unit->digests, function->original);
    function->facts.digest = cm_hash_more(digest.value, unit->level, strlen(unit->level));
    function->facts.import_count = digest.import_count;
    function->imports = digest.imports;
}

/* What compiles only once it is optimised cannot have a copy that is not. */
static bool needs_optimiser(LLVMValueRef function, const struct pointer_table *inline_only)
{
    EACH_BLOCK (block, function)
        EACH_INSTRUCTION (instruction, block)
            if (callee_of(instruction) && table_get(inline_only, callee_of(instruction)))
                return true;
    return table_get(inline_only, function) || needs_constants(function);
}

static struct copies instrument_function(struct unit *unit, LLVMValueRef original,
                                         const struct restrictions *restrictions)
{
    if (takes_promoted_float(original))
        describe_as_unprototyped(original);
    /* Tracking them through the optimiser is slow, and nothing of ours reads them. */
    if (!unit->has_debug_option && !has_attribute(original, "optnone"))
        forget_local_variables(original);
    bool is_shared = !can_copy(original) || table_get(&restrictions->single, original);
    struct pass_function function = {.unit = unit, .original = original};
    bool can_watch = !is_shared && !needs_optimiser(original, &restrictions->inline_only);
    if (can_watch)
        find_operations(unit, original, &function.operations);
    function.facts.operation_count = function.operations.size / sizeof(struct cm_operation);
    LLVMValueRef code = function.code = is_shared ? original : copy_function(original);
    function.facts.file = file_of(unit, code);
    function.facts.line = LLVMGetDebugLocLine(code);
    function.facts.flags = flags_of(&function);
    set_digest(&function);
    pack_function_effects(code, &function.effects);
    join_tested_arms(code, unit->builder);
    find_blocks(&function);
    find_sites(&function);
    mark_checks_of_arguments(&function);
    find_flow(&function);
    link_conditions(&function);
    write_code(&function);
    LLVMValueRef record = emit_record(&function, address_of(&function, &restrictions->inline_only));
    bool needs_watching = emit_probes(&function, record) || function.facts.operation_count > 0;
    remove_markers(original);
    remove_markers(code);
    emit_hooks(&function, record);
    release_function(&function);
    return (struct copies){original, code, record, can_watch && needs_watching};
}

static struct copies *instrument_functions(struct unit *unit, size_t *count)
{
    struct restrictions restrictions = find_restrictions(unit->module);
    struct copies *all = NULL;
    unit->float_modes = float_modes_of(unit);
    unit->float_dependents = find_float_dependents(unit->module);
    size_t found = 0;
    EACH_FUNCTION (function, unit->module)
        if (is_instrumentable(function))
            CM_APPEND(all, found, (struct copies){.original = function});
    *count = found;
    for (size_t i = 0; i < found; i++)
        all[i] = instrument_function(unit, all[i].original, &restrictions);
    connect_copies(unit->module, all, found);
    for (size_t i = 0; i < found; i++)
        if (all[i].is_watched)
            watch_operations(unit, &all[i]);
    table_release(&unit->float_dependents);
    table_release(&unit->enclosed);
    table_release(&restrictions.inline_only);
    table_release(&restrictions.single);
    return all;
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
    LLVMValueRef *kept = NULL;
    size_t count = 0, kept_count = 0;
    bool exports_function = false;
    unit->digests = digest_module(unit->module);
    pack_variable_effects(unit->module, &unit->effects);
    pack_imports(unit->module, &unit->imports);
    declare_unit(unit);
    EACH_FUNCTION (function, unit->module)
        if (is_enclosed(function))
            table_add(&unit->enclosed, function);
    struct copies *all = instrument_functions(unit, &count);
    for (size_t i = 0; i < count; i++) {
        exports_function |= !is_discardable(all[i].original);
        if (is_local(all[i].original) && !unit->is_for_lto)
            CM_APPEND(kept, kept_count, all[i].record);
    }
    /* A unit of variables alone needs a record too, so that its source is known. */
    if (!exports_function && exports_variable(unit->module))
        CM_APPEND(kept, kept_count, emit_record(&(struct pass_function){.unit = unit}, NULL));
    keep_in_object(unit->module, kept, kept_count);
    emit_unit(unit);
    release_digests(unit->digests);
    cm_release(kept);
    cm_release(all);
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

void finish_module(LLVMModuleRef module)
{
    struct copies *dispatched = NULL, copies;
    size_t count = 0;
    EACH_FUNCTION (function, module)
        if (detach_copy(function, &copies))
            CM_APPEND(dispatched, count, copies);
    weaken_spare_references(module);
    for (size_t i = 0; i < count; i++)
        add_dispatch(&dispatched[i]);
    cm_release(dispatched);
}
