/* All private, writable memory is write-protected. The first write to a page saves a copy and lifts
 * the protection for good, so later calls that write the same pages cost no fault, and a rollback
 * is a few copies. The log lies at a fixed address, away from all that a call can run off. */
#include "rt/exec/checkpoint.h"

#include "rt/exec/blocks.h"
#include "rt/exec/process.h"
#include "rt/exec/tuning.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    /* Beyond this, copying the pages back for each call costs about as much as a fork. */
    MOST_PAGES = 512,
    MOST_REGIONS = 512,
    MOST_MAPPINGS = 64,
    MAPS_SIZE = 256 << 10,
    OWN_STACK_SIZE = 64 << 10,
};

/* So far below the allowance that a forked call would have got it too, and so far above that it
 * would not. */
#define SURELY_GRANTED (CM_MEMORY_ALLOWANCE / 4)
#define SURELY_REFUSED (CM_MEMORY_ALLOWANCE * 2)

struct region {
    uintptr_t start, end;
    int protection;
};

struct checkpoint {
    char signal_stack[OWN_STACK_SIZE], stack[OWN_STACK_SIZE];
    size_t page_count, region_count, mapping_count;
    uintptr_t first_break, current_break;
    uint64_t mapped_size;
    struct region mappings[MOST_MAPPINGS]; /* that the call has made */
    uintptr_t pages[MOST_PAGES];
    struct region regions[MOST_REGIONS];
    _Alignas(CM_PAGE) union {
        char copies[MOST_PAGES][CM_PAGE];
        char maps[MAPS_SIZE]; /* until the first page is saved */
    };
};

static struct checkpoint *const checkpoint = (struct checkpoint *)CM_CHECKPOINT_AREA;
_Static_assert(CM_CHECKPOINT_AREA + sizeof *checkpoint < CM_REPORT_AREA, "they overlap");

/* Where the kernel notes the thread's processor, from the thread pointer. */
extern const ptrdiff_t __rseq_offset __attribute__((weak));

static double run_body(void (*body)(void), const void *arguments, void *result)
{
    (void)arguments, (void)result;
    body();
    cm_exit_now(0);
}

void cm_checkpoint_enter(void (*body)(void))
{
    stack_t signals = {.ss_sp = checkpoint->signal_stack, .ss_size = OWN_STACK_SIZE};
    if (cm_map_at(CM_CHECKPOINT_AREA, sizeof *checkpoint) &&
        cm_system(SYS_sigaltstack, &signals, 0L) == 0)
        cm_stack_call(body, NULL, NULL, run_body, checkpoint->stack + OWN_STACK_SIZE);
}

/* ---- Pages ---- */

