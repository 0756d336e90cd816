/* A type is read with all that it holds by value, which cannot lead back to it. What it points to
 * waits until then, so that cycles need no care and long chains no deep recursion.
 *
 * A struct is one type whatever typedefs name it. Any other type goes by its typedef's name. */
#include "cm-clang/harness/types.h"

#include "cm-clang/harness/layout.h"
#include "cm-clang/harness/spelling.h"
#include "rt/common/memory.h"
#include "rt/program/types.h"

#include <inttypes.h>

enum {
    POINTER_SIZE = 8,
    /* The widths of the registers that every x86-64 has, and that the best have. */
    SSE_SIZE = 16,
    AVX512_SIZE = 64,
    /* Elements that a flexible array member gets behind a pointer; docs/functions.md states it. */
    FLEXIBLE_LENGTH = 64,
};

struct cm_pending_pointer {
    struct cm_read_type *pointer;
    struct cm_die *target;
};

static const char is_class[] = "is a C++ class";

static struct cm_read_type *read_type(struct cm_type_reader *reader, struct cm_die *die);

static struct cm_read_type *new_foreign(uint64_t size, const char *obstacle)
{
    struct cm_read_type *read =
        cm_type_new((struct cm_type){.kind = CM_TYPE_OPAQUE, .size = size, .alignment = 1});
    read->obstacle = obstacle;
    read->is_foreign = true;
    return read;
}

static bool is_named(const struct cm_die *die, const char *name)
{
    return die->name && strcmp(die->name, name) == 0;
}

/* ---- Scalars ---- */

static struct cm_read_type *read_complex(const struct cm_die *die, const char *name)
{
    bool is_float = die->encoding == DW_ATE_complex_float;
    struct cm_type *part =
        &cm_type_new_scalar(is_float ? CM_TYPE_FLOAT : CM_TYPE_SIGNED, die->size / 2)->type;
    /* Only a typedef, such as __complex128, tells the two complex types of 32 bytes apart. */
    if (is_float && part->size == 16 && !strstr(name, "128"))
        part->width = 80;
    part->name = !is_float           ? "integer"
                 : part->width == 16 ? "_Float16"
                 : part->width == 32 ? "float"
                 : part->width == 64 ? "double"
                 : part->width == 80 ? "long double"
                                     : "__float128";
    const struct cm_field fields[] = {{"re", part, 0, 0, 0}, {"im", part, part->size, 0, 0}};
    return cm_type_new((struct cm_type){.kind = CM_TYPE_STRUCT,
                                        .flags = CM_TYPE_COMPLEX,
                                        .size = die->size,
                                        .alignment = part->size,
                                        .count = CM_COUNT(fields),
                                        .fields = cm_duplicate(fields, sizeof fields)});
}

static enum cm_type_kind kind_of_base(const struct cm_die *die)
{
    /* Few versions of Clang give a _BitInt's width, and a __bf16 is no IEEE format. */
    if (!die->name || strstr(die->name, "_BitInt") || is_named(die, "__bf16"))
        return CM_TYPE_OPAQUE;
    switch (die->encoding) {
    case DW_ATE_boolean:
        return CM_TYPE_BOOL;
    case DW_ATE_float:
        return CM_TYPE_FLOAT;
    case DW_ATE_signed:
    case DW_ATE_signed_char:
        return CM_TYPE_SIGNED;
    case DW_ATE_unsigned:
    case DW_ATE_unsigned_char:
    case DW_ATE_UTF:
        return CM_TYPE_UNSIGNED;
    default:
        return CM_TYPE_OPAQUE;
    }
}

static struct cm_read_type *read_base(const struct cm_die *die, const char *name)
{
    /* The second is how Clang marks a complex integer. */
    if (die->encoding == DW_ATE_complex_float || die->encoding == DW_ATE_lo_user)
        return read_complex(die, name);
    if (kind_of_base(die) == CM_TYPE_OPAQUE)
        return new_foreign(die->size, "is a number of a kind that is not supported");
    struct cm_read_type *read = cm_type_new_scalar(kind_of_base(die), die->size);
    if (is_named(die, "long double") && die->size == 16)
        read->type.width = 80;
    if (is_named(die, "char"))
        read->type.flags = CM_TYPE_CHARACTER;
    return read;
}

