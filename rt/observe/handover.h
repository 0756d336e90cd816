/* How a trial tells its worker what it saw.
 *
 * The area is the only memory of this folder that a trial shares. The trial fills and seals it once
 * its call is over, and the worker takes a private copy and checks the seal. So whatever the call
 * writes there is either overwritten or noticed, and nothing in it outlasts the trial. */
#ifndef CM_OBSERVE_HANDOVER_H
#define CM_OBSERVE_HANDOVER_H

#include "rt/common/text.h"

/* Start from {0}. */
struct cm_handover {
    struct cm_sealed_area *area;
    size_t capacity;
    struct cm_text copy; /* what the worker has taken */
};

/* In the worker, before each trial. */
void cm_handover_open(struct cm_handover *handover, size_t capacity);

/* In the trial: where to write, aligned for any type; and how many bytes were written. */
void *cm_handover_room(const struct cm_handover *handover);
void cm_handover_seal(const struct cm_handover *handover, size_t size);

/* In the worker: fills `copy`. Leaves it empty and returns false unless the seal is whole. */
bool cm_handover_take(struct cm_handover *handover);

#endif
