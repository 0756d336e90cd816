#include "rt/observe/snapshot.h"

#include "rt/base/memory.h"

static const struct cm_input *expected;
static struct cm_snapshot *snapshot; /* shared, and followed by the bytes */
static size_t capacity;

const struct cm_snapshot *cm_snapshot_prepare(const struct cm_function *function,
                                              const struct cm_input *input)
{
    const struct cm_type *result = function->signature->result;
    size_t result_size = result ? result->size : 0, size = result_size;
    for (uint32_t i = 0; i < input->block_count; i++)
        size += cm_block_size(&input->blocks[i]);
    if (!snapshot || size > capacity) {
        capacity = 2 * size + CM_MAX_INPUT_SIZE;
        snapshot = cm_allocate_shared(sizeof *snapshot + capacity);
    }
    expected = input;
    snapshot->result = (const unsigned char *)(snapshot + 1);
    snapshot->result_size = result_size;
    const unsigned char *room = snapshot->result + result_size;
    for (uint32_t i = 0; i < input->block_count; room += cm_block_size(&input->blocks[i++]))
        snapshot->bytes[i] = room;
    return snapshot;
}

void cm_snapshot_take(enum cm_outcome outcome, const void *result, unsigned char *const *blocks)
{
    if (outcome != CM_RETURNED)
        return;
    memcpy((void *)snapshot->result, result, snapshot->result_size);
    for (uint32_t i = 0; i < expected->block_count; i++) {
        memcpy((void *)snapshot->bytes[i], blocks[i], cm_block_size(&expected->blocks[i]));
        snapshot->addresses[i] = (uintptr_t)blocks[i];
    }
}