static struct cm_read_type *read_enum(struct cm_die *die)
{
    const struct cm_die *base = cm_die_resolve(cm_die_type(die));
    struct cm_enumerator *enumerators = NULL;
    uint64_t size = base ? base->size : die->size;
    if (size == 0)
        return new_foreign(0, "has an incomplete type");
    struct cm_read_type *read =
        cm_type_new_scalar(base ? kind_of_base(base) : CM_TYPE_UNSIGNED, size);
    for (struct cm_die **child = cm_die_children(die); *child; child++) {
        if ((*child)->tag != DW_TAG_enumerator || !(*child)->has_value)
            continue;
        if (!base && (*child)->value < 0)
            read->type.kind = CM_TYPE_SIGNED;
        CM_APPEND(enumerators, read->type.count,
                  (struct cm_enumerator){cm_duplicate_string((*child)->name), (*child)->value});
    }
    read->type.enumerators = enumerators;
    return read;
}

/* ---- Arrays ---- */

static struct cm_read_type *new_array(const struct cm_read_type *element, uint64_t count)
{
    const char *name = element->type.name;
    int stem = (int)strcspn(name, "[");
    struct cm_read_type *array = cm_type_new(
        (struct cm_type){.kind = CM_TYPE_ARRAY,
                         .name = cm_format("%.*s[%" PRIu64 "]%s", stem, name, count, name + stem),
                         .size = count * element->type.size,
                         .alignment = element->type.alignment,
                         .count = count,
                         .element = &element->type});
    array->obstacle = element->obstacle;
    array->is_foreign = element->is_foreign;
    return array;
}

/* The type that is left when an array is indexed down to `range`. */
static struct cm_read_type *read_rows(struct cm_type_reader *reader, struct cm_die *array,
                                      struct cm_die **range)
{
    if (!*range)
        return read_type(reader, cm_die_type(array));
    struct cm_read_type *rows = new_array(read_rows(reader, array, range + 1), (*range)->value);
    rows->type.flags = (*range)->has_value ? 0 : CM_TYPE_FLEXIBLE;
    return rows;
}

static struct cm_read_type *read_array(struct cm_type_reader *reader, struct cm_die *die)
{
    struct cm_read_type *array = read_rows(reader, die, cm_die_children(die));
    if (!die->is_vector)
        return array;
    const struct cm_type *lane = array->type.element;
    if (lane->kind == CM_TYPE_BOOL || array->is_foreign)
        return new_foreign(die->size ? die->size : array->type.size, "is an unusual vector");
    /* A vector of three has the room of four. */
    array = new_array(cm_as_read(lane), die->size ? die->size / lane->size : array->type.count);
    array->type.flags = CM_TYPE_VECTOR;
    array->type.alignment = array->type.size;
    return array;
}

/* ---- Structs and unions ---- */

static bool fits_alignment(const struct cm_type *record, uint64_t alignment)
{
    for (uint64_t i = 0; i < record->count; i++) {
        const struct cm_field *field = &record->fields[i];
        uint64_t own = field->type->alignment;
        if (!field->bit_count && field->offset % (own < alignment ? own : alignment) != 0)
            return false;
    }
    return record->size % alignment == 0;
}

/* DWARF does not say that a struct is packed. It shows in a layout that its fields would not have
 * by themselves. */
static uint64_t implied_alignment(const struct cm_type *record)
{
    uint64_t alignment = 1;
    for (uint64_t i = 0; i < record->count; i++)
        if (record->fields[i].type->alignment > alignment)
            alignment = record->fields[i].type->alignment;
    while (!fits_alignment(record, alignment))
        alignment /= 2;
    return alignment;
}

static bool is_data_member(const struct cm_die *die)
{
    return die->tag == DW_TAG_member && !die->is_declaration;
}

/* Whether it has more to it than public data: invariants that arbitrary values would break, or
 * another way of being passed. An empty C++ struct has a size, which no C struct can imitate. */
