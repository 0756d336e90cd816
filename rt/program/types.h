/* The graph of types that signatures lead to. */
#ifndef CM_PROGRAM_TYPES_H
#define CM_PROGRAM_TYPES_H

#include "rt/base/map.h"
#include "rt/contract.h"

static inline bool cm_type_has_fields(const struct cm_type *type)
{
    return type->kind == CM_TYPE_STRUCT || type->kind == CM_TYPE_UNION;
}

/* A type's children are the types of its fields, or its element. */
static inline uint64_t cm_type_child_count(const struct cm_type *type)
{
    return cm_type_has_fields(type) ? type->count : type->element != NULL;
}

static inline const struct cm_type *cm_type_child(const struct cm_type *type, uint64_t index)
{
    return cm_type_has_fields(type) ? type->fields[index].type : type->element;
}

struct cm_type_list {
    const struct cm_type **items;
    uint32_t count;
    struct cm_map numbers;
};

/* Each type once, in an order that does not depend on addresses. */
struct cm_type_list cm_type_list_make(const struct cm_signature *signatures, size_t count);
/* The index of a type, which is added if it is new; CM_NONE for a null pointer. */
uint32_t cm_type_list_index(struct cm_type_list *list, const struct cm_type *type);
void cm_type_list_release(struct cm_type_list *list);

#endif
