/* Each block has a slot in the buffer area, and only the pages that hold it are mapped. Its end is
 * always at the same address, so the address of a fault tells the block and the missing length. */
#include "rt/exec/blocks.h"

#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <sys/mman.h>

/* Several times the largest block, and a prime number of pages, so that no round index leads from
 * one block into another. */
#define SLOT_SIZE (UINT64_C(16381) * CM_PAGE)
#define FIRST_END (CM_BUFFER_AREA + CM_BUFFER_AREA_SIZE / 4)
#define MOVE_DISTANCE (UINT64_C(257) * CM_PAGE)

static struct {
    uintptr_t shift;
    uint32_t count;
    struct slot {
        uint64_t mapped, size, element_size;
    } slots[CM_MAX_BLOCKS];
} layout;

bool cm_map_at(uintptr_t address, size_t size)
{
    long pages = cm_system(SYS_mmap, address, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1L, 0L);
    if (pages > 0 && (uintptr_t)pages != address)
        cm_system(SYS_munmap, pages, size);
    return (uintptr_t)pages == address;
}

static uintptr_t end_of(uint64_t block)
{
    return FIRST_END + layout.shift + block * SLOT_SIZE;
}

static bool fit_slot(uint32_t block, uint64_t size)
{
    struct slot *slot = &layout.slots[block];
    uint64_t wanted = (size + CM_PAGE - 1) / CM_PAGE * CM_PAGE;
    if (wanted < slot->mapped)
        cm_system(SYS_munmap, end_of(block) - slot->mapped, slot->mapped - wanted);
    if (wanted > slot->mapped && !cm_map_at(end_of(block) - wanted, wanted - slot->mapped))
        return false;
    slot->mapped = wanted;
    slot->size = size;
    return true;
}

static void keep_slots(uint32_t count)
{
    for (uint32_t i = count; i < layout.count; i++)
        fit_slot(i, 0);
    layout.count = count;
}

bool cm_place_blocks(const struct cm_input *input, unsigned char **addresses)
{
    if (input->block_count > CM_MAX_BLOCKS)
        return false;
    keep_slots(input->block_count);
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        uint64_t size = cm_block_is_placed(block) ? cm_block_size(block) : 0;
        if (size > SLOT_SIZE / 2 || !fit_slot(i, size))
            return false;
        layout.slots[i].element_size = block->role == CM_BLOCK_BUFFER ? block->element->size : 0;
        addresses[i] = (unsigned char *)(end_of(i) - size);
    }
    return true;
}

void cm_clear_blocks(void)
{
    keep_slots(0);
}

void cm_move_blocks(void)
{
    keep_slots(0);
    layout.shift += MOVE_DISTANCE;
}

bool cm_find_overrun(uintptr_t address, struct cm_overrun *overrun)
{
    if (address - CM_BUFFER_AREA >= CM_BUFFER_AREA_SIZE || layout.count < 2)
        return false;
    *overrun = (struct cm_overrun){.block = CM_NONE};
    uint64_t block = (address - end_of(0)) / SLOT_SIZE;
    if (block >= layout.count || layout.slots[block].element_size == 0)
        return true;
    const struct slot *slot = &layout.slots[block];
    uint64_t length = (address - end_of(block) + slot->size) / slot->element_size + 1;
    if (length <= CM_MAX_LENGTH && length * slot->element_size <= CM_MAX_INPUT_SIZE)
        *overrun = (struct cm_overrun){(uint32_t)block, length};
    return true;
}
