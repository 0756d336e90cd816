#include "rt/program/casts.h"

#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/program/types.h"
#include "rt/program/usage.h"

#include <string.h>

#define NUMBER(sort, label, bytes, bits)                                                           \
    {                                                                                              \
        .kind = (sort), .name = (label), .size = (bytes), .alignment = (bytes), .width = (bits)    \
    }

/* LLVM's integers have no sign. A byte is what a `void *` points to anyway. */
static const struct cm_type numbers[] = {
    NUMBER(CM_TYPE_SIGNED, "short", 2, 16), NUMBER(CM_TYPE_SIGNED, "int", 4, 32),
    NUMBER(CM_TYPE_SIGNED, "long", 8, 64),  NUMBER(CM_TYPE_FLOAT, "float", 4, 32),
    NUMBER(CM_TYPE_FLOAT, "double", 8, 64), NUMBER(CM_TYPE_FLOAT, "long double", 16, 80)};

/* Its type is null if there is none. */
static struct cm_field member_for(const struct cm_program *program, const struct cm_deed *cast)
{
    uint32_t object = program->locations[cast->location].object;
    if (object != CM_NONE && object > 0)
        return (struct cm_field){program->harness->objects[object].name,
                                 .type = program->harness->objects[object].type};
    for (const struct cm_type *type = numbers; type < numbers + CM_COUNT(numbers); type++)
        if (type->width == 8 * cast->size &&
            strcmp(cast->name, type->kind == CM_TYPE_FLOAT ? "(float)" : "(integer)") == 0)
            return (struct cm_field){type->width == 80 ? "long_double" : type->name, .type = type};
    return (struct cm_field){0};
}

static const struct cm_type *type_behind(const struct cm_program *program,
                                         const struct cm_usage *usage)
{
    struct cm_field members[CM_MOST_CASTS];
    struct cm_type all = {.kind = CM_TYPE_UNION, .name = "union casts", .alignment = 1};
    for (unsigned i = 0; i < usage->cast_count; i++) {
        struct cm_field member = member_for(program, &program->deeds[usage->casts[i]]);
        for (uint64_t j = 0; member.type && j < all.count; j++)
            member.type = strcmp(member.name, members[j].name) == 0 ? NULL : member.type;
        if (member.type)
            members[all.count++] = member;
    }
    if (all.count < 2)
        return all.count ? members[0].type : NULL;
    for (struct cm_field *member = members; member < members + all.count; member++) {
        member->name = cm_format("as_%s", member->name);
        all.size = member->type->size > all.size ? member->type->size : all.size;
        if (member->type->alignment > all.alignment)
            all.alignment = member->type->alignment;
    }
    all.size += -all.size % all.alignment;
    all.fields = cm_duplicate(members, all.count * sizeof *members);
    return cm_duplicate(&all, sizeof all);
}

static const struct cm_type *completed(const struct cm_program *program,
                                       const struct cm_function *function, uint32_t parameter)
{
    const struct cm_type *type = cm_parameter_of(function, parameter)->type, *element = NULL;
    if (type->kind == CM_TYPE_OPAQUE && type->object)
        element = program->harness->objects[type->object].type;
    else if (type->flags & CM_TYPE_CAST)
        element = type_behind(program, cm_usage_of(program, function, parameter));
    if (!element)
        return type;
    struct cm_type *pointer = cm_duplicate(type, sizeof *type);
    pointer->kind = CM_TYPE_POINTER;
    pointer->flags |= CM_TYPE_CAST;
    pointer->element = element;
    pointer->object = element->object;
    return pointer;
}

static void complete_parameters(const struct cm_program *program,
                                const struct cm_function *function, struct cm_signature *signature)
{
    struct cm_field *fields = NULL;
    for (uint32_t i = 0; i < cm_parameter_count(function); i++) {
        const struct cm_type *type = completed(program, function, i);
        if (type == cm_parameter_of(function, i)->type)
            continue;
        if (!fields) {
            struct cm_type *own = cm_duplicate(signature->parameters, sizeof *own);
            own->fields = fields = cm_duplicate(own->fields, own->count * sizeof *fields);
            signature->parameters = own;
        }
        fields[i].type = type;
    }
}

void cm_casts_apply(struct cm_program *program)
{
    const struct cm_harness *linked = program->harness;
    struct cm_harness *harness = cm_duplicate(linked, sizeof *linked);
    struct cm_signature *signatures =
        cm_duplicate(linked->signatures, linked->signature_count * sizeof *signatures);
    harness->signatures = signatures;
    program->harness = harness;
    for (struct cm_function *function = program->functions;
         function < program->functions + program->function_count; function++) {
        if (!function->signature)
            continue;
        struct cm_signature *signature = signatures + (function->signature - linked->signatures);
        function->signature = signature;
        if (!signature->obstacle)
            complete_parameters(program, function, signature);
    }
}
