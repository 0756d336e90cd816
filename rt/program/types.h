/* The graph of types that signatures lead to. */
#ifndef CM_PROGRAM_TYPES_H
#define CM_PROGRAM_TYPES_H

#include "rt/common/map.h"
#include "rt/contract.h"

static inline bool cm_type_has_fields(const struct cm_type *type)
{
    return type->kind == CM_TYPE_STRUCT || type->kind == CM_TYPE_UNION;
}

/* Whether an input of format 1 cannot give it a value but NULL. */
static inline bool cm_is_indirect_pointer(const struct cm_type *type)
{
    return type->flags & (CM_TYPE_CAST | CM_TYPE_CALLBACK | CM_TYPE_STREAM);
}

static inline bool cm_is_integer(const struct cm_type *type)
{
    return type->kind == CM_TYPE_SIGNED || type->kind == CM_TYPE_UNSIGNED;
}

/* Whether it is a `void *` that the code is not known to cast. */
static inline bool cm_is_untyped_pointer(const struct cm_type *type)
{
    return type->flags & CM_TYPE_CAST && cm_is_integer(type->element) && type->element->size == 1;
}

static inline bool cm_holds_address(const struct cm_type *type)
{
    return type->kind == CM_TYPE_POINTER || (type->kind == CM_TYPE_OPAQUE && type->width > 0);
}

/* Whether it is a pointer, or has one among its parts. */
bool cm_type_has_pointer(const struct cm_type *type);

/* Whether a function with these parameters and this result can be the callback. */
bool cm_is_same_call(const struct cm_callback *callback, const struct cm_type *parameters,
                     const struct cm_type *result);

/* The field of a struct that leads to its content, as a vector's leads to its elements; or CM_NONE.
 * That is its one pointer to numbers, if it has no callback and no `void *`. */
uint32_t cm_content_field(const struct cm_type *type);

/* A type's children are the types of its fields, or its element; then a callback's parameters and
 * result. */
static inline uint64_t cm_type_child_count(const struct cm_type *type)
{
    if (type->callback)
        return 2 + (type->callback->result != NULL);
    return cm_type_has_fields(type) ? type->count : type->element != NULL;
}

static inline const struct cm_type *const *cm_type_child_place(const struct cm_type *type,
                                                               uint64_t index)
{
    if (type->callback && index > 0)
        return index == 1 ? &type->callback->parameters : &type->callback->result;
    return cm_type_has_fields(type) ? &type->fields[index].type : &type->element;
}

static inline const struct cm_type *cm_type_child(const struct cm_type *type, uint64_t index)
{
    return *cm_type_child_place(type, index);
}

struct cm_type_list {
    const struct cm_type **items;
    uint32_t count;
    struct cm_map numbers;
};

/* Each type once, in an order that does not depend on addresses. */
struct cm_type_list cm_type_list_make(const struct cm_harness *harness);
/* The index of a type, which is added if it is new; CM_NONE for a null pointer. */
uint32_t cm_type_list_index(struct cm_type_list *list, const struct cm_type *type);
void cm_type_list_release(struct cm_type_list *list);

#endif
