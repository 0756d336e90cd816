#include "rt/observe/snapshot.h"

#include "rt/base/memory.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <unistd.h>

static const struct cm_input *expected;
static bool expects_string;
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
    expects_string =
        result && result->kind == CM_TYPE_POINTER && result->element->flags & CM_TYPE_CHARACTER;
    snapshot->result = (const unsigned char *)(snapshot + 1);
    snapshot->result_size = result_size;
    const unsigned char *room = snapshot->result + result_size;
    for (uint32_t i = 0; i < input->block_count; room += cm_block_size(&input->blocks[i++]))
        snapshot->bytes[i] = room;
    return snapshot;
}

/* The pointer may lead anywhere. The kernel, asked about it as a path, says without a fault whether
 * its bytes can be read. Volatile keeps the loop from becoming a call that a sanitizer checks. */
static bool take_string(const volatile char *string)
{
    if (cm_system(SYS_access, string, F_OK) == -EFAULT)
        return false;
    for (size_t i = 0; i < sizeof snapshot->string; i++)
        if (!(snapshot->string[i] = string[i]))
            return true;
    return false;
}

void cm_snapshot_take(enum cm_outcome outcome, const void *result, unsigned char *const *blocks)
{
    if (outcome != CM_RETURNED)
        return;
    snapshot->lacked_memory = errno == ENOMEM;
    snapshot->has_string = expects_string && take_string(*(char *const *)result);
    memcpy((void *)snapshot->result, result, snapshot->result_size);
    for (uint32_t i = 0; i < expected->block_count; i++) {
        memcpy((void *)snapshot->bytes[i], blocks[i], cm_block_size(&expected->blocks[i]));
        snapshot->addresses[i] = (uintptr_t)blocks[i];
    }
}
