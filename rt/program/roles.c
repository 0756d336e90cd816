#include "rt/program/roles.h"

#include "rt/common/memory.h"
#include "rt/program/types.h"

static struct {
    const struct cm_program *program;
    struct cm_roles *objects;
    uint32_t count;
    /* Those of function i start at firsts[i]. */
    struct role_list {
        struct cm_role *items;
        uint32_t *firsts, count;
    } all, constructions;
} known;

static struct cm_roles *object_at(uint32_t number)
{
    return &known.objects[number];
}

static void note_types(const struct cm_program *program)
{
    known.count = program->harness->object_count ? program->harness->object_count : 1;
    known.objects = CM_NEW(struct cm_roles, known.count);
    for (uint32_t i = 1; i < known.count; i++) {
        const struct cm_type *type = known.objects[i].type = program->harness->objects[i].type;
        if (type && type->count && type->fields[0].type->kind == CM_TYPE_STRUCT)
            known.objects[i].base = type->fields[0].type->object;
    }
    for (uint32_t i = 0; i < program->location_count; i++)
        if (program->locations[i].object != CM_NONE)
            object_at(program->locations[i].object)->field_count++;
}

uint32_t cm_objects_behind(const struct cm_type *type, uint32_t objects[CM_MOST_CASTS])
{
    uint32_t count = 0;
    if (cm_object_behind(type))
        objects[count++] = type->object;
    if (type && type->flags & CM_TYPE_CAST && type->element->kind == CM_TYPE_UNION)
        for (uint64_t i = 0; i < type->element->count; i++)
            if (type->element->fields[i].type->object)
                objects[count++] = type->element->fields[i].type->object;
    return count;
}

static void add_role(enum cm_role_kind kind, const struct cm_function *function, uint32_t parameter,
                     uint32_t number)
{
    struct cm_roles *object = object_at(number);
    struct cm_role role = {kind, function, parameter, number};
    CM_APPEND(object->roles, object->role_count, role);
    CM_APPEND(known.all.items, known.all.count, role);
    if (number && cm_role_constructs(&role)) {
        object->has_constructor = true;
        CM_APPEND(known.constructions.items, known.constructions.count, role);
    }
}

/* ---- Constructors ---- */

static bool writes_most_of(const struct cm_function *function, uint32_t object)
{
    uint32_t written =
        cm_count_locations(known.program, cm_footprint_of(known.program, function)->writes, object);
    return written > 0 && 2 * written >= object_at(object)->field_count;
}

/* A vector or a result with its error: any content is a valid one. */
static bool is_mere_floats(const struct cm_type *type)
{
    if (type->kind != CM_TYPE_STRUCT && type->kind != CM_TYPE_UNION && type->kind != CM_TYPE_ARRAY)
        return type->kind == CM_TYPE_FLOAT;
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        if (!is_mere_floats(cm_type_child(type, i)))
            return false;
    return true;
}

static bool fills(const struct cm_function *function, uint32_t parameter)
{
    const struct cm_type *type = cm_parameter_of(function, parameter)->type;
    uint32_t usage = cm_usage_of(known.program, function, parameter)->flags;
    return type->kind == CM_TYPE_POINTER && !(type->flags & CM_TYPE_CONSTANT) &&
           usage & CM_USAGE_WRITES && !(usage & (CM_USAGE_READS | CM_USAGE_FREES)) &&
           !is_mere_floats(type->element) && writes_most_of(function, type->object);
}

/* What it gives out as a base may be the start of a larger struct. */
static void add_allocator(enum cm_role_kind kind, const struct cm_function *function,
                          uint32_t parameter, uint32_t object)
{
    add_role(kind, function, parameter, object);
    for (uint32_t i = 1; i < known.count; i++)
        if (known.objects[i].base == object && writes_most_of(function, i))
            add_role(kind, function, parameter, i);
}

/* ---- The roles of one function ---- */

bool cm_is_optional_room(const struct cm_function *function, uint32_t parameter, uint32_t object)
{
    const struct cm_type *type = cm_parameter_of(function, parameter)->type;
    return type->flags & CM_TYPE_CAST && cm_object_behind(function->signature->result) == object &&
           cm_usage_of(known.program, function, CM_NONE)->flags & CM_USAGE_STORES_NEW;
}

/* Flags may follow the object of a destructor, such as whether its contents go too. */
static bool is_sole_operand(const struct cm_function *function, uint32_t parameter)
{
    for (uint32_t i = 1; i < cm_parameter_count(function); i++) {
        const struct cm_type *type = cm_parameter_of(function, i)->type;
        if (type->kind != CM_TYPE_BOOL && !(cm_is_integer(type) && type->size == 1))
            return false;
    }
    return parameter == 0;
}

static void add_roles_for(const struct cm_function *function, uint32_t parameter, uint32_t object)
{
    uint32_t usage = cm_usage_of(known.program, function, parameter)->flags;
    bool allocates = cm_footprint_of(known.program, function)->allocates;
    if (usage & CM_USAGE_FREES) {
        if (is_sole_operand(function, parameter))
            add_role(CM_ROLE_FREES, function, parameter, object);
    } else if (usage & CM_USAGE_FREES_PARTS && cm_parameter_count(function) == 1 && !allocates) {
        add_role(CM_ROLE_EMPTIES, function, parameter, object);
    } else if (usage & CM_USAGE_WRITES) {
        if (cm_is_optional_room(function, parameter, object))
            return;
        add_role(CM_ROLE_MODIFIES, function, parameter, object);
        if (cm_parameter_of(function, parameter)->type->object && fills(function, parameter))
            add_role(CM_ROLE_FILLS, function, parameter, object);
    }
}

