/* Each function is looked at alone; rt/program/usage.c follows the calls. */
#include "cm-clang/pass/effects.h"

#include "cm-clang/pass/origins.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/contract.h"

#include <llvm-c/Target.h>

#define EACH_BIT(name, bits)                                                                       \
    for (uint64_t rest = (bits), name; rest && ((name) = __builtin_ctzll(rest), true);             \
         rest &= rest - 1)

/* Pointers in a row that are followed to the field that leads to a buffer. */
enum { LONGEST_CHAIN = 8 };
/* Once a function has written so many, what its callees read is taken to be its own work. */
enum { FIELDS_TO_FILL = 3 };

struct summary {
    LLVMTargetDataRef layout;
    struct cm_effect *items;
    uint32_t count;
    struct cm_text text;
    struct cm_map strings, known;

    struct origins origins;
    uint8_t usages[CM_RESULT_ARGUMENT];
    struct cm_map written; /* pairs of an argument and a field */
    uint8_t written_counts[CM_RESULT_ARGUMENT];
    uint32_t cleared;        /* arguments of which all has been written */
    uint64_t returned_calls; /* as in struct origin */
};

static const struct cm_effect nowhere = {.function = CM_NONE, .name = CM_NONE};

static uint32_t string_for(struct summary *summary, const char *string, size_t size)
{
    void **place = cm_map_place(&summary->strings, string, size);
    if (!*place) {
        *place = (void *)(summary->text.size + 1);
        cm_text_add(&summary->text, string, size);
        cm_text_add(&summary->text, "", 1);
    }
    return (uint32_t)(uintptr_t)*place - 1;
}

static void add(struct summary *summary, enum cm_effect_kind kind, struct cm_effect effect)
{
    effect.kind = kind;
    if (cm_map_add(&summary->known, CM_KEY(effect)))
        CM_APPEND(summary->items, summary->count, effect);
}

static void pack(struct summary *summary, struct cm_text *data)
{
    cm_text_add(data, CM_KEY(summary->count));
    if (summary->count)
        cm_text_add(data, summary->items, summary->count * sizeof *summary->items);
    cm_text_add(data, cm_text_string(&summary->text), summary->text.size);
    cm_release(summary->items);
    cm_text_release(&summary->text);
    cm_map_release(&summary->strings);
    cm_map_release(&summary->known);
    cm_map_release(&summary->written);
}

/* ---- Locations ---- */

/* Clang calls a type "struct.NAME", and adds a number to a second one of that name. */
static struct cm_effect field_of(struct summary *summary, LLVMTypeRef type, unsigned index)
{
    const char *name = LLVMGetStructName(type);
    name = name && strchr(name, '.') ? strchr(name, '.') + 1 : "anon";
    struct cm_effect field = nowhere;
    field.name = string_for(summary, name, strcspn(name, "."));
    field.size = (uint32_t)LLVMABISizeOfType(summary->layout, type);
    field.offset = (uint32_t)LLVMOffsetOfElement(summary->layout, type, index);
    return field.size ? field : nowhere;
}

static struct cm_effect variable_of(struct summary *summary, LLVMValueRef variable)
{
    struct cm_effect location = nowhere;
    location.name = string_for(summary, CM_STRING_KEY(symbol_of(variable)));
    location.offset = is_local(variable);
    return location;
}

/* The location that this very address is of, if any. */
static struct cm_effect location_at(struct summary *summary, LLVMValueRef address)
{
    int64_t index;
    if (LLVMIsAGlobalVariable(address))
        return string_at(address) ? nowhere : variable_of(summary, address);
    if (struct_indexed_by(address) && get_constant(LLVMGetOperand(address, 2), &index))
        return field_of(summary, struct_indexed_by(address), (unsigned)index);
    return nowhere;
}

/* The address that this one is derived from, or null. */
static LLVMValueRef step_outwards(LLVMValueRef address)
{
    LLVMOpcode opcode = opcode_of(address);
    return opcode == LLVMGetElementPtr || opcode == LLVMBitCast ? LLVMGetOperand(address, 0) : NULL;
}

static struct cm_effect innermost_location(struct summary *summary, LLVMValueRef address)
{
    for (; address; address = step_outwards(address))
        if (location_at(summary, address).name != CM_NONE)
            return location_at(summary, address);
    return nowhere;
}

