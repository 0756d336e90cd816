/* The allocations of the code under test, in a search and in every replay.
 *
 * For a plain input these are the C library's. In any other scene each block is zeroed and ends at
 * a guard page, the allocation that the input names fails, and all is taken back afterwards. Either
 * way the code may free or reallocate a buffer of the input. */
#ifndef CM_EXEC_HEAP_H
#define CM_EXEC_HEAP_H

#include "rt/contract.h"

#include <stdbool.h>

/* A build without records has the code's references to malloc and its kin renamed to these. */
void *cm_heap_malloc(size_t size);
void *cm_heap_calloc(size_t count, size_t size);
void *cm_heap_realloc(void *block, size_t size);
void cm_heap_free(void *block);

/* What every record's hooks are. */
extern struct cm_hooks cm_hooks;

struct cm_heap_plan {
    bool is_guarded;
    void *failed_block; /* what a failing allocation gives: null, but for an experiment */
    /* If `block` is a buffer of the input, notes that it is gone and sets its size. */
    bool (*take_buffer)(const void *block, size_t *size);
};

/* Takes back the blocks of the last scene. */
void cm_heap_begin(struct cm_heap_plan plan);
/* Makes this allocation from now fail, counting from 1; none for 0. Returns how many there have
 * been since it was last called. */
uint32_t cm_heap_fail_at(uint32_t number);
/* Whether a block that the scene has allocated, and not freed, starts there. */
bool cm_heap_is_live(const void *address);
/* The bytes that the scene has allocated. */
uint64_t cm_heap_traffic(void);

/* The bytes from `address` to the end of the allocated block or local variable that it is in, or
 * SIZE_MAX if it is in none that is known. Locals are known only after cm_heap_watch_locals. */
size_t cm_heap_room_at(const void *address);
void cm_heap_watch_locals(void);

#endif
