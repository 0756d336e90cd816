#include "rt/program/deeds.h"

#include "rt/common/memory.h"

static uint32_t library_function(const char *symbol)
{
    static const char *const allocators[] = {"malloc",   "calloc", "realloc", "aligned_alloc",
                                             "memalign", "strdup", "valloc",  "reallocarray"};
    for (size_t i = 0; i < CM_COUNT(allocators); i++)
        if (strcmp(symbol, allocators[i]) == 0)
            return CM_ALLOCATOR;
    return strcmp(symbol, "free") == 0 ? CM_DEALLOCATOR : CM_EXTERNAL;
}

static const struct cm_text *key_of(struct cm_deed_reader *reader, const char *name, uint32_t size)
{
    cm_text_truncate(&reader->key, 0);
    cm_text_add(&reader->key, name, strlen(name) + 1);
    cm_text_add(&reader->key, CM_KEY(size));
    return &reader->key;
}

static void index_objects(struct cm_deed_reader *reader)
{
    const struct cm_harness *harness = reader->program->harness;
    for (uint32_t i = 1; i < harness->object_count; i++) {
        const struct cm_text *key =
            key_of(reader, harness->objects[i].name, (uint32_t)harness->objects[i].size);
        *cm_map_place(&reader->objects, key->bytes, key->size) = (void *)(uintptr_t)i;
    }
}

static struct cm_location_facts describe(struct cm_deed_reader *reader, const char *name,
                                         const struct cm_effect *effect)
{
    if (effect->size == 0) {
        name += cm_starts_with(name, CM_STAND_IN_PREFIX) ? strlen(CM_STAND_IN_PREFIX) : 0;
        return (struct cm_location_facts){
            0, effect->offset ? NULL : cm_program_global(reader->program, name)};
    }
    const struct cm_text *key = key_of(reader, name, effect->size);
    uint32_t object = (uint32_t)(uintptr_t)cm_map_get(&reader->objects, key->bytes, key->size);
    return (struct cm_location_facts){object ? object : CM_NONE, NULL};
}

static uint32_t locate(struct cm_deed_reader *reader, const struct cm_unit *unit, const char *name,
                       const struct cm_effect *effect)
{
    struct cm_program *program = reader->program;
    key_of(reader, name, effect->size);
    cm_text_add(&reader->key, CM_KEY(effect->offset));
    if (effect->size == 0 && effect->offset)
        cm_text_put(&reader->key, unit->id);
    uint32_t number = cm_map_number(&reader->locations, reader->key.bytes, reader->key.size);
    if (number == program->location_count)
        CM_APPEND(program->locations, program->location_count, describe(reader, name, effect));
    return number;
}

void cm_deeds_add(struct cm_deed_reader *reader, const struct cm_unit *unit,
                  const struct cm_effects *effects)
{
    struct cm_program *program = reader->program;
    const char *text = (const char *)(effects->items + effects->count);
    if (!reader->objects.count)
        index_objects(reader);
    for (const struct cm_effect *at = effects->items; at < effects->items + effects->count; at++) {
        struct cm_deed deed = {at->kind, at->argument, at->other, at->detail,
                               CM_NONE,  CM_NONE,      at->size,  NULL};
        if (at->function != CM_NONE) {
            deed.function = reader->resolve(reader->context, unit, text + at->function);
            if (deed.function == CM_NONE)
                deed.function = library_function(text + at->function);
        }
        if (at->name != CM_NONE)
            deed.name = text + at->name;
        if (deed.name && deed.kind != CM_EFFECT_NAMES)
            deed.location = locate(reader, unit, deed.name, at);
        if (deed.kind == CM_EFFECT_HOUSES && deed.function < program->function_count)
            program->functions[deed.function].is_address_taken = true;
        CM_APPEND(program->deeds, program->deed_count, deed);
    }
}

void cm_deed_reader_release(struct cm_deed_reader *reader)
{
    cm_map_release(&reader->locations);
    cm_map_release(&reader->objects);
    cm_text_release(&reader->key);
}