static void add_roles_of_parameter(const struct cm_function *function, uint32_t parameter)
{
    const struct cm_type *type = cm_parameter_of(function, parameter)->type;
    uint32_t objects[CM_MOST_CASTS], count = cm_objects_behind(type, objects);
    if (type->kind == CM_TYPE_POINTER && cm_object_behind(type->element) &&
        cm_usage_of(known.program, function, parameter)->flags & CM_USAGE_STORES_NEW)
        add_allocator(CM_ROLE_STORES, function, parameter, cm_object_behind(type->element));
    for (uint32_t i = 0; i < count; i++)
        add_roles_for(function, parameter, objects[i]);
}

/* A `void *` is a handle of what its block was used as. */
static void add_roles_of_result(const struct cm_function *function)
{
    const struct cm_program *program = known.program;
    const struct cm_type *type = function->signature->result;
    const struct cm_usage *usage = cm_usage_of(program, function, CM_NONE);
    if (!type || !(usage->flags & CM_USAGE_STORES_NEW))
        return;
    if (cm_object_behind(type))
        add_allocator(CM_ROLE_RETURNS, function, CM_NONE, type->object);
    for (unsigned i = 0; type->flags & CM_TYPE_CAST && i < usage->cast_count; i++) {
        uint32_t object = cm_object_of_location(program, program->deeds[usage->casts[i]].location);
        if (object != CM_NONE && object > 0)
            add_role(CM_ROLE_RETURNS, function, CM_NONE, object);
    }
}

static void add_role_for_variables(const struct cm_function *function)
{
    const struct cm_footprint *footprint = cm_footprint_of(known.program, function);
    bool writes = false, sets = false;
    for (uint32_t i = 0; i < footprint->writes.count; i++) {
        uint32_t location = footprint->writes.items[i];
        bool is_variable = cm_object_of_location(known.program, location) == 0;
        writes |= is_variable;
        sets |= is_variable && !cm_has_location(footprint->reads, location);
    }
    if (writes)
        add_role(sets ? CM_ROLE_FILLS : CM_ROLE_MODIFIES, function, CM_NONE, 0);
}

static void add_roles_of(const struct cm_function *function)
{
    add_roles_of_result(function);
    for (uint32_t i = 0; i < cm_parameter_count(function); i++)
        add_roles_of_parameter(function, i);
    add_role_for_variables(function);
}

/* ---- Ready objects ---- */

/* A variable that is neither constant nor a table of methods is the library's state, or an input.
 */
static void add_if_ready(const struct cm_global *global)
{
    const struct cm_type *type = global->type;
    uint32_t number = type->kind == CM_TYPE_STRUCT ? type->object : cm_object_behind(type);
    bool is_fixed = global->is_constant || type->flags & CM_TYPE_CONSTANT;
    if (!number || !global->address ||
        !(is_fixed || cm_global_leads_to(known.program, global, NULL)) || is_mere_floats(type) ||
        (type->kind != CM_TYPE_STRUCT && !*(void *const *)global->address))
        return;
    struct cm_roles *object = object_at(number);
    CM_APPEND(object->ready, object->ready_count, global);
}

static void prepare(const struct cm_program *program)
{
    if (known.program == program)
        return;
    known.program = program;
    note_types(program);
    known.constructions.firsts = CM_NEW(uint32_t, program->function_count + 1);
    known.all.firsts = CM_NEW(uint32_t, program->function_count + 1);
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        if (function->is_default_entry && (cm_is_exported(function) || !function->is_address_taken))
            add_roles_of(function);
        known.constructions.firsts[i + 1] = known.constructions.count;
        known.all.firsts[i + 1] = known.all.count;
    }
    for (uint32_t i = 0; i < program->harness->global_count; i++)
        add_if_ready(&program->harness->globals[i]);
}

const struct cm_roles *cm_roles_of(const struct cm_program *program, uint32_t object)
{
    static const struct cm_roles nothing;
    prepare(program);
    return object < known.count ? &known.objects[object] : &nothing;
}

const struct cm_role *cm_constructions_of(const struct cm_program *program,
                                          const struct cm_function *function, uint32_t *count)
{
    prepare(program);
    const uint32_t *first = &known.constructions.firsts[cm_function_number(program, function)];
    *count = first[1] - first[0];
    return known.constructions.items + first[0];
}

bool cm_has_role(const struct cm_program *program, const struct cm_function *function)
{
    prepare(program);
    const uint32_t *first = &known.all.firsts[cm_function_number(program, function)];
    return first[0] < first[1];
}

void cm_roles_write(const struct cm_program *program, const struct cm_function *function,
                    struct cm_text *text)
{
    static const char *const verbs[] = {
        [CM_ROLE_RETURNS] = "constructs", [CM_ROLE_STORES] = "constructs",
        [CM_ROLE_FILLS] = "initialises",  [CM_ROLE_MODIFIES] = "modifies",
        [CM_ROLE_FREES] = "destroys",     [CM_ROLE_EMPTIES] = "destroys"};
    prepare(program);
    const uint32_t *first = &known.all.firsts[cm_function_number(program, function)];
    const struct cm_role *end = known.all.items + first[1];
    for (const struct cm_role *role = known.all.items + first[0]; role < end; role++)
        if (role + 1 == end || role[1].kind != CM_ROLE_FILLS || role[1].object != role->object)
            cm_text_printf(text, "%s%s %s", text->size ? ", " : "", verbs[role->kind],
                           role->object ? program->harness->objects[role->object].name
                                        : "variables");
}