static bool is_cplusplus_class(struct cm_die *die)
{
    unsigned usual = die->tag == DW_TAG_class_type ? DW_ACCESS_private : DW_ACCESS_public;
    bool has_data = false;
    for (struct cm_die **at = cm_die_children(die); *at; at++) {
        unsigned access = (*at)->accessibility ? (*at)->accessibility : usual;
        if ((*at)->tag == DW_TAG_inheritance ||
            (is_data_member(*at) && ((*at)->is_artificial || access != DW_ACCESS_public)))
            return true;
        has_data |= is_data_member(*at);
    }
    return !has_data || die->convention == DW_CC_pass_by_reference;
}

static void add_field(struct cm_type_reader *reader, const struct cm_die *member,
                      struct cm_read_type *record)
{
    const struct cm_read_type *type = read_type(reader, cm_die_type(member));
    struct cm_field *fields = (struct cm_field *)record->type.fields;
    if (type->is_foreign) {
        record->is_foreign = true;
        record->obstacle = reader->unit->is_cplusplus ? is_class : "holds an unsupported type";
    }
    if (member->name || !member->bit_count)
        CM_APPEND(fields, record->type.count,
                  (struct cm_field){cm_duplicate_string(member->name ? member->name : ""),
                                    &type->type, member->position / 8, member->position % 8,
                                    member->bit_count});
    record->type.fields = fields;
}

/* Zero is how these start out, and any other bytes would only make the C library hang or abort. */
static bool is_lock(const char *name)
{
    return cm_starts_with(name, "pthread_") || strcmp(name, "sem_t") == 0 ||
           strcmp(name, "mtx_t") == 0 || strcmp(name, "cnd_t") == 0;
}

static struct cm_read_type *read_record(struct cm_type_reader *reader, struct cm_die *die,
                                        const char *name)
{
    if (die->is_declaration)
        return new_foreign(0, reader->unit->is_cplusplus ? is_class : "has an incomplete type");
    if (reader->unit->is_cplusplus && is_cplusplus_class(die))
        return new_foreign(die->size, is_class);
    struct cm_read_type *record = cm_type_new((struct cm_type){
        .kind = die->tag == DW_TAG_union_type ? CM_TYPE_UNION : CM_TYPE_STRUCT, .size = die->size});
    uint64_t asked = die->alignment;
    for (struct cm_die **child = cm_die_children(die); *child; child++) {
        if (!is_data_member(*child))
            continue;
        add_field(reader, *child, record);
        if ((*child)->alignment > asked && die->size % (*child)->alignment == 0)
            asked = (*child)->alignment;
    }
    uint64_t implied = implied_alignment(&record->type);
    record->type.alignment = asked > implied ? asked : implied;
    if (record->type.kind == CM_TYPE_STRUCT && !is_lock(name) && !strchr(name, '{')) {
        record->object_name = cm_starts_with(name, "struct ") ? name + strlen("struct ") : name;
        record->object_size = die->size;
    }
    if (is_lock(name))
        record->type = (struct cm_type){
            .kind = CM_TYPE_OPAQUE, .size = die->size, .alignment = record->type.alignment};
    return record;
}

/* ---- Pointers ---- */

static struct cm_read_type *read_pointer(struct cm_type_reader *reader, struct cm_die *die)
{
    struct cm_read_type *pointer = cm_type_new_scalar(CM_TYPE_POINTER, POINTER_SIZE);
    CM_APPEND(reader->pending, reader->pending_count,
              (struct cm_pending_pointer){pointer, cm_die_type(die)});
    return pointer;
}

/* What is wrong with a pointer to `target`, as far as that shows without reading it. */
static const char *pointer_obstacle(const struct cm_die *target)
{
    if (is_named(target, "__va_list_tag"))
        return "is a va_list";
    if (is_named(target, "__jmp_buf_tag"))
        return "is a jmp_buf";
    if (is_named(target, "__locale_struct"))
        return "is a locale_t";
    return target->is_declaration ? "points to an opaque type" : NULL;
}

