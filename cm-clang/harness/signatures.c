/* A function that was inlined anywhere has an abstract entry, which its out-of-line copy refers to;
 * any other has just one entry. Either way the entry that refers to no other has all the parameters
 * as the source declares them, whatever the optimiser did. */
#include "cm-clang/harness/harness.h"
#include "cm-clang/harness/spelling.h"
#include "cm-clang/harness/types.h"
#include "rt/common/memory.h"
#include "rt/program/types.h"

/* LLVM's numbers for __attribute__((ms_abi)) and ((sysv_abi)). */
enum { CONVENTION_MICROSOFT = 0xc1, CONVENTION_SYSTEM_V = 0xc2 };

struct reading {
    struct cm_signatures *signatures;
    struct cm_map places; /* in `signatures`, plus 1, by unit and symbol */
    struct cm_type_reader types;
    const char *unit_id;
    bool takes_untyped; /* some function of the unit has a `void *` */
};

static bool has_child(struct cm_die *die, unsigned tag)
{
    for (struct cm_die **child = cm_die_children(die); *child; child++)
        if ((*child)->tag == tag)
            return true;
    return false;
}

/* ---- Obstacles ---- */

static const char *type_obstacle(const struct cm_signature *signature)
{
    for (uint64_t i = 0; i < signature->parameters->count; i++) {
        const struct cm_field *field = &signature->parameters->fields[i];
        const char *obstacle = cm_as_read(field->type)->obstacle;
        if (obstacle)
            return cm_format("parameter '%s' %s", field->name, obstacle);
    }
    const char *obstacle = signature->result ? cm_passing_obstacle(signature->result) : NULL;
    return obstacle ? cm_format("its result %s", obstacle) : NULL;
}

static bool has_known_convention(const struct cm_die *function)
{
    return function->convention <= DW_CC_nocall || function->convention == CONVENTION_MICROSOFT ||
           function->convention == CONVENTION_SYSTEM_V;
}

static const char *call_obstacle(struct cm_die *function, const struct cm_signature *signature)
{
    if (!(signature->flags & CM_SIGNATURE_UNPROTOTYPED) &&
        has_child(function, DW_TAG_unspecified_parameters))
        return "it is variadic";
    if (!has_known_convention(function))
        return "it has a calling convention that only Clang knows";
    return type_obstacle(signature);
}

/* ---- Parameters ---- */

/* The parameters of a C++ pack all have one name, and some have none. */
static const char *parameter_name(const struct cm_die *parameter, size_t index,
                                  struct cm_map *taken, struct cm_map *written)
{
    if (parameter->name && cm_map_add(taken, CM_STRING_KEY(parameter->name)))
        return cm_duplicate_string(parameter->name);
    struct cm_text name = {0};
    cm_text_printf(&name, "arg%zu", index + 1);
    while (!cm_map_add(written, name.bytes, name.size))
        cm_text_put(&name, "_");
    return name.bytes;
}

/* What cannot be passed is opaque as a parameter, though it may be fine behind a pointer. */
static const struct cm_type *read_parameter(struct cm_type_reader *types, struct cm_die *parameter)
{
    const struct cm_type *type = cm_type_read(types, cm_die_type(parameter));
    if (!cm_passing_obstacle(type))
        return type;
    struct cm_read_type opaque = {
        .type = {.kind = CM_TYPE_OPAQUE, .name = type->name, .size = type->size, .alignment = 1},
        .obstacle = cm_passing_obstacle(type)};
    return cm_duplicate(&opaque, sizeof opaque);
}

static const struct cm_type *read_parameters(struct cm_type_reader *types, struct cm_die *function)
{
    struct cm_field *fields = NULL;
    size_t count = 0;
    struct cm_map taken = {0}, written = {0};
    for (struct cm_die **at = cm_die_children(function); *at; at++)
        if ((*at)->tag == DW_TAG_formal_parameter && (*at)->name)
            cm_map_add(&written, CM_STRING_KEY((*at)->name));
    for (struct cm_die **at = cm_die_children(function); *at; at++)
        if ((*at)->tag == DW_TAG_formal_parameter)
            CM_APPEND(fields, count,
                      (struct cm_field){.name = parameter_name(*at, count, &taken, &written),
                                        .type = read_parameter(types, *at)});
    cm_map_release(&taken);
    cm_map_release(&written);
    return cm_type_of_fields("arguments", fields, count);
}

/* Finds the floating-point inputs of what has no type to show them, such as a C++ reference. */
static bool has_floating_parameter(struct cm_die *function)
{
    for (struct cm_die **at = cm_die_children(function); *at; at++) {
        if ((*at)->tag != DW_TAG_formal_parameter)
            continue;
        const struct cm_die *type = cm_die_resolve(cm_die_type(*at));
        while (type && (cm_die_is_reference(type) || type->tag == DW_TAG_pointer_type ||
                        type->tag == DW_TAG_array_type))
            type = cm_die_resolve(cm_die_type(type));
        if (type && (type->encoding == DW_ATE_float || type->encoding == DW_ATE_complex_float))
            return true;
    }
    return false;
}

/* ---- Functions ---- */

static const char *spell_declaration(const struct cm_dwarf_unit *unit, struct cm_die *function,
                                     const struct cm_die *declared, const char *name)
{
    char *parameters = cm_spell_parameters(unit, function);
    char *declarator = cm_format("%s%s", name, parameters);
    char *whole =
        cm_spell_type(unit, cm_die_type(function->type ? function : declared), declarator);
    cm_release(declarator);
    cm_release(parameters);
    return whole;
}

static bool is_plain(const struct cm_type *type)
{
    if (type->kind == CM_TYPE_OPAQUE && cm_as_read(type)->object_name)
        return false;
    return !cm_is_indirect_pointer(type) &&
           !(type->kind == CM_TYPE_POINTER &&
             type->element->flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM));
}

