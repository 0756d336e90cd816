/* Writes the structures of rt/contract.h as constants.
 *
 * Only a function's probes refer to its record, and the record and its facts share a section group
 * of their own. So the linker keeps them just when it keeps some copy of the code, and a function
 * that --gc-sections drops takes its references with it. */
#include "cm-clang/pass/digest.h"
#include "cm-clang/pass/function.h"
#include "cm-clang/pass/plugin.h"
#include "rt/common/memory.h"
#include "rt/program/digest_name.h"

#include <llvm-c/Comdat.h>
#include <string.h>

static LLVMTypeRef pointer_type(const struct unit *unit)
{
    return LLVMPointerType(LLVMInt8TypeInContext(unit->context), 0);
}

static LLVMValueRef pointer(const struct unit *unit, LLVMValueRef global)
{
    return global ? LLVMConstPointerCast(global, pointer_type(unit))
                  : LLVMConstNull(pointer_type(unit));
}

static LLVMValueRef word(const struct unit *unit, uint64_t number)
{
    return LLVMConstInt(LLVMInt64TypeInContext(unit->context), number, false);
}

static LLVMValueRef bytes(const struct unit *unit, const void *start, size_t size)
{
    return LLVMConstStringInContext(unit->context, start, size, true);
}

static LLVMValueRef structure(const struct unit *unit, LLVMValueRef *fields, size_t count)
{
    return LLVMConstStructInContext(unit->context, fields, count, false);
}

static LLVMValueRef add_constant(const struct unit *unit, LLVMValueRef value, const char *name)
{
    LLVMValueRef global = LLVMAddGlobal(unit->module, LLVMTypeOf(value), name);
    LLVMSetInitializer(global, value);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetGlobalConstant(global, true);
    LLVMSetAlignment(global, 8);
    return global;
}

/* Adds an array to the bytes that will be one constant, and gives its offset. */
static size_t pack(struct cm_text *data, const void *items, size_t count, size_t size)
{
    size_t offset = data->size;
    if (count > 0)
        cm_text_add(data, items, count * size);
    return offset;
}

static size_t pack_string(struct cm_text *data, const char *string)
{
    return pack(data, string, strlen(string) + 1, 1);
}

static LLVMValueRef inside(const struct unit *unit, LLVMValueRef global, size_t offset)
{
    LLVMValueRef index = word(unit, offset);
    return LLVMConstGEP2(LLVMInt8TypeInContext(unit->context), pointer(unit, global), &index, 1);
}

/* ---- The unit ---- */

enum { UNIT_POINTERS = offsetof(struct cm_unit, argument_count) / sizeof(void *) };

void declare_unit(struct unit *unit)
{
    LLVMValueRef fields[UNIT_POINTERS + 2];
    for (size_t i = 0; i < UNIT_POINTERS; i++)
        fields[i] = pointer(unit, NULL);
    fields[UNIT_POINTERS] = fields[UNIT_POINTERS + 1] = word(unit, 0);
    unit->global = add_constant(unit, structure(unit, fields, CM_COUNT(fields)), "cm.unit");
}

static LLVMValueRef emit_files(const struct unit *unit, LLVMValueRef strings, size_t offset)
{
    LLVMValueRef *fields = CM_NEW(LLVMValueRef, 2 * unit->file_count);
    for (uint32_t i = 0; i < unit->file_count; i++) {
        fields[2 * i] = inside(unit, strings, offset);
        fields[2 * i + 1] = word(unit, unit->files[i].facts.hash);
        offset += strlen(unit->files[i].facts.path) + 1;
    }
    LLVMValueRef files = structure(unit, fields, 2 * unit->file_count);
    cm_release(fields);
    return pointer(unit, add_constant(unit, files, "cm.files"));
}

