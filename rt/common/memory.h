/* The runtime's own heap. The C library's belongs to the code under test, which may corrupt or
 * replace it. Allocation never fails: without memory the process ends with a message. One thread
 * only. */
#ifndef CM_COMMON_MEMORY_H
#define CM_COMMON_MEMORY_H

#include <stddef.h>
#include <stdint.h>

/* Zeroed room for `count` items, aligned to 16 bytes. */
void *cm_allocate(size_t count, size_t size);
/* Keeps the content and zeroes what is added; `block` may be null. Cheap enough to call for every
 * appended item. */
void *cm_resize(void *block, size_t count, size_t size);
void cm_release(void *block);
void *cm_duplicate(const void *bytes, size_t size);
char *cm_duplicate_string(const char *string);

/* Makes the addresses of later blocks independent of earlier ones, which stay valid. A process
 * calls it at most once. */
void cm_memory_start_afresh(void);

/* Zeroed pages that stay shared with forked children, and are backed only once touched. They lie
 * far from all other memory, out of the way of a runaway write. */
void *cm_allocate_shared(size_t size);
/* Takes all of those out of this process, but for some whole pages. `kept` may be null. */
void cm_unmap_shared_except(const void *kept, size_t size);
/* Such pages at an address of the caller's choice, which the caller unmaps too. */
void *cm_share_at(uintptr_t address, size_t size);

#define CM_NEW(type, count) ((type *)cm_allocate((count), sizeof(type)))
#define CM_COUNT(array) (sizeof(array) / sizeof((array)[0]))
/* Adds an item to a growing array: CM_APPEND(names, name_count, name). */
#define CM_APPEND(array, count, ...)                                                               \
    do {                                                                                           \
        (array) = cm_resize((array), (size_t)(count) + 1, sizeof(__typeof__(*(array))));           \
        (array)[count] = (__VA_ARGS__);                                                            \
        (count)++;                                                                                 \
    } while (0)

#endif
