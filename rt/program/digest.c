#include "rt/program/digest.h"

#include "rt/common/memory.h"
#include "rt/program/digest_name.h"

/* A map numbers the items of one name from 0. */
static const void *item_at(const struct cm_map *map, uint64_t name, uint64_t number)
{
    uint64_t key[] = {name, number};
    return cm_map_get(map, CM_KEY(key));
}

static void add_item(struct cm_map *map, uint64_t name, const void *item)
{
    uint64_t key[] = {name, 0};
    while (item_at(map, name, key[1]))
        key[1]++;
    *cm_map_place(map, CM_KEY(key)) = (void *)item;
}

void cm_digest_index_add_unit(struct cm_digest_index *index, const struct cm_unit *unit)
{
    for (uint64_t i = 0; i < unit->export_count; i++)
        add_item(&index->variables, unit->exports[i].name, &unit->exports[i]);
}

void cm_digest_index_add_function(struct cm_digest_index *index, const struct cm_facts *facts)
{
    const char *source = facts->flags & CM_FUNCTION_STATIC ? facts->unit->source : "";
    add_item(&index->functions, cm_digest_name(facts->symbol, source), facts);
}

/* Names and digests, each once. */
struct closure {
    struct cm_map seen;
    uint64_t *values;
    size_t count;
};

static void add_value(struct closure *closure, uint64_t value)
{
    if (cm_map_add(&closure->seen, CM_KEY(value)))
        CM_APPEND(closure->values, closure->count, value);
}

static void add_imports(struct closure *closure, const struct cm_facts *facts)
{
    for (uint32_t i = 0; i < facts->import_count; i++)
        add_value(closure, facts->imports[i]);
}

static void add_function(struct closure *closure, const struct cm_facts *facts)
{
    add_value(closure, facts->digest);
    add_imports(closure, facts);
    for (uint32_t i = 0; i < facts->site_count; i++)
        if (facts->sites[i].callee != CM_NONE) {
            const char *callee = facts->text + facts->sites[i].callee;
            add_value(closure, cm_digest_name(callee, facts->unit->source));
            add_value(closure, cm_digest_name(callee, ""));
        }
}

/* Adds all that its names lead to, and releases it. A sum, so that the order of the link does not
 * matter. */
static uint64_t sum_of(const struct cm_digest_index *index, struct closure *closure)
{
    uint64_t sum = 0;
    for (size_t next = 0; next < closure->count; next++) {
        uint64_t value = closure->values[next];
        const struct cm_variable_digest *variable;
        const struct cm_facts *function;
        sum += cm_hash(&value, sizeof value);
        for (uint64_t i = 0; (variable = item_at(&index->variables, value, i)); i++)
            add_value(closure, variable->value);
        for (uint64_t i = 0; (function = item_at(&index->functions, value, i)); i++)
            add_function(closure, function);
    }
    cm_map_release(&closure->seen);
    cm_release(closure->values);
    return sum;
}

uint64_t cm_digest_complete(const struct cm_digest_index *index, const struct cm_facts *facts)
{
    struct closure closure = {0};
    add_imports(&closure, facts);
    return facts->digest + sum_of(index, &closure);
}

uint64_t cm_digest_startup(const struct cm_digest_index *index)
{
    struct closure closure = {0};
    add_value(&closure, cm_digest_name(CM_CONSTRUCTORS_SYMBOL, ""));
    add_value(&closure, cm_digest_name("cm_setup", ""));
    return sum_of(index, &closure);
}