static void pack_exports(struct cm_text *data, const struct unit *unit)
{
    EACH_VARIABLE (variable, unit->module) {
        if (LLVMIsDeclaration(variable) || is_local(variable) ||
            (LLVMGetLinkage(variable) == LLVMAppendingLinkage &&
             strcmp(name_of(variable), CM_CONSTRUCTORS_SYMBOL) != 0))
            continue;
        struct digest digest = digest_of(unit->digests, variable);
        uint64_t name = cm_hash(name_of(variable), strlen(name_of(variable)));
        pack(data, &(struct cm_variable_digest){name, digest.value}, 1,
             sizeof(struct cm_variable_digest));
        for (size_t i = 0; i < digest.import_count; i++)
            pack(data, &(struct cm_variable_digest){name, digest.imports[i]}, 1,
                 sizeof(struct cm_variable_digest));
    }
}

void emit_unit(const struct unit *unit)
{
    struct cm_text data = {0};
    pack_exports(&data, unit);
    size_t export_count = data.size / sizeof(struct cm_variable_digest);
    size_t effects = pack(&data, unit->effects.bytes, unit->effects.size, 1);
    pack(&data, unit->imports.bytes, unit->imports.size, 1);
    size_t id = pack_string(&data, unit->id);
    size_t directory = pack_string(&data, unit->directory);
    size_t source = pack_string(&data, unit->source);
    size_t language = pack_string(&data, is_cplusplus(unit->module) ? "c++" : "c");
    size_t arguments = pack(&data, unit->options.bytes, unit->options.size, 1), paths = data.size;
    for (uint32_t i = 0; i < unit->file_count; i++)
        pack_string(&data, unit->files[i].facts.path);
    LLVMValueRef strings = add_constant(unit, bytes(unit, data.bytes, data.size), "cm.strings");
    cm_text_release(&data);
    LLVMValueRef fields[UNIT_POINTERS + 2] = {
        inside(unit, strings, id),
        inside(unit, strings, directory),
        inside(unit, strings, source),
        inside(unit, strings, language),
        inside(unit, strings, arguments),
        emit_files(unit, strings, paths),
        inside(unit, strings, 0),
        inside(unit, strings, effects),
        word(unit, unit->option_count | (uint64_t)unit->file_count << 32),
        word(unit, export_count | (uint64_t)unit->float_modes << 32)};
    LLVMSetInitializer(unit->global, structure(unit, fields, CM_COUNT(fields)));
}

/* ---- Functions ---- */

static size_t pack_sites(struct cm_text *data, const struct pass_function *function)
{
    size_t offset = data->size;
    for (size_t i = 0; i < function->block_count; i++) {
        for (size_t j = 0; j < function->blocks[i].site_count; j++) {
            const struct site *site = &function->blocks[i].sites[j];
            bool has_line = site->located && LLVMGetDebugLocLine(site->located);
            LLVMValueRef located = has_line ? site->located : function->code;
            struct cm_site facts = site->facts;
            facts.file = file_of(function->unit, located);
            facts.line = LLVMGetDebugLocLine(located);
            facts.column = has_line ? LLVMGetDebugLocColumn(located) : 0;
            if (facts.callee != CM_NONE)
                facts.callee += function->literals.size;
            pack(data, &facts, 1, sizeof facts);
        }
    }
    return offset;
}

static LLVMValueRef emit_state(const struct pass_function *function, LLVMComdatRef group)
{
    const struct unit *unit = function->unit;
    size_t count = function->facts.state_count;
    if (count == 0)
        return NULL;
    LLVMValueRef *fields = CM_NEW(LLVMValueRef, 2 * count);
    for (size_t i = 0; i < count; i++) {
        fields[2 * i] = pointer(unit, function->state[i]);
        fields[2 * i + 1] = word(unit, size_of_variable(function->state[i]));
    }
    LLVMValueRef state = add_constant(unit, structure(unit, fields, 2 * count), "cm.state");
    cm_release(fields);
    LLVMSetComdat(state, group);
    return state;
}

