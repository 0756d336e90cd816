/* Each size class has a row of slots with unmapped gaps between them. A slot is mapped on its first
 * use and stays so, and a block ends where its slot does. So a scene that has run before costs no
 * system call, and running off a block is a fault at once and not a damaged heap later. */
#include "rt/exec/heap.h"

#include "rt/common/memory.h"
#include "rt/exec/blocks.h"
#include "rt/exec/running.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    CLASSES = 4,
    MOST_SLOTS = 2048,
    MOST_LOCALS = 128,
    /* The start of a freed block is overwritten, so that its pointers lead nowhere. */
    SPOILT_BYTES = 256,
    SPOILT = 0xdd,
};

#define CLASS_SPACING (CM_HEAP_AREA_SIZE / CLASSES)

static const struct size_class {
    uint32_t size, count;
} classes[CLASSES] = {{4 << 10, MOST_SLOTS}, {64 << 10, 256}, {1 << 20, 32}, {16 << 20, 8}};

static struct {
    struct cm_heap_plan plan;
    uint32_t until_failure, requests;
    uint64_t traffic;
    bool is_locked;
    uint32_t used[CLASSES], mapped[CLASSES];
    uint32_t local_count;
    struct cm_span locals[MOST_LOCALS];
    uint32_t sizes[CLASSES][MOST_SLOTS]; /* of each slot's block, plus 1; 0 once it is freed */
} heap;

struct cm_hooks cm_hooks = {cm_heap_malloc,
                            cm_heap_calloc,
                            cm_heap_realloc,
                            cm_heap_free,
                            NULL,
                            {(void (*)(void))malloc, (void (*)(void))calloc,
                             (void (*)(void))realloc, (void (*)(void))free}};

void cm_heap_begin(struct cm_heap_plan plan)
{
    heap.plan = plan;
    heap.plan.is_guarded &= !cm_has_sanitizer(); /* which guards blocks better */
    heap.until_failure = heap.local_count = 0;
    heap.traffic = 0;
    heap.is_locked = false;
    memset(heap.used, 0, sizeof heap.used);
    cm_hooks.note_local = NULL;
}

uint32_t cm_heap_fail_at(uint32_t number)
{
    uint32_t requests = heap.requests;
    heap.until_failure = number;
    heap.requests = 0;
    return requests;
}

uint64_t cm_heap_traffic(void)
{
    return heap.traffic;
}

/* ---- Slots ---- */

static uintptr_t end_of(unsigned class, uint32_t slot)
{
    return CM_HEAP_AREA + class * CLASS_SPACING + (2 * (uint64_t)slot + 2) * classes[class].size;
}

/* No type is aligned more strictly than its size. */
static size_t padded(size_t size)
{
    return (size + 7) / 8 * 8;
}

/* Where the size of the block at `address` is kept, and where that block ends; or null. */
static uint32_t *size_at(const void *address, uintptr_t *end)
{
    uintptr_t offset = (uintptr_t)address - CM_HEAP_AREA;
    if (offset - 1 >= CM_HEAP_AREA_SIZE - 1)
        return NULL;
    unsigned class = (unsigned)(offset / CLASS_SPACING);
    uint64_t slot = (offset % CLASS_SPACING - 1) / (2 * (uint64_t)classes[class].size);
    *end = end_of(class, (uint32_t)slot);
    return slot < heap.used[class] ? &heap.sizes[class][slot] : NULL;
}

/* A freed slot is used again only when there is no other. */
static uint32_t take_slot(unsigned class)
{
    uint32_t slot = heap.used[class], size = classes[class].size;
    if (slot == classes[class].count) {
        for (slot = 0; slot < classes[class].count; slot++)
            if (heap.sizes[class][slot] == 0)
                return cm_running.only_proposes || cm_map_at(end_of(class, slot) - size, size)
                           ? slot
                           : CM_NONE;
        return CM_NONE;
    }
    if (slot == heap.mapped[class] && !cm_map_at(end_of(class, slot) - size, size))
        return CM_NONE;
    heap.mapped[class] += slot == heap.mapped[class];
    return heap.used[class]++;
}

static void *take_block(size_t size)
{
    void *block = NULL;
    while (__atomic_test_and_set(&heap.is_locked, __ATOMIC_ACQUIRE))
        continue;
    for (unsigned class = 0; class < CLASSES && !block; class ++) {
        uint32_t slot = size <= classes[class].size ? take_slot(class) : CM_NONE;
        if (slot != CM_NONE) {
            heap.sizes[class][slot] = (uint32_t)size + 1;
            block = (void *)(end_of(class, slot) - padded(size));
        }
    }
    __atomic_clear(&heap.is_locked, __ATOMIC_RELEASE);
    return block;
}

