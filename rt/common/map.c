#include "rt/common/map.h"

#include "rt/common/hash.h"
#include "rt/common/memory.h"

struct cm_map_item {
    void *value;
    uint32_t hash, size;
    unsigned char key[];
};

static uint32_t hash_of(const void *key, size_t size)
{
    uint64_t hash = cm_hash(key, size);
    return (uint32_t)(hash ^ hash >> 32);
}

/* The slot that holds the key, or the empty one where it belongs. */
static struct cm_map_item **slot_of(const struct cm_map *map, const void *key, size_t size,
                                    uint32_t hash)
{
    for (size_t i = hash;; i++) {
        struct cm_map_item **slot = &map->items[i & (map->capacity - 1)], *item = *slot;
        if (!item || (item->hash == hash && item->size == size && !memcmp(item->key, key, size)))
            return slot;
    }
}

static void grow(struct cm_map *map)
{
    struct cm_map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : 16;
    map->items = CM_NEW(struct cm_map_item *, map->capacity);
    for (size_t i = 0; i < old.capacity; i++) {
        struct cm_map_item *item = old.items[i];
        if (item)
            *slot_of(map, item->key, item->size, item->hash) = item;
    }
    cm_release(old.items);
}

void *cm_map_get(const struct cm_map *map, const void *key, size_t size)
{
    struct cm_map_item *item = map->count ? *slot_of(map, key, size, hash_of(key, size)) : NULL;
    return item ? item->value : NULL;
}

void **cm_map_place(struct cm_map *map, const void *key, size_t size)
{
    if (2 * map->count >= map->capacity)
        grow(map);
    uint32_t hash = hash_of(key, size);
    struct cm_map_item **slot = slot_of(map, key, size, hash);
    if (!*slot) {
        *slot = cm_allocate(1, sizeof **slot + size);
        **slot = (struct cm_map_item){.hash = hash, .size = size};
        memcpy((*slot)->key, key, size);
        map->count++;
    }
    return &(*slot)->value;
}

uint32_t cm_map_number(struct cm_map *map, const void *key, size_t size)
{
    void **place = cm_map_place(map, key, size);
    if (!*place)
        *place = (void *)map->count;
    return (uint32_t)((uintptr_t)*place - 1);
}

void cm_map_release(struct cm_map *map)
{
    for (size_t i = 0; i < map->capacity; i++)
        cm_release(map->items[i]);
    cm_release(map->items);
    *map = (struct cm_map){0};
}
