/* What each function can do for an object: make it, change it, or end it. A role follows from the
 * function's signature and effects, never from its name. The variables of static duration are one
 * more object, number 0. */
#ifndef CM_PROGRAM_ROLES_H
#define CM_PROGRAM_ROLES_H

#include "rt/common/text.h"
#include "rt/program/effects.h"
#include "rt/program/usage.h"

enum cm_role_kind {
    /* The constructors. */
    CM_ROLE_RETURNS, /* a new one */
    CM_ROLE_STORES,  /* a new one, through a T ** */
    CM_ROLE_FILLS,   /* the caller's, without reading it; for object 0, sets a variable so */

    CM_ROLE_MODIFIES,
    CM_ROLE_FREES,   /* it, and so what it holds */
    CM_ROLE_EMPTIES, /* frees what it holds, and not itself */
};

struct cm_role {
    enum cm_role_kind kind;
    const struct cm_function *function;
    uint32_t parameter; /* CM_NONE for the result, and for object 0 */
    uint32_t object;
};

struct cm_roles {
    const struct cm_type *type; /* null if no unit defines it */
    uint32_t base;              /* the struct that it begins with, or 0 */
    uint32_t field_count;       /* that some function uses */
    struct cm_role *roles;
    const struct cm_global **ready; /* exported variables that are one, or point to one */
    uint32_t role_count, ready_count;
    bool has_constructor;
};

/* Computed on first use, so ask before forking. A number that no object has gives one without
 * roles. */
const struct cm_roles *cm_roles_of(const struct cm_program *program, uint32_t object);

/* Whether a scenario may call it for the sake of another function. */
bool cm_has_role(const struct cm_program *program, const struct cm_function *function);
/* Adds its roles in words: "constructs struct filter". */
void cm_roles_write(const struct cm_program *program, const struct cm_function *function,
                    struct cm_text *text);
/* The roles in which the function constructs a struct. */
const struct cm_role *cm_constructions_of(const struct cm_program *program,
                                          const struct cm_function *function, uint32_t *count);

static inline bool cm_role_constructs(const struct cm_role *role)
{
    return role->kind <= CM_ROLE_FILLS;
}

/* Whether callers get one from the library: from a constructor, or as an exported constant. */
static inline bool cm_object_has_constructor(const struct cm_program *program, uint32_t object)
{
    const struct cm_roles *subject = cm_roles_of(program, object);
    return object && (subject->has_constructor || subject->ready_count);
}

/* The object that a pointer of this type leads to, or 0. */
static inline uint32_t cm_object_behind(const struct cm_type *type)
{
    bool is_pointer = type && (type->kind == CM_TYPE_POINTER || type->kind == CM_TYPE_OPAQUE);
    return is_pointer && !(type->flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM)) ? type->object : 0;
}

/* The objects that a pointer may be wanted as: that one, or each that a `void *` is cast to. */
uint32_t cm_objects_behind(const struct cm_type *type, uint32_t objects[CM_MOST_CASTS]);

/* A constructor may take room for its object, of a size that only it knows. */
bool cm_is_optional_room(const struct cm_function *function, uint32_t parameter, uint32_t object);

#endif
