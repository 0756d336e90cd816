#include "cm-run/prove/cells.h"

#include "rt/common/memory.h"
#include "rt/contract.h"

enum {
    ADDRESS_BITS = 64,
    MOST_TABLE_ENTRIES = 256,
    LARGEST_COPY = 128,
    COPIED_AT_ONCE = 4,
    X87_STRIDE = 16
};

cm_term cm_object_new(struct cm_object_facts facts)
{
    cm_term address = cm_any(cm_sort(ADDRESS_BITS, false));
    cm_facts_of(address)->object = cm_duplicate(&facts, sizeof facts);
    cm_add_lemma(address, cm_compare(CM_OP_COMPARE, address, CM_LESS | CM_GREATER,
                                     cm_constant(ADDRESS_BITS, 0)));
    return address;
}

cm_term cm_address_split(cm_term address, cm_term *offset)
{
    const struct cm_term_facts facts = *cm_facts_of(address);
    *offset = facts.opcode == CM_OP_POINTER ? facts.operands[1] : cm_constant(ADDRESS_BITS, 0);
    return facts.opcode == CM_OP_POINTER ? facts.operands[0] : address;
}

cm_term cm_address_add(cm_term address, cm_term bytes)
{
    cm_term offset, base = cm_address_split(address, &offset);
    offset = cm_apply(CM_OP_ADD, offset, bytes);
    return offset == cm_constant(ADDRESS_BITS, 0) ? base : cm_apply(CM_OP_POINTER, base, offset);
}

static bool is_private(cm_term base)
{
    return cm_facts_of(base)->object && cm_facts_of(base)->object->kind == CM_PRIVATE;
}

static bool may_alias(cm_term first, cm_term second)
{
    const struct cm_object_facts *one = cm_facts_of(first)->object,
                                 *other = cm_facts_of(second)->object;
    if (is_private(first) || is_private(second))
        return false;
    return !one || !other || (one->kind == CM_ALIASED && other->kind == CM_ALIASED);
}

/* Returns false if the offset is not known, or is too large to reckon with. */
static bool locate(cm_term address, uint64_t size, struct cm_memory_cell *place)
{
    cm_term offset;
    *place =
        (struct cm_memory_cell){.base = cm_address_split(address, &offset), .size = (uint32_t)size};
    place->offset = (int64_t)cm_facts_of(offset)->value;
    return cm_is_constant(offset) && place->offset > INT32_MIN && place->offset < INT32_MAX &&
           size <= INT32_MAX;
}

struct cm_memory_cell *cm_cells_find(const struct cm_cells *cells,
                                     const struct cm_memory_cell *place)
{
    for (struct cm_memory_cell *cell = cells->items; cell < cells->items + cells->count; cell++)
        if (cell->base == place->base && cell->offset == place->offset && cell->size == place->size)
            return cell;
    return NULL;
}

/* ---- Loads ---- */

static cm_term part_of(const struct cm_memory_cell *cell, int64_t from, int64_t to)
{
    return cm_extract(cm_reinterpret(cell->value, cm_sort(8 * cell->size, false)),
                      8 * (unsigned)(from - cell->offset), 8 * (unsigned)(to - from));
}

/* Sets `is_new` if no cell has a part in it. */
static cm_term assemble(const struct cm_cells *cells, const struct cm_memory_cell *place,
                        bool *is_new)
{
    cm_term bits = 0;
    *is_new = true;
    for (int64_t at = place->offset, end = at + place->size, to; at < end; at = to) {
        const struct cm_memory_cell *holder = NULL;
        to = end;
        for (const struct cm_memory_cell *cell = cells->items; cell < cells->items + cells->count;
             cell++) {
            int64_t edge = cell->offset > at ? cell->offset : cell->offset + cell->size;
            if (cell->base != place->base || edge <= at)
                continue;
            holder = cell->offset <= at ? cell : holder;
            to = edge < to ? edge : to;
        }
        cm_term part =
            holder ? part_of(holder, at, to) : cm_any(cm_sort(8 * (unsigned)(to - at), false));
        bits = bits ? cm_concat(part, bits) : part;
        *is_new &= !holder;
    }
    return bits;
}

/* Any offset but those of whole entries gives any value. A field's entries are a struct apart. */
static cm_term look_up(const struct cm_object_facts *table, cm_term offset, unsigned sort)
{
    size_t size = cm_sort_width(sort) / 8, step = size == 10 ? X87_STRIDE : size;
    unsigned width = cm_sort_width(sort);
    cm_bits fixed = cm_facts_of(offset)->value;
    if (cm_is_constant(offset) && fixed + size <= table->size)
        return cm_reinterpret(
            cm_constant(width, cm_bits_load(table->content + (size_t)fixed, 0, width)), sort);
    cm_term value = cm_any(sort);
    for (size_t at = 0; at + size <= table->size && table->size / step <= MOST_TABLE_ENTRIES;
         at += step)
        value = cm_select_term(
            cm_compare(CM_OP_COMPARE, offset, CM_EQUAL, cm_constant(ADDRESS_BITS, at)),
            look_up(table, cm_constant(ADDRESS_BITS, at), sort), value);
    return value;
}

