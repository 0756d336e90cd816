/* Equal types are found as equal states of an automaton are: types start in classes by what they
 * say of themselves, and a class splits for as long as its members have children in different
 * classes. Names take part, so that a few rounds are enough. */
#include "cm-clang/harness/harness.h"
#include "cm-clang/harness/made.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/program/types.h"

#include <stdlib.h>

static void add_name(struct cm_text *key, const char *name)
{
    cm_text_add(key, name, strlen(name) + 1);
}

static void add_own_facts(struct cm_text *key, const struct cm_type *type)
{
    const uint64_t numbers[] = {type->kind,      type->flags, type->size,
                                type->alignment, type->width, type->count};
    cm_text_add(key, CM_KEY(numbers));
    add_name(key, type->name);
    for (uint64_t i = 0; type->fields && i < type->count; i++) {
        const struct cm_field *field = &type->fields[i];
        const uint64_t place[] = {field->offset, field->bit_offset, field->bit_count};
        cm_text_add(key, CM_KEY(place));
        add_name(key, field->name);
    }
    for (uint64_t i = 0; type->enumerators && i < type->count; i++) {
        cm_text_add(key, CM_KEY(type->enumerators[i].value));
        add_name(key, type->enumerators[i].name);
    }
}

static void add_classes(struct cm_text *key, struct cm_type_list *types, const uint32_t *classes,
                        uint32_t index)
{
    const struct cm_type *type = types->items[index];
    cm_text_add(key, CM_KEY(classes[index]));
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        cm_text_add(key, CM_KEY(classes[cm_type_list_index(types, cm_type_child(type, i))]));
}

/* Replaces `classes`, which is null before the first round, and returns how many there are. */
static size_t split_classes(struct cm_type_list *types, uint32_t **classes)
{
    uint32_t *finer = CM_NEW(uint32_t, types->count);
    struct cm_map numbers = {0};
    struct cm_text key = {0};
    for (uint32_t i = 0; i < types->count; i++) {
        cm_text_truncate(&key, 0);
        if (*classes)
            add_classes(&key, types, *classes, i);
        else
            add_own_facts(&key, types->items[i]);
        finer[i] = cm_map_number(&numbers, key.bytes, key.size);
    }
    size_t count = numbers.count;
    cm_map_release(&numbers);
    cm_text_release(&key);
    cm_release(*classes);
    *classes = finer;
    return count;
}

struct merger {
    struct cm_type_list types;
    uint32_t *classes;
    const struct cm_type **chosen; /* for each class */
};

static void redirect(struct merger *merger, const struct cm_type *const *reference)
{
    if (!*reference)
        return;
    uint32_t class = merger->classes[cm_type_list_index(&merger->types, *reference)];
    if (!merger->chosen[class])
        merger->chosen[class] = *reference;
    *(const struct cm_type **)reference = merger->chosen[class];
}

static void merge_types(const struct cm_harness *harness)
{
    struct merger merger = {.types = cm_type_list_make(harness)};
    size_t before, class_count = 0;
    do {
        before = class_count;
        class_count = split_classes(&merger.types, &merger.classes);
    } while (class_count > before);

    merger.chosen = CM_NEW(const struct cm_type *, class_count);
    for (uint32_t i = 0; i < harness->signature_count; i++) {
        redirect(&merger, &harness->signatures[i].parameters);
        redirect(&merger, &harness->signatures[i].result);
    }
    for (uint32_t i = 0; i < harness->global_count; i++)
        redirect(&merger, &harness->globals[i].type);
    for (uint32_t i = 0; i < harness->object_count; i++)
        redirect(&merger, &harness->objects[i].type);
    for (uint32_t i = 0; i < merger.types.count; i++)
        for (uint64_t j = 0; j < cm_type_child_count(merger.types.items[i]); j++)
            redirect(&merger, cm_type_child_place(merger.types.items[i], j));
    cm_release(merger.chosen);
    cm_release(merger.classes);
    cm_type_list_release(&merger.types);
}

struct node {
    uint32_t *parents;
    size_t parent_count;
    bool is_floating;
};

static struct node *link_to_parents(struct cm_type_list *types)
{
    struct node *nodes = CM_NEW(struct node, types->count);
    for (uint32_t i = 0; i < types->count; i++) {
        if (cm_is_indirect_pointer(types->items[i]))
            continue;
        for (uint64_t j = 0; j < cm_type_child_count(types->items[i]); j++) {
            struct node *child =
                &nodes[cm_type_list_index(types, cm_type_child(types->items[i], j))];
            CM_APPEND(child->parents, child->parent_count, i);
        }
    }
    return nodes;
}

