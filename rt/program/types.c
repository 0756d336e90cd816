#include "rt/program/types.h"

#include "rt/base/memory.h"

uint32_t cm_type_list_index(struct cm_type_list *list, const struct cm_type *type)
{
    if (!type)
        return CM_NONE;
    uint32_t index = cm_map_number(&list->numbers, CM_KEY(type));
    if (index == list->count)
        CM_APPEND(list->items, list->count, type);
    return index;
}

struct cm_type_list cm_type_list_make(const struct cm_signature *signatures, size_t count)
{
    struct cm_type_list list = {0};
    for (size_t i = 0; i < count; i++) {
        cm_type_list_index(&list, signatures[i].parameters);
        cm_type_list_index(&list, signatures[i].result);
    }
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
