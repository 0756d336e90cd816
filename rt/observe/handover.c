#include "rt/observe/handover.h"

#include "rt/common/hash.h"
#include "rt/common/memory.h"

struct cm_sealed_area {
    uint64_t size, seal;
    _Alignas(max_align_t) unsigned char bytes[];
};

void cm_handover_open(struct cm_handover *handover, size_t capacity)
{
    if (!handover->area || capacity > handover->capacity) {
        handover->capacity = 2 * capacity; /* an outgrown area stays mapped, so let there be few */
        handover->area = cm_allocate_shared(sizeof *handover->area + handover->capacity);
    }
    handover->area->size = handover->area->seal = 0;
}

void *cm_handover_room(const struct cm_handover *handover)
{
    return handover->area->bytes;
}

void cm_handover_seal(const struct cm_handover *handover, size_t size)
{
    handover->area->size = size;
    handover->area->seal = cm_hash(handover->area->bytes, size);
}

bool cm_handover_take(struct cm_handover *handover)
{
    uint64_t size = handover->area->size, seal = handover->area->seal;
    cm_text_truncate(&handover->copy, 0);
    if (size > handover->capacity)
        return false;
    cm_text_add(&handover->copy, handover->area->bytes, size);
    if (cm_hash(handover->copy.bytes, size) == seal)
        return true;
    cm_text_truncate(&handover->copy, 0);
    return false;
}
