#include "rt/common/memory.h"

#include "rt/common/message.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct header {
    size_t size;
    struct header *next_free;
};

static _Noreturn void out_of_memory(void)
{
    cm_fail("out of memory");
}

static void *map(uintptr_t hint, size_t size, int sharing)
{
    void *pages = mmap((void *)hint, size, PROT_READ | PROT_WRITE,
                       sharing | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        out_of_memory();
    return pages;
}

/* Nothing else is mapped within the reach of a 32-bit index, so a write that runs off any other
 * memory faults long before it gets here. The gaps keep one mapping from running into the next. */
#define SHARED_AREA UINT64_C(0x548000000000)
#define SHARED_GAP (UINT64_C(1) << 20)

static uintptr_t shared_end = SHARED_AREA;

void *cm_share_at(uintptr_t address, size_t size)
{
    void *pages = map(address, size, MAP_SHARED);
    if ((uintptr_t)pages != address)
        cm_fail("cannot map shared memory: the address %p is in use", (void *)address);
    return pages;
}

void *cm_allocate_shared(size_t size)
{
    void *pages = cm_share_at(shared_end, size);
    shared_end += (size / SHARED_GAP + 2) * SHARED_GAP;
    return pages;
}

void cm_unmap_shared_except(const void *kept, size_t size)
{
    uintptr_t start = kept ? (uintptr_t)kept : shared_end;
    if (start > SHARED_AREA)
        munmap((void *)SHARED_AREA, start - SHARED_AREA);
    if (start + size < shared_end)
        munmap((void *)(start + size), shared_end - (start + size));
}

#ifdef CM_SYSTEM_MALLOC /* so that a sanitizer sees each block */

static size_t capacity_for(size_t size)
{
    return size;
}

static struct header *take(size_t size)
{
    struct header *header = calloc(1, sizeof *header + size);
    if (!header)
        out_of_memory();
    return header;
}

static void give_back(struct header *header)
{
    free(header);
}

void cm_memory_start_afresh(void)
{
}

#else

enum { CHUNK_SIZE = 1 << 20, SIZE_CLASSES = 64 };

/* Both are far from the program, its libraries and the sanitizers' shadow memory. */
#define FIRST_HEAP UINT64_C(0x7e9000000000)
#define SECOND_HEAP UINT64_C(0x7ea000000000)

static struct heap {
    struct header *free_lists[SIZE_CLASSES];
    char *unused;
    size_t unused_size;
    uintptr_t next_address;
} heap = {.next_address = FIRST_HEAP};

static unsigned size_class(size_t size)
{
    return 64 - (unsigned)__builtin_clzll(size + sizeof(struct header) - 1);
}

static size_t capacity_for(size_t size)
{
    return ((size_t)1 << size_class(size)) - sizeof(struct header);
}

static char *map_chunk(size_t size)
{
    char *chunk = map(heap.next_address, size, MAP_PRIVATE);
    heap.next_address += size;
    return chunk;
}

static struct header *take(size_t size)
{
    unsigned class = size_class(size);
    size_t whole = (size_t)1 << class;
    struct header *header = heap.free_lists[class];
    if (header) {
        heap.free_lists[class] = header->next_free;
        memset(header + 1, 0, size);
        return header;
    }
    if (whole >= CHUNK_SIZE)
        return (struct header *)map_chunk(whole);
    if (heap.unused_size < whole) {
        heap.unused = map_chunk(CHUNK_SIZE);
        heap.unused_size = CHUNK_SIZE;
    }
    header = (struct header *)heap.unused;
    heap.unused += whole;
    heap.unused_size -= whole;
    return header;
}

static void give_back(struct header *header)
{
    unsigned class = size_class(header->size);
    header->next_free = heap.free_lists[class];
    heap.free_lists[class] = header;
}

void cm_memory_start_afresh(void)
{
    heap = (struct heap){.next_address = SECOND_HEAP};
}

#endif

static size_t total_size(size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > SIZE_MAX / 4)
        out_of_memory();
    return total;
}

void *cm_allocate(size_t count, size_t size)
{
    size_t total = total_size(count, size);
    struct header *header = take(total);
    header->size = total;
    return header + 1;
}

void cm_release(void *block)
{
    if (block)
        give_back((struct header *)block - 1);
}

void *cm_resize(void *block, size_t count, size_t size)
{
    if (!block)
        return cm_allocate(count, size);
    struct header *header = (struct header *)block - 1;
    size_t total = total_size(count, size);
    if (capacity_for(total) == capacity_for(header->size)) {
        if (total > header->size)
            memset((char *)block + header->size, 0, total - header->size);
        header->size = total;
        return block;
    }
    void *moved = cm_allocate(total, 1);
    memcpy(moved, block, total < header->size ? total : header->size);
    give_back(header);
    return moved;
}

void *cm_duplicate(const void *bytes, size_t size)
{
    void *copy = cm_allocate(size, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *cm_duplicate_string(const char *string)
{
    return cm_duplicate(string, strlen(string) + 1);
}
