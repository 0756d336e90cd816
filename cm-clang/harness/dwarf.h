/* The entries of DWARF's tree, decoded on demand. Its users need not know libdwarf. */
#ifndef CM_HARNESS_DWARF_H
#define CM_HARNESS_DWARF_H

#include "rt/common/text.h"

#include <libdwarf/dwarf.h>
#include <stdint.h>

/* An entry's place in its file; 0 for none. */
typedef uint64_t cm_die_place;

/* An attribute that is absent is zero. An entry and its strings last for the visit of one unit. */
struct cm_die {
    struct cm_dwarf *dwarf;
    cm_die_place place;
    unsigned tag;
    const char *name, *symbol;
    cm_die_place type;
    cm_die_place origin;        /* of an out-of-line copy, the inline function */
    cm_die_place specification; /* of a member function's definition, its declaration */
    cm_die_place definition;    /* of a type's stub, the type in a unit of its own */
    uint64_t size, alignment, bit_count;
    uint64_t position; /* of a member, in bits */
    int64_t value;     /* of an enumerator, or the length of a subrange */
    unsigned encoding, convention, accessibility;
    bool has_value, is_declaration, is_prototyped, is_artificial, is_vector, is_external;
    bool has_address; /* a variable that is in memory, and the same for all threads */
    /* Private. */
    cm_die_place end; /* the next sibling's place */
    struct cm_die **children, *parent;
    size_t child_count;
};

struct cm_dwarf_unit {
    const char *id;
    bool is_cplusplus;
    struct cm_die *root;
};

/* Visits each instrumented unit of an ELF file, in its .dwo file if it is split. On failure it adds
 * the cause to `error`. */
bool cm_dwarf_visit(const char *path,
                    void (*visit)(void *context, const struct cm_dwarf_unit *unit), void *context,
                    struct cm_text *error);

/* The entry at `place` in the file of `from`, or null. */
struct cm_die *cm_die_at(const struct cm_die *from, cm_die_place place);
/* The entry's type, which is null for void. */
struct cm_die *cm_die_type(const struct cm_die *die);
/* Its children, less those that have nothing to do with signatures, ending in a null pointer. */
struct cm_die **cm_die_children(struct cm_die *die);
/* Null for the root of a unit. */
struct cm_die *cm_die_parent(struct cm_die *die);

static inline bool cm_die_is_record(const struct cm_die *die)
{
    return die->tag == DW_TAG_structure_type || die->tag == DW_TAG_union_type ||
           die->tag == DW_TAG_class_type;
}

static inline bool cm_die_is_reference(const struct cm_die *die)
{
    return die->tag == DW_TAG_reference_type || die->tag == DW_TAG_rvalue_reference_type;
}

/* The keyword that the entry stands for if it qualifies a type, or else null. */
static inline const char *cm_die_qualifier(const struct cm_die *die)
{
    return die->tag == DW_TAG_const_type      ? "const"
           : die->tag == DW_TAG_volatile_type ? "volatile"
           : die->tag == DW_TAG_restrict_type ? "restrict"
           : die->tag == DW_TAG_atomic_type   ? "_Atomic"
                                              : NULL;
}

/* The type behind all qualifiers. */
static inline struct cm_die *cm_die_unqualified(struct cm_die *type)
{
    while (type && cm_die_qualifier(type))
        type = cm_die_type(type);
    return type;
}

/* The type behind all qualifiers and typedefs. */
static inline struct cm_die *cm_die_resolve(struct cm_die *type)
{
    while ((type = cm_die_unqualified(type)) && type->tag == DW_TAG_typedef)
        type = cm_die_type(type);
    return type;
}

#endif