bool cm_die_is_constant(const struct cm_die *die)
{
    while (die && die->tag != DW_TAG_const_type &&
           (die->tag == DW_TAG_typedef || die->tag == DW_TAG_array_type || cm_die_qualifier(die)))
        die = cm_die_type(die);
    return die && die->tag == DW_TAG_const_type;
}

/* Behind a pointer, an array whose length is not constant is a longer buffer of its elements. */
static const struct cm_read_type *without_variable_rows(const struct cm_read_type *target)
{
    for (const struct cm_type *at = &target->type; at->kind == CM_TYPE_ARRAY; at = at->element)
        if (at->flags & CM_TYPE_FLEXIBLE)
            target = cm_as_read(at->element);
    return target;
}

/* Behind a pointer, a struct that ends in an array of no length has room for some elements. */
static const struct cm_read_type *with_room(const struct cm_read_type *target)
{
    const struct cm_type *type = &target->type;
    if (type->kind != CM_TYPE_STRUCT || type->count == 0)
        return target;
    const struct cm_field *last = &type->fields[type->count - 1];
    if (last->type->kind != CM_TYPE_ARRAY || last->type->count > 0)
        return target;
    struct cm_read_type *array = new_array(cm_as_read(last->type->element), FLEXIBLE_LENGTH);
    struct cm_read_type *longer = cm_duplicate(target, sizeof *target);
    struct cm_field *fields = cm_duplicate(type->fields, type->count * sizeof *fields);
    fields[type->count - 1].type = &array->type;
    longer->type.fields = fields;
    longer->type.size = cm_round_up(last->offset + array->type.size, type->alignment);
    return longer;
}

static bool holds_wide_vector(const struct cm_type *type)
{
    if (type->size <= SSE_SIZE || type->size > AVX512_SIZE)
        return false;
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        if (cm_type_child(type, i)->size == type->size && holds_wide_vector(cm_type_child(type, i)))
            return true;
    return type->flags & CM_TYPE_VECTOR;
}

const char *cm_passing_obstacle(const struct cm_type *type)
{
    if (holds_wide_vector(type))
        return "is an AVX vector, whose passing depends on compiler options";
    return cm_as_read(type)->is_foreign ? cm_as_read(type)->obstacle : NULL;
}

/* A callback need not know of the arguments that its type leaves unspecified. Its tape waits until
 * what its parameters point to has been read. */
static void finish_callback(struct cm_type_reader *reader, struct cm_pending_pointer pending,
                            struct cm_die *function)
{
    struct cm_callback *callback = CM_NEW(struct cm_callback, 1);
    struct cm_field *fields = NULL;
    size_t count = 0;
    if (cm_die_resolve(cm_die_type(function)))
        callback->result = &read_type(reader, cm_die_type(function))->type;
    bool is_passable = function->convention <= DW_CC_nocall &&
                       !(callback->result && cm_passing_obstacle(callback->result));
    for (struct cm_die **at = cm_die_children(function); *at; at++) {
        if ((*at)->tag != DW_TAG_formal_parameter)
            continue;
        const struct cm_type *type = &read_type(reader, cm_die_type(*at))->type;
        is_passable &= !cm_passing_obstacle(type);
        CM_APPEND(fields, count,
                  (struct cm_field){.name = cm_format("arg%zu", count + 1), .type = type});
    }
    if (!is_passable) {
        pending.pointer->obstacle = "is a function pointer of a kind that is not supported";
        return;
    }
    callback->parameters = cm_type_of_fields("arguments", fields, count);
    pending.pointer->type.callback = callback;
    pending.pointer->type.flags = CM_TYPE_CALLBACK;
    CM_APPEND(reader->callbacks, reader->callback_count, pending);
}

static void finish_data_pointer(struct cm_type_reader *reader, struct cm_pending_pointer pending)
{
    const struct cm_read_type *target = read_type(reader, pending.target);
    if (target->is_foreign)
        pending.pointer->obstacle = target->obstacle == is_class ? "points to a C++ class"
                                                                 : "points to an unsupported type";
    else
        pending.pointer->type.element = &with_room(without_variable_rows(target))->type;
}