/* An element of a buffer counts as the location that points to the buffer. */
static void add_access(struct summary *summary, enum cm_effect_kind kind, LLVMValueRef address)
{
    for (int i = 0; i < LONGEST_CHAIN && !LLVMIsAAllocaInst(base_of(address)); i++) {
        bool is_located = false;
        for (LLVMValueRef at = address; at; at = step_outwards(at)) {
            struct cm_effect location = location_at(summary, at);
            is_located |= location.name != CM_NONE;
            if (location.name != CM_NONE)
                add(summary, kind, location);
        }
        LLVMValueRef pointer = base_of(behind_local(base_of(address)));
        if (is_located || !(LLVMIsALoadInst(pointer) || LLVMIsAGlobalVariable(pointer)))
            return;
        address = LLVMIsALoadInst(pointer) ? LLVMGetOperand(pointer, 0) : pointer;
    }
}

static struct cm_effect callee_at(struct summary *summary, LLVMValueRef call)
{
    struct cm_effect callee = nowhere;
    LLVMValueRef pointer = behind_local(base_of(LLVMGetCalledValue(call)));
    if (callee_of(call))
        callee.function = string_for(summary, CM_STRING_KEY(symbol_of(callee_of(call))));
    else if (LLVMIsALoadInst(pointer))
        callee = innermost_location(summary, LLVMGetOperand(pointer, 0));
    return callee;
}

static void add_home(struct summary *summary, enum cm_effect_kind kind, struct cm_effect location,
                     LLVMValueRef value)
{
    LLVMValueRef function = LLVMIsAFunction(base_of(value));
    if (!function || location.name == CM_NONE)
        return;
    location.function = string_for(summary, CM_STRING_KEY(symbol_of(function)));
    add(summary, kind, location);
}

/* ---- Arguments ---- */

static void use(struct summary *summary, uint32_t arguments, enum cm_usage_flag usage)
{
    EACH_BIT (argument, arguments)
        summary->usages[argument] |= usage;
}

static void add_for_each(struct summary *summary, enum cm_effect_kind kind, uint64_t arguments,
                         struct cm_effect effect)
{
    EACH_BIT (argument, arguments) {
        effect.argument = (uint8_t)argument;
        add(summary, kind, effect);
    }
}

static void add_scalar_cast(struct summary *summary, LLVMValueRef address, LLVMValueRef value)
{
    const char *name = is_floating(value) ? "(float)" : is_integer(value) ? "(integer)" : NULL;
    uint32_t arguments = origin_of(&summary->origins, address).itself;
    if (!name || !arguments)
        return;
    struct cm_effect cast = nowhere;
    cast.name = string_for(summary, CM_STRING_KEY(name));
    cast.size = width_of(value) / 8;
    add_for_each(summary, CM_EFFECT_CASTS, arguments, cast);
}

static void add_struct_cast(struct summary *summary, LLVMValueRef address)
{
    LLVMValueRef base = LLVMGetOperand(address, 0);
    struct origin origin = origin_of(&summary->origins, base);
    struct cm_effect cast = location_at(summary, address);
    bool is_result = origin.calls & summary->returned_calls && !step_outwards(base);
    cast.offset = 0;
    if (cast.name != CM_NONE)
        add_for_each(summary, CM_EFFECT_CASTS,
                     origin.itself | (uint64_t)is_result << CM_RESULT_ARGUMENT, cast);
}

static void note_read(struct summary *summary, LLVMValueRef address)
{
    struct origin origin = origin_of(&summary->origins, address);
    add_access(summary, CM_EFFECT_READS, address);
    EACH_BIT (argument, (origin.itself | origin.inside) & ~summary->cleared) {
        struct cm_effect field = innermost_location(summary, address);
        field.argument = (uint8_t)argument;
        if (!cm_map_get(&summary->written, CM_KEY(field)))
            summary->usages[argument] |= CM_USAGE_READS;
    }
}