static LLVMValueRef emit_facts(const struct pass_function *function, LLVMComdatRef group)
{
    const struct unit *unit = function->unit;
    const struct cm_facts *facts = &function->facts;
    struct cm_text data = {0};
    /* By falling alignment, so that none needs padding. */
    size_t imports = pack(&data, function->imports, facts->import_count, sizeof(uint64_t));
    size_t cases = pack(&data, function->cases, facts->case_count, sizeof(struct cm_case));
    size_t sites = pack_sites(&data, function);
    size_t sides = pack(&data, function->sides, facts->side_count, sizeof(struct cm_side));
    size_t nexts = pack(&data, function->nexts, facts->next_count, sizeof(uint32_t));
    size_t operations = pack(&data, function->operations.bytes, function->operations.size, 1);
    size_t effects = function->code
                         ? pack(&data, function->effects.bytes, function->effects.size, 1)
                         : pack(&data, &(uint32_t){0}, 1, sizeof(uint32_t));
    size_t nodes = pack(&data, function->nodes.bytes, function->nodes.size, 1);
    size_t text = pack(&data, function->literals.bytes, function->literals.size, 1);
    pack(&data, function->callees.bytes, function->callees.size, 1);
    size_t symbol = pack_string(&data, function->code ? symbol_of(function->original) : "");
    LLVMValueRef tables = add_constant(unit, bytes(unit, data.bytes, data.size), "cm.tables");
    cm_text_release(&data);
    size_t numbers = offsetof(struct cm_facts, digest);
    LLVMValueRef fields[] = {pointer(unit, unit->global),
                             function->code ? inside(unit, tables, symbol) : pointer(unit, NULL),
                             inside(unit, tables, sites),
                             inside(unit, tables, sides),
                             inside(unit, tables, nexts),
                             inside(unit, tables, cases),
                             inside(unit, tables, text),
                             pointer(unit, emit_state(function, group)),
                             inside(unit, tables, imports),
                             inside(unit, tables, effects),
                             inside(unit, tables, operations),
                             inside(unit, tables, nodes),
                             bytes(unit, (const char *)facts + numbers, sizeof *facts - numbers)};
    LLVMValueRef global = add_constant(unit, structure(unit, fields, CM_COUNT(fields)), "cm.facts");
    LLVMSetComdat(tables, group);
    LLVMSetComdat(global, group);
    return global;
}

LLVMValueRef emit_record(const struct pass_function *function, LLVMValueRef address)
{
    const struct unit *unit = function->unit;
    char *name =
        cm_format("cm.record.%s.%s", function->code ? symbol_of(function->original) : "", unit->id);
    LLVMComdatRef group = LLVMGetOrInsertComdat(unit->module, name);
    LLVMSetComdatSelectionKind(group, LLVMNoDeduplicateComdatSelectionKind);
    LLVMValueRef fields[RECORD_FIELDS] = {[RECORD_MAGIC] = word(unit, CM_RECORD_MAGIC),
                                          [RECORD_PROBE] = pointer(unit, NULL),
                                          [RECORD_WIDE_PROBE] = pointer(unit, NULL),
                                          [RECORD_HOOKS] = pointer(unit, NULL),
                                          [RECORD_OPERATE] = pointer(unit, NULL),
                                          [RECORD_FIRST_TAG] = word(unit, 0),
                                          [RECORD_FIRST_OPERATION] = word(unit, 0),
                                          [RECORD_ADDRESS] = pointer(unit, address),
                                          [RECORD_FACTS] =
                                              pointer(unit, emit_facts(function, group))};
    LLVMValueRef record = add_constant(unit, structure(unit, fields, RECORD_FIELDS), name);
    cm_release(name);
    LLVMSetGlobalConstant(record, false);
    /* Otherwise the optimiser, which sees no store, might take the probes to be null for ever. */
    LLVMSetExternallyInitialized(record, true);
    LLVMSetLinkage(record, LLVMInternalLinkage);
    LLVMSetSection(record, CM_RECORD_SECTION);
    LLVMSetComdat(record, group);
    return record;
}

bool is_record(LLVMValueRef global)
{
    const char *section = LLVMIsAGlobalVariable(global) ? LLVMGetSection(global) : NULL;
    return section && strcmp(section, CM_RECORD_SECTION) == 0;
}