/* Whether another unit defines an opaque struct of C shows only when all have been read. */
static void finish_pointer(struct cm_type_reader *reader, struct cm_pending_pointer pending)
{
    struct cm_read_type *pointer = pending.pointer;
    struct cm_die *target = cm_die_resolve(pending.target);
    if (!target || is_named(target, "_IO_FILE")) {
        pointer->type.flags = target ? CM_TYPE_STREAM : CM_TYPE_CAST;
        pointer->type.element = target ? cm_type_of_stream() : cm_type_of_byte();
    } else if (target->tag == DW_TAG_subroutine_type) {
        finish_callback(reader, pending, target);
    } else if (!(pointer->obstacle = pointer_obstacle(target))) {
        finish_data_pointer(reader, pending);
    } else if (target->tag == DW_TAG_structure_type && target->is_declaration && target->name &&
               !reader->unit->is_cplusplus && !cm_starts_with(target->name, "__")) {
        pointer->object_name = cm_duplicate_string(target->name);
        pointer->obstacle = NULL;
    }
    if (pointer->obstacle || pointer->object_name)
        pointer->type.kind = CM_TYPE_OPAQUE;
    if (cm_die_is_constant(pending.target))
        pointer->type.flags |= CM_TYPE_CONSTANT;
}

/* ---- Any type ---- */

static struct cm_read_type *read_resolved(struct cm_type_reader *reader, struct cm_die *die,
                                          const char *name)
{
    if (!die)
        return new_foreign(0, "has no type");
    if (cm_die_is_record(die))
        return read_record(reader, die, name);
    if (cm_die_is_reference(die))
        return new_foreign(POINTER_SIZE, "is a C++ reference");
    switch (die->tag) {
    case DW_TAG_base_type:
        return read_base(die, name);
    case DW_TAG_enumeration_type:
        return read_enum(die);
    case DW_TAG_array_type:
        return read_array(reader, die);
    case DW_TAG_pointer_type:
        return read_pointer(reader, die);
    default:
        return new_foreign(die->size, "has a type that C lacks");
    }
}

/* The entry whose name the type goes by. */
static struct cm_die *namer_of(struct cm_die *die, struct cm_die *resolved)
{
    die = cm_die_unqualified(die);
    if (!resolved || !cm_die_is_record(resolved))
        return die;
    if (resolved->name)
        return resolved;
    for (struct cm_die *at = die; at != resolved; at = cm_die_type(at))
        if (at->tag == DW_TAG_typedef)
            die = at;
    return die;
}

static struct cm_read_type *read_type(struct cm_type_reader *reader, struct cm_die *die)
{
    struct cm_die *resolved = cm_die_resolve(die), *namer = namer_of(die, resolved);
    void **known = cm_map_place(&reader->types, CM_KEY(namer));
    if (!*known) {
        const char *name = cm_spell_type(reader->unit, namer, "");
        struct cm_read_type *read = read_resolved(reader, resolved, name);
        read->type.name = name;
        *known = read;
    }
    return *known;
}

const struct cm_type *cm_type_read(struct cm_type_reader *reader, struct cm_die *die)
{
    const struct cm_read_type *read = read_type(reader, die);
    while (reader->pending_count > 0)
        finish_pointer(reader, reader->pending[--reader->pending_count]);
    while (reader->callback_count > 0) {
        struct cm_type *pointer = &reader->callbacks[--reader->callback_count].pointer->type;
        pointer->element = cm_type_of_tape((struct cm_callback *)pointer->callback);
    }
    return &read->type;
}

const struct cm_type *cm_type_read_pointee(struct cm_type_reader *reader, struct cm_die *die)
{
    const struct cm_read_type *read = cm_as_read(cm_type_read(reader, die));
    return read->is_foreign ? NULL : &with_room(read)->type;
}

void cm_type_reader_release(struct cm_type_reader *reader)
{
    cm_map_release(&reader->types);
    cm_release(reader->pending);
    cm_release(reader->callbacks);
}