static void note_write(struct summary *summary, LLVMValueRef address)
{
    struct origin origin = origin_of(&summary->origins, address);
    add_access(summary, CM_EFFECT_WRITES, address);
    use(summary, origin.itself | origin.inside | origin.part, CM_USAGE_WRITES);
    EACH_BIT (argument, origin.itself | origin.inside) {
        struct cm_effect field = innermost_location(summary, address);
        field.argument = (uint8_t)argument;
        if (cm_map_add(&summary->written, CM_KEY(field)) &&
            summary->written_counts[argument] < FIELDS_TO_FILL)
            summary->written_counts[argument]++;
    }
}

static void add_takes(struct summary *summary, uint64_t arguments, uint64_t calls)
{
    EACH_BIT (call, calls)
        add_for_each(summary, CM_EFFECT_TAKES, arguments,
                     callee_at(summary, summary->origins.calls[call]));
}

static void look_at_store(struct summary *summary, LLVMValueRef value, LLVMValueRef address)
{
    struct origin stored = origin_of(&summary->origins, value);
    if (LLVMIsAFunction(base_of(value)))
        add_home(summary, CM_EFFECT_HOUSES, innermost_location(summary, address), value);
    if (LLVMIsAAllocaInst(base_of(address)))
        return;
    note_write(summary, address);
    add_scalar_cast(summary, address, value);
    use(summary, stored.itself | stored.inside, CM_USAGE_KEEPS);
    add_takes(summary, origin_of(&summary->origins, address).itself, stored.calls);
}

static void look_at_pair(struct summary *summary, LLVMValueRef instruction)
{
    struct origin left = origin_of(&summary->origins, LLVMGetOperand(instruction, 0));
    struct origin right = origin_of(&summary->origins, LLVMGetOperand(instruction, 1));
    struct cm_effect pair = nowhere;
    if (LLVMIsAConstantPointerNull(LLVMGetOperand(instruction, 1)))
        use(summary, left.itself, CM_USAGE_TESTS);
    pair.detail = !LLVMIsAICmpInst(instruction) || left.moved || right.moved;
    EACH_BIT (other, right.itself) {
        pair.other = (uint8_t)other;
        add_for_each(summary, CM_EFFECT_RELATES, left.itself & ~(1U << other), pair);
    }
}

static void pass_on(struct summary *summary, struct cm_effect callee, LLVMValueRef value)
{
    struct origin origin = origin_of(&summary->origins, value);
    EACH_BIT (argument, origin.itself | origin.inside | origin.part) {
        callee.argument = (uint8_t)argument;
        callee.detail =
            (origin.itself >> argument & 1 ? CM_PASSES_ITSELF : 0) |
            (origin.inside >> argument & 1 ? CM_PASSES_INSIDE : 0) |
            (origin.part >> argument & 1 ? CM_PASSES_PART : 0) |
            (summary->cleared >> argument & 1 || summary->written_counts[argument] == FIELDS_TO_FILL
                 ? CM_PASSES_WRITTEN
                 : 0);
        add(summary, CM_EFFECT_PASSES, callee);
    }
}

static bool fills_memory(LLVMValueRef call)
{
    return (LLVMIsAMemIntrinsic(call) || calls(call, "memset") || calls(call, "memcpy") ||
            calls(call, "memmove")) &&
           LLVMGetNumArgOperands(call) >= 3;
}

/* What a callee does with the address of a variable or a field is not followed. */
static void look_at_call(struct summary *summary, LLVMValueRef call)
{
    if (fills_memory(call)) {
        if (is_pointer(LLVMGetOperand(call, 1)))
            note_read(summary, LLVMGetOperand(call, 1));
        note_write(summary, LLVMGetOperand(call, 0));
        summary->cleared |= origin_of(&summary->origins, LLVMGetOperand(call, 0)).itself;
    }
    if (LLVMIsAIntrinsicInst(call) || fills_memory(call))
        return;
    struct cm_effect callee = callee_at(summary, call);
    add(summary, CM_EFFECT_CALLS, callee);
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call) && i < CM_RESULT_ARGUMENT; i++) {
        LLVMValueRef value = LLVMGetOperand(call, i),
                     variable = LLVMIsAGlobalVariable(base_of(value));
        callee.other = (uint8_t)i;
        pass_on(summary, callee, value);
        if (variable || (is_pointer(value) && step_outwards(value)))
            add_access(summary, CM_EFFECT_READS, value);
        if (variable && !LLVMIsGlobalConstant(variable))
            add_access(summary, CM_EFFECT_WRITES, value);
    }
}