/* The way to memcpy leads through memory that the call may have overwritten. */
static void copy_page(void *to, const void *from)
{
    size_t size = CM_PAGE;
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

static bool is_saved(uintptr_t page)
{
    for (size_t i = 0; i < checkpoint->page_count; i++)
        if (checkpoint->pages[i] == page)
            return true;
    return false;
}

static void keep_copy(uintptr_t page)
{
    if (checkpoint->page_count == MOST_PAGES)
        cm_exit_now(0);
    copy_page(checkpoint->copies[checkpoint->page_count], (const void *)page);
    checkpoint->pages[checkpoint->page_count++] = page;
}

bool cm_checkpoint_save(uintptr_t address)
{
    uintptr_t page = address / CM_PAGE * CM_PAGE;
    for (size_t i = 0; i < checkpoint->region_count; i++) {
        const struct region *region = &checkpoint->regions[i];
        if (page < region->start || page >= region->end || is_saved(page))
            continue;
        keep_copy(page);
        if (cm_system(SYS_mprotect, page, (long)CM_PAGE, region->protection) != 0)
            cm_exit_now(0);
        return true;
    }
    return false;
}

/* A line starts "START-END rw-p". The trace needs no rollback, since a call only appends to it. */
static bool list_regions(void)
{
    if (!cm_read_start("/proc/self/maps", checkpoint->maps, MAPS_SIZE))
        return false;
    for (char *line = checkpoint->maps; *line; line = strchrnul(line, '\n') + 1) {
        uintptr_t start = strtoull(line, &line, 16), end = strtoull(line + 1, &line, 16);
        if (line[2] != 'w' || line[4] != 'p' || (start >= CM_TRACE_AREA && end <= CM_REPORT_AREA))
            continue;
        if (checkpoint->region_count == MOST_REGIONS)
            return false;
        checkpoint->regions[checkpoint->region_count++] =
            (struct region){start, end, PROT_READ | PROT_WRITE | (line[3] == 'x' ? PROT_EXEC : 0)};
    }
    return checkpoint->region_count > 0;
}

/* Leaves out the pages that are saved already. */
static bool protect(struct region region)
{
    while (region.start < region.end) {
        uintptr_t end = region.end;
        for (size_t i = 0; i < checkpoint->page_count; i++)
            if (checkpoint->pages[i] >= region.start && checkpoint->pages[i] < end)
                end = checkpoint->pages[i];
        if (end > region.start && cm_system(SYS_mprotect, region.start, end - region.start,
                                            region.protection & ~PROT_WRITE) != 0)
            return false;
        region.start = end + CM_PAGE;
    }
    return true;
}

/* The kernel kills a thread whose processor it cannot note, so that page is never protected. */
bool cm_checkpoint_take(void)
{
    uintptr_t thread;
    __asm__("mov %%fs:0, %0" : "=r"(thread));
    checkpoint->first_break = checkpoint->current_break = (uintptr_t)cm_system(SYS_brk, 0L);
    if (!list_regions())
        return false;
    keep_copy((thread + (uintptr_t)(&__rseq_offset ? __rseq_offset : 0)) / CM_PAGE * CM_PAGE);
    keep_copy(CM_STACK_TOP - CM_PAGE);
    for (size_t i = 0; i < checkpoint->region_count; i++)
        if (!protect(checkpoint->regions[i]))
            return false;
    return true;
}

/* ---- Allocations ---- */

static uint64_t room_left(void)
{
    return SURELY_GRANTED - checkpoint->mapped_size -
           (checkpoint->current_break - checkpoint->first_break);
}

static bool move_break(uintptr_t wanted, long *result)
{
    uintptr_t current = checkpoint->current_break;
    *result = (long)current;
    if (wanted == 0 || wanted > current + SURELY_REFUSED)
        return true;
    if (wanted < checkpoint->first_break || wanted > current + room_left())
        return false;
    *result = cm_system(SYS_brk, wanted);
    checkpoint->current_break = (uintptr_t)*result;
    return checkpoint->current_break == wanted;
}

static bool map(const struct cm_system_call *call, long *result)
{
    const long *given = call->arguments;
    uint64_t size = (uint64_t)given[1];
    if (given[0] || (int)given[2] != (PROT_READ | PROT_WRITE) ||
        (int)given[3] != (MAP_PRIVATE | MAP_ANONYMOUS))
        return false;
    *result = -ENOMEM;
    if (size > SURELY_REFUSED)
        return true;
    if (size > room_left() || checkpoint->mapping_count == MOST_MAPPINGS)
        return false;
    *result = cm_carry_out(call);
    if (*result < 0)
        return false;
    checkpoint->mappings[checkpoint->mapping_count++] =
        (struct region){.start = (uintptr_t)*result, .end = (uintptr_t)*result + size};
    checkpoint->mapped_size += size;
    return true;
}

static bool unmap(uintptr_t start, uint64_t size)
{
    for (size_t i = 0; i < checkpoint->mapping_count; i++) {
        struct region *mapping = &checkpoint->mappings[i];
        if (mapping->start == start && mapping->end == start + size) {
            *mapping = checkpoint->mappings[--checkpoint->mapping_count];
            checkpoint->mapped_size -= size;
            return cm_system(SYS_munmap, start, size) == 0;
        }
    }
    return false;
}

bool cm_checkpoint_allocate(const struct cm_system_call *call, long *result)
{
    *result = 0;
    if (call->number == SYS_brk)
        return move_break((uintptr_t)call->arguments[0], result);
    if (call->number == SYS_mmap)
        return map(call, result);
    return unmap((uintptr_t)call->arguments[0], (uint64_t)call->arguments[1]);
}

void cm_checkpoint_roll_back(void)
{
    const struct region *first = checkpoint->mappings;
    while (checkpoint->mapping_count)
        unmap(first->start, first->end - first->start);
    if (checkpoint->current_break != checkpoint->first_break)
        checkpoint->current_break = (uintptr_t)cm_system(SYS_brk, checkpoint->first_break);
    for (size_t i = 0; i < checkpoint->page_count; i++)
        copy_page((void *)checkpoint->pages[i], checkpoint->copies[i]);
}