static void read_call(struct cm_type_reader *types, struct cm_die *function,
                      struct cm_signature *signature)
{
    struct cm_die *result = cm_die_type(function);
    if (!types->unit->is_cplusplus && !function->is_prototyped)
        signature->flags |= CM_SIGNATURE_UNPROTOTYPED;
    if (function->convention == CONVENTION_MICROSOFT)
        signature->flags |= CM_SIGNATURE_MS_ABI;
    signature->parameters = read_parameters(types, function);
    signature->result = cm_die_resolve(result) ? cm_type_read(types, result) : NULL;
    signature->obstacle = call_obstacle(function, signature);
    signature->flags |= signature->obstacle ? 0 : CM_SIGNATURE_PLAIN;
    for (uint64_t i = 0; i < signature->parameters->count; i++)
        if (!is_plain(signature->parameters->fields[i].type))
            signature->flags &= ~CM_SIGNATURE_PLAIN;
}

/* ThinLTO describes a function again in each unit that it is inlined into, perhaps less fully. */
static struct cm_signature *place_for(struct reading *reading, const char *symbol)
{
    struct cm_signatures *list = reading->signatures;
    char *key = cm_format("%s%s", reading->unit_id, symbol);
    void **place = cm_map_place(&reading->places, CM_STRING_KEY(key));
    cm_release(key);
    if (*place) {
        struct cm_signature *known = &list->items[(size_t)*place - 1];
        return known->obstacle ? known : NULL;
    }
    CM_APPEND(list->items, list->count, (struct cm_signature){0});
    *place = (void *)(uintptr_t)list->count;
    return &list->items[list->count - 1];
}

static void read_function(struct reading *reading, struct cm_die *function)
{
    const struct cm_dwarf_unit *unit = reading->types.unit;
    struct cm_die *member = cm_die_at(function, function->specification);
    struct cm_die *declared = member ? member : function;
    const char *symbol = function->symbol   ? function->symbol
                         : declared->symbol ? declared->symbol
                                            : declared->name;
    struct cm_signature *signature = symbol ? place_for(reading, symbol) : NULL;
    if (!signature)
        return;
    *signature = (struct cm_signature){.unit = reading->unit_id,
                                       .symbol = cm_duplicate_string(symbol),
                                       .name = declared->name ? cm_spell_name(unit, declared)
                                                              : cm_duplicate_string(symbol)};
    signature->declaration = spell_declaration(unit, function, declared, signature->name);
    if (function->is_artificial || declared->is_artificial) {
        signature->obstacle = "the compiler made it";
        return;
    }
    signature->flags = has_floating_parameter(function) ? CM_SIGNATURE_FLOATING : 0;
    if (member)
        signature->obstacle = "it is a member of a C++ class";
    else
        read_call(&reading->types, function, signature);
    for (uint64_t i = 0; signature->parameters && i < signature->parameters->count; i++)
        reading->takes_untyped |= signature->parameters->fields[i].type->flags & CM_TYPE_CAST;
}

static void read_variable(struct reading *reading, struct cm_die *variable)
{
    if (!variable->is_external || !variable->has_address || !variable->name)
        return;
    const struct cm_type *type = cm_type_read(&reading->types, cm_die_type(variable));
    if (cm_as_read(type)->is_foreign || type->size == 0)
        return;
    const char *name = cm_duplicate_string(variable->name);
    struct cm_global global = {
        name + (cm_starts_with(name, CM_STAND_IN_PREFIX) ? strlen(CM_STAND_IN_PREFIX) : 0),
        variable->symbol ? cm_duplicate_string(variable->symbol) : name, type,
        .is_constant = cm_die_is_constant(cm_die_type(variable))};
    CM_APPEND(reading->signatures->globals, reading->signatures->global_count, global);
}

/* The structs that a `void *` may be cast to. */
static void read_structs(struct reading *reading, struct cm_die *root)
{
    struct cm_signatures *list = reading->signatures;
    for (struct cm_die **at = cm_die_children(root); *at; at++) {
        const struct cm_die *resolved = cm_die_resolve(*at);
        if (!resolved || resolved->tag != DW_TAG_structure_type || resolved->is_declaration)
            continue;
        const struct cm_type *type = cm_type_read_pointee(&reading->types, *at);
        if (type && cm_as_read(type)->object_name)
            CM_APPEND(list->objects, list->object_count, (struct cm_object){.type = type});
    }
}

static void read_scope(struct reading *reading, struct cm_die *scope)
{
    for (struct cm_die **at = cm_die_children(scope); *at; at++) {
        if ((*at)->tag == DW_TAG_namespace)
            read_scope(reading, *at);
        if ((*at)->tag == DW_TAG_subprogram && !(*at)->is_declaration && !(*at)->origin)
            read_function(reading, *at);
        if ((*at)->tag == DW_TAG_variable)
            read_variable(reading, *at);
    }
}

static void read_unit(void *context, const struct cm_dwarf_unit *unit)
{
    struct reading *reading = context;
    reading->types = (struct cm_type_reader){.unit = unit};
    reading->unit_id = cm_duplicate_string(unit->id);
    reading->takes_untyped = false;
    read_scope(reading, unit->root);
    if (reading->takes_untyped)
        read_structs(reading, unit->root);
    cm_type_reader_release(&reading->types);
}

bool cm_signatures_read(const char *path, struct cm_signatures *signatures, struct cm_text *error)
{
    struct reading reading = {.signatures = signatures};
    bool is_read = cm_dwarf_visit(path, read_unit, &reading, error);
    cm_map_release(&reading.places);
    return is_read;
}