/* A scene that needs more than the slots hold would make a slow test, and is of no use. */
static void *allocate(size_t size)
{
    if (size > 2 * CM_MEMORY_ALLOWANCE) {
        errno = ENOMEM;
        return NULL;
    }
    void *block = take_block(size);
    if (!block)
        cm_end_call((struct cm_ending){.outcome = CM_REJECTED, .cause = CM_BY_SCENE});
    heap.traffic += size;
    return memset(block, 0, size);
}

/* Returns whether the block is ours, and then sets its size. */
static bool take_back(const void *block, size_t *size)
{
    uintptr_t end;
    uint32_t *kept = size_at(block, &end);
    if (!kept)
        return block && heap.plan.take_buffer && heap.plan.take_buffer(block, size);
    if (*kept == 0 || (uintptr_t)block != end - padded(*kept - 1))
        cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_FREE});
    *size = *kept - 1;
    *kept = 0;
    return true;
}

/* A trial can afford to unmap the slot, so that any later use of it is a fault. */
static void spoil(void *block, size_t size)
{
    uintptr_t end;
    if (!size_at(block, &end))
        return;
    uint32_t room = classes[(end - 1 - CM_HEAP_AREA) / CLASS_SPACING].size;
    if (cm_running.only_proposes)
        memset(block, SPOILT, size < SPOILT_BYTES ? size : SPOILT_BYTES);
    else
        cm_system(SYS_munmap, end - room, (size_t)room);
}

bool cm_heap_is_live(const void *address)
{
    uintptr_t end;
    const uint32_t *kept = size_at(address, &end);
    return kept && *kept && (uintptr_t)address == end - padded(*kept - 1);
}

/* ---- The hooks ---- */

static bool must_fail(void)
{
    heap.requests++;
    return heap.until_failure && --heap.until_failure == 0;
}

static bool is_guarded(void)
{
    return heap.plan.is_guarded && cm_is_in_code();
}

void *cm_heap_malloc(size_t size)
{
    if (must_fail())
        return heap.plan.failed_block;
    return is_guarded() ? allocate(size) : malloc(size);
}

void *cm_heap_calloc(size_t count, size_t size)
{
    size_t total;
    if (must_fail())
        return heap.plan.failed_block;
    if (!is_guarded())
        return calloc(count, size);
    return allocate(__builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total);
}

void *cm_heap_realloc(void *block, size_t size)
{
    size_t old_size;
    if (!block)
        return cm_heap_malloc(size);
    if (must_fail())
        return heap.plan.failed_block;
    if (size > 2 * CM_MEMORY_ALLOWANCE && is_guarded())
        return allocate(size);
    /* The new block comes first, lest it get the old one's slot. */
    void *moved = size && cm_heap_is_live(block) && is_guarded() ? allocate(size) : NULL;
    if (!take_back(block, &old_size))
        return realloc(block, size); /* NOLINT(clang-analyzer-optin.portability.UnixAPI) */
    if (size && !moved)
        moved = is_guarded() ? allocate(size) : malloc(size);
    if (moved)
        memcpy(moved, block, old_size < size ? old_size : size);
    spoil(block, old_size);
    return moved;
}

void cm_heap_free(void *block)
{
    size_t size;
    if (take_back(block, &size))
        spoil(block, size);
    else
        free(block);
}

/* ---- The sizes of objects ---- */

/* A local that overlaps an older one shows that the older one has gone. */
static void note_local(const void *start, size_t size)
{
    uint32_t kept = 0;
    if (!cm_cursor.is_caller)
        return;
    for (uint32_t i = heap.local_count == MOST_LOCALS; i < heap.local_count; i++) {
        const char *old = heap.locals[i].address;
        if (old >= (const char *)start + size || old + heap.locals[i].size <= (const char *)start)
            heap.locals[kept++] = heap.locals[i];
    }
    heap.locals[kept] = (struct cm_span){(void *)start, size};
    heap.local_count = kept + 1;
}

void cm_heap_watch_locals(void)
{
    cm_hooks.note_local = note_local;
}

size_t cm_heap_room_at(const void *address)
{
    uintptr_t end;
    const uint32_t *kept = size_at(address, &end);
    if (kept) {
        uintptr_t last = *kept ? end - padded(*kept - 1) + *kept - 1 : 0;
        return last > (uintptr_t)address ? last - (uintptr_t)address : 0;
    }
    for (uint32_t i = 0; i < heap.local_count; i++) {
        uintptr_t offset = (uintptr_t)address - (uintptr_t)heap.locals[i].address;
        if (offset < heap.locals[i].size)
            return heap.locals[i].size - offset;
    }
    return SIZE_MAX;
}