/* A local that nothing has written may differ at each load. Other memory stays what it is. */
cm_term cm_cells_load(struct cm_cells *cells, cm_term address, unsigned sort)
{
    struct cm_memory_cell place;
    cm_term offset;
    bool is_new;
    if (!sort || cm_sort_width(sort) % 8)
        return cm_any(sort);
    const struct cm_object_facts *object = cm_facts_of(cm_address_split(address, &offset))->object;
    if (object && object->content)
        return look_up(object, offset, sort);
    if (!locate(address, cm_sort_width(sort) / 8, &place)) {
        if (is_private(place.base))
            return cm_any(sort);
        place = (struct cm_memory_cell){address, .size = place.size};
    }
    const struct cm_memory_cell *cell = cm_cells_find(cells, &place);
    if (cell)
        return cm_reinterpret(cell->value, sort);
    place.value = cm_reinterpret(assemble(cells, &place, &is_new), sort);
    if (is_new && !is_private(place.base))
        CM_APPEND(cells->items, cells->count, place);
    return place.value;
}

/* ---- Stores ---- */

static void keep_part(struct cm_cells *kept, const struct cm_memory_cell *cell, int64_t from,
                      int64_t to)
{
    if (from < to)
        CM_APPEND(kept->items, kept->count,
                  (struct cm_memory_cell){cell->base, part_of(cell, from, to), from,
                                          (uint32_t)(to - from)});
}

void cm_cells_store(struct cm_cells *cells, cm_term address, uint64_t size, cm_term value)
{
    struct cm_cells kept = {0};
    struct cm_memory_cell place;
    bool is_located = locate(address, size, &place);
    int64_t end = is_located ? place.offset + place.size : 0;
    for (const struct cm_memory_cell *cell = cells->items; cell < cells->items + cells->count;
         cell++) {
        bool is_beside =
            is_located && (cell->offset >= end || cell->offset + cell->size <= place.offset);
        if (cell->base == place.base ? is_beside : !may_alias(cell->base, place.base)) {
            CM_APPEND(kept.items, kept.count, *cell);
        } else if (cell->base == place.base && is_located) {
            keep_part(&kept, cell, cell->offset, place.offset);
            keep_part(&kept, cell, end, cell->offset + cell->size);
        }
    }
    place.value = value;
    if (value && cm_width_of(value) == 8 * size && (is_located || !is_private(place.base)))
        CM_APPEND(kept.items, kept.count,
                  is_located ? place : (struct cm_memory_cell){address, value, 0, place.size});
    cm_release(cells->items);
    *cells = kept;
}

void cm_cells_copy(struct cm_cells *cells, cm_term address, uint64_t size, cm_term source)
{
    cm_term parts[LARGEST_COPY / COPIED_AT_ONCE];
    uint64_t count = size <= LARGEST_COPY ? size / COPIED_AT_ONCE : 0;
    for (uint64_t i = 0; i < count; i++)
        parts[i] = cm_cells_load(
            cells, cm_address_add(source, cm_constant(ADDRESS_BITS, (cm_bits)i * COPIED_AT_ONCE)),
            cm_sort(8 * COPIED_AT_ONCE, false));
    cm_cells_store(cells, address, size, 0);
    for (uint64_t i = 0; i < count; i++)
        cm_cells_store(
            cells, cm_address_add(address, cm_constant(ADDRESS_BITS, (cm_bits)i * COPIED_AT_ONCE)),
            COPIED_AT_ONCE, parts[i]);
}

void cm_cells_forget_shared(struct cm_cells *cells, uint32_t size)
{
    size_t kept = 0;
    for (size_t i = 0; i < cells->count; i++)
        if (is_private(cells->items[i].base) || (size && cells->items[i].size > size))
            cells->items[kept++] = cells->items[i];
    cells->count = kept;
}

/* ---- Joins ---- */

struct cm_cells cm_cells_duplicate(const struct cm_cells *cells)
{
    return (struct cm_cells){cm_duplicate(cells->items, cells->count * sizeof *cells->items),
                             cells->count};
}

static bool overlaps(const struct cm_cells *cells, const struct cm_memory_cell *place)
{
    for (const struct cm_memory_cell *cell = cells->items; cell < cells->items + cells->count;
         cell++)
        if (cell->base == place->base && cell->offset < place->offset + place->size &&
            place->offset < cell->offset + cell->size)
            return true;
    return false;
}

static cm_term value_in(const struct cm_cells *cells, const struct cm_memory_cell *place)
{
    const struct cm_memory_cell *cell = cm_cells_find(cells, place);
    bool is_new;
    return cm_reinterpret(cell ? cell->value : assemble(cells, place, &is_new),
                          cm_facts_of(place->value)->sort);
}

void cm_cells_join(struct cm_cells *cells, cm_term truth, const struct cm_cells *other)
{
    struct cm_cells joined = {0};
    for (size_t i = 0; i < cells->count; i++) {
        struct cm_memory_cell cell = cells->items[i];
        cell.value = cm_select_term(truth, value_in(other, &cell), cell.value);
        CM_APPEND(joined.items, joined.count, cell);
    }
    for (size_t i = 0; i < other->count; i++) {
        struct cm_memory_cell cell = other->items[i];
        if (overlaps(cells, &cell))
            continue;
        cell.value = cm_select_term(truth, cell.value, cm_any(cm_facts_of(cell.value)->sort));
        CM_APPEND(joined.items, joined.count, cell);
    }
    cm_release(cells->items);
    *cells = joined;
}