static void look_at(struct summary *summary, LLVMValueRef instruction)
{
    LLVMOpcode opcode = opcode_of(instruction);
    if (opcode == LLVMLoad && !LLVMIsAAllocaInst(base_of(LLVMGetOperand(instruction, 0)))) {
        note_read(summary, LLVMGetOperand(instruction, 0));
        add_scalar_cast(summary, LLVMGetOperand(instruction, 0), instruction);
    } else if (opcode == LLVMStore) {
        look_at_store(summary, LLVMGetOperand(instruction, 0), LLVMGetOperand(instruction, 1));
    } else if (opcode == LLVMICmp || opcode == LLVMSub) {
        look_at_pair(summary, instruction);
    } else if (opcode == LLVMCall || opcode == LLVMInvoke) {
        look_at_call(summary, instruction);
    } else if (struct_indexed_by(instruction)) {
        add_struct_cast(summary, instruction);
    }
}

void pack_function_effects(LLVMValueRef function, struct cm_text *data)
{
    struct summary summary = {.layout = LLVMGetModuleDataLayout(LLVMGetGlobalParent(function)),
                              .origins = find_origins(function)};
    EACH_BLOCK (block, function) {
        LLVMValueRef end = LLVMGetBasicBlockTerminator(block);
        if (LLVMIsAReturnInst(end) && LLVMGetNumOperands(end))
            summary.returned_calls |= origin_of(&summary.origins, LLVMGetOperand(end, 0)).calls;
    }
    add_takes(&summary, UINT64_C(1) << CM_RESULT_ARGUMENT, summary.returned_calls);
    EACH_BLOCK (block, function)
        EACH_INSTRUCTION (instruction, block)
            if (!is_sanitizer_code(instruction))
                look_at(&summary, instruction);
    for (unsigned i = 0; i < LLVMCountParams(function) && i < CM_RESULT_ARGUMENT; i++) {
        struct cm_effect effect = {.argument = (uint8_t)i,
                                   .detail = summary.usages[i],
                                   .function = CM_NONE,
                                   .name = CM_NONE};
        if (!is_pointer(LLVMGetParam(function, i)))
            continue;
        add(&summary, CM_EFFECT_USES, effect);
        effect.name = string_for(&summary, CM_STRING_KEY(name_of(LLVMGetParam(function, i))));
        add(&summary, CM_EFFECT_NAMES, effect);
    }
    release_origins(&summary.origins);
    pack(&summary, data);
}

/* ---- Initial values ---- */

static void add_homes(struct summary *summary, struct cm_effect location, LLVMValueRef value)
{
    bool is_struct = LLVMIsAConstantStruct(value);
    if (!is_struct && !LLVMIsAConstantArray(value)) {
        add_home(summary, CM_EFFECT_HOUSES, location, value);
        return;
    }
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
        add_homes(summary, is_struct ? field_of(summary, LLVMTypeOf(value), i) : location,
                  LLVMGetOperand(value, i));
}

static void add_leads(struct summary *summary, LLVMValueRef variable, LLVMValueRef value,
                      struct pointer_table *seen)
{
    if (LLVMIsAFunction(value))
        add_home(summary, CM_EFFECT_LEADS, variable_of(summary, variable), value);
    else if (LLVMIsAConstant(value) && LLVMGetNumOperands(value) > 0 && table_add(seen, value))
        for (int i = 0; i < LLVMGetNumOperands(value); i++)
            add_leads(summary, variable, LLVMGetOperand(value, i), seen);
}

void pack_variable_effects(LLVMModuleRef module, struct cm_text *data)
{
    struct summary summary = {.layout = LLVMGetModuleDataLayout(module)};
    EACH_VARIABLE (variable, module) {
        struct pointer_table seen = {0};
        if (!LLVMGetInitializer(variable) || LLVMGetLinkage(variable) == LLVMAppendingLinkage)
            continue;
        add_homes(&summary, variable_of(&summary, variable), LLVMGetInitializer(variable));
        if (!is_local(variable))
            add_leads(&summary, variable, LLVMGetInitializer(variable), &seen);
        table_release(&seen);
    }
    pack(&summary, data);
}
