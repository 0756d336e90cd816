/* A hash table from strings of bytes to values that are not null. Start from {0}. */
#ifndef CM_COMMON_MAP_H
#define CM_COMMON_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct cm_map {
    struct cm_map_item **items;
    size_t capacity, count;
};

/* The key's value, or null. */
void *cm_map_get(const struct cm_map *map, const void *key, size_t size);
/* Where the key's value is kept, which is null if the key is new. It stays in that place. */
void **cm_map_place(struct cm_map *map, const void *key, size_t size);
/* Numbers keys from 0, in the order in which they first come. Not to be mixed with values. */
uint32_t cm_map_number(struct cm_map *map, const void *key, size_t size);
/* Leaves it empty. */
void cm_map_release(struct cm_map *map);

/* Whether the key is new. */
static inline bool cm_map_add(struct cm_map *map, const void *key, size_t size)
{
    size_t count = map->count;
    cm_map_number(map, key, size);
    return map->count > count;
}

/* The last two arguments, for a key that is a variable's value or a string. */
#define CM_KEY(variable) &(variable), sizeof(variable)
#define CM_STRING_KEY(string) (string), strlen(string)

#endif