static void spread_upwards(const struct cm_type_list *types, struct node *nodes)
{
    uint32_t *pending = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < types->count; i++)
        if (types->items[i]->kind == CM_TYPE_FLOAT)
            CM_APPEND(pending, count, i);
    while (count > 0) {
        struct node *node = &nodes[pending[--count]];
        for (size_t i = 0; !node->is_floating && i < node->parent_count; i++)
            CM_APPEND(pending, count, node->parents[i]);
        node->is_floating = true;
    }
    cm_release(pending);
}

static void find_floating(struct cm_signature *signatures, const struct cm_harness *harness)
{
    struct cm_type_list types = cm_type_list_make(harness);
    struct node *nodes = link_to_parents(&types);
    spread_upwards(&types, nodes);
    for (struct cm_signature *at = signatures; at < signatures + harness->signature_count; at++)
        if (at->parameters && nodes[cm_type_list_index(&types, at->parameters)].is_floating)
            at->flags |= CM_SIGNATURE_FLOATING;
    for (uint32_t i = 0; i < types.count; i++)
        cm_release(nodes[i].parents);
    cm_release(nodes);
    cm_type_list_release(&types);
}

/* ---- Objects ---- */

struct numbering {
    struct cm_object *objects;
    uint32_t count;
    struct cm_map numbers; /* by name and size; and by name alone, the first of that name */
};

static uint32_t number_of(struct numbering *numbering, const struct cm_read_type *read)
{
    char *key = cm_format("%s %lu", read->object_name, read->object_size);
    void **first = cm_map_place(&numbering->numbers, CM_STRING_KEY(read->object_name));
    void **place =
        read->object_size ? cm_map_place(&numbering->numbers, CM_STRING_KEY(key)) : first;
    cm_release(key);
    if (!*place) {
        *place = (void *)(uintptr_t)numbering->count;
        CM_APPEND(numbering->objects, numbering->count,
                  (struct cm_object){read->object_name, read->object_size, NULL});
    }
    *first = *first ? *first : *place;
    return (uint32_t)(uintptr_t)*place;
}

/* Structs come first, so that an opaque one finds its definition. Of one struct's types, the
 * largest has room for a flexible array. */
static void number_objects(struct cm_harness *harness)
{
    struct cm_type_list types = cm_type_list_make(harness);
    struct numbering numbering = {CM_NEW(struct cm_object, 1), 1, {0}};
    for (uint32_t i = 0; i < types.count; i++) {
        struct cm_type *type = (struct cm_type *)types.items[i];
        if (type->kind != CM_TYPE_STRUCT || !cm_as_read(type)->object_name)
            continue;
        type->object = number_of(&numbering, cm_as_read(type));
        struct cm_object *object = &numbering.objects[type->object];
        if (!object->type || type->size > object->type->size)
            object->type = type;
    }
    for (uint32_t i = 0; i < types.count; i++) {
        struct cm_type *type = (struct cm_type *)types.items[i];
        if (type->kind == CM_TYPE_OPAQUE && cm_as_read(type)->object_name)
            type->object = number_of(&numbering, cm_as_read(type));
        else if (type->kind == CM_TYPE_POINTER && type->element->kind == CM_TYPE_STRUCT)
            type->object = type->element->object;
    }
    harness->objects = numbering.objects;
    harness->object_count = numbering.count;
    cm_map_release(&numbering.numbers);
    cm_type_list_release(&types);
}

static int by_name(const void *first, const void *second)
{
    return strcmp(((const struct cm_global *)first)->name,
                  ((const struct cm_global *)second)->name);
}

static void order_globals(struct cm_signatures *signatures)
{
    struct cm_map seen = {0};
    uint32_t count = 0;
    for (uint32_t i = 0; i < signatures->global_count; i++)
        if (cm_map_add(&seen, CM_STRING_KEY(signatures->globals[i].name)))
            signatures->globals[count++] = signatures->globals[i];
    signatures->global_count = count;
    if (count)
        qsort(signatures->globals, count, sizeof *signatures->globals, by_name);
    cm_map_release(&seen);
}

void cm_signatures_join(struct cm_signatures *signatures, struct cm_harness *harness)
{
    order_globals(signatures);
    harness->signatures = signatures->items;
    harness->signature_count = signatures->count;
    harness->globals = signatures->globals;
    harness->global_count = signatures->global_count;
    harness->objects = signatures->objects;
    harness->object_count = signatures->object_count;
    merge_types(harness);
    find_floating(signatures->items, harness);
    number_objects(harness);
}
