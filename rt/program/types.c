#include "rt/program/types.h"

#include "rt/common/memory.h"

bool cm_type_has_pointer(const struct cm_type *type)
{
    if (cm_holds_address(type))
        return true;
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        if (cm_type_has_pointer(cm_type_child(type, i)))
            return true;
    return false;
}

static bool is_passed_alike(const struct cm_type *first, const struct cm_type *second)
{
    if (!first || !second)
        return first == second;
    if (!cm_holds_address(first) || !cm_holds_address(second))
        return first->kind == second->kind && first->size == second->size &&
               first->object == second->object;
    if (first->flags & second->flags & CM_TYPE_CAST || first->object || second->object)
        return first->flags & second->flags & CM_TYPE_CAST || first->object == second->object;
    return cm_is_indirect_pointer(first) == cm_is_indirect_pointer(second) &&
           is_passed_alike(first->element, second->element);
}

bool cm_is_same_call(const struct cm_callback *callback, const struct cm_type *parameters,
                     const struct cm_type *result)
{
    if (parameters->count != callback->parameters->count)
        return false;
    for (uint64_t i = 0; i < parameters->count; i++)
        if (!is_passed_alike(parameters->fields[i].type, callback->parameters->fields[i].type))
            return false;
    return is_passed_alike(result, callback->result);
}

uint32_t cm_content_field(const struct cm_type *type)
{
    uint32_t found = CM_NONE;
    for (uint32_t i = 0; type->kind == CM_TYPE_STRUCT && i < type->count; i++) {
        const struct cm_type *field = type->fields[i].type;
        if (cm_is_indirect_pointer(field))
            return CM_NONE;
        if (field->kind != CM_TYPE_POINTER || field->flags & CM_TYPE_CONSTANT ||
            field->element->kind > CM_TYPE_FLOAT)
            continue;
        if (found != CM_NONE)
            return CM_NONE;
        found = i;
    }
    return found;
}

uint32_t cm_type_list_index(struct cm_type_list *list, const struct cm_type *type)
{
    if (!type)
        return CM_NONE;
    uint32_t index = cm_map_number(&list->numbers, CM_KEY(type));
    if (index == list->count)
        CM_APPEND(list->items, list->count, type);
    return index;
}

struct cm_type_list cm_type_list_make(const struct cm_harness *harness)
{
    struct cm_type_list list = {0};
    for (uint32_t i = 0; i < harness->signature_count; i++) {
        cm_type_list_index(&list, harness->signatures[i].parameters);
        cm_type_list_index(&list, harness->signatures[i].result);
    }
    for (uint32_t i = 0; i < harness->global_count; i++)
        cm_type_list_index(&list, harness->globals[i].type);
    for (uint32_t i = 0; i < harness->object_count; i++)
        cm_type_list_index(&list, harness->objects[i].type);
    for (uint32_t i = 0; i < list.count; i++)
        for (uint64_t j = 0; j < cm_type_child_count(list.items[i]); j++)
            cm_type_list_index(&list, cm_type_child(list.items[i], j));
    return list;
}

void cm_type_list_release(struct cm_type_list *list)
{
    cm_release(list->items);
    cm_map_release(&list->numbers);
}
