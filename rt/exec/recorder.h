/* The part of an attempt that runs in its own process: fills the buffers, makes the call, and
 * reports the sides that it passes. */
#ifndef CM_EXEC_RECORDER_H
#define CM_EXEC_RECORDER_H

#include "rt/exec/evidence.h"

/* Addresses that nothing is mapped at or near, to stand in for null pointers. */
enum { CM_POISON_COUNT = 64 };
uintptr_t cm_poison(unsigned number);

/* Allocates all that attempts at this function need. */
void cm_recorder_reserve(const struct cm_attempt *attempt);
/* Does what needs no process of its own. Returns false if there is no room for the buffers. */
bool cm_recorder_prepare(const struct cm_attempt *attempt);
/* Makes the call that was prepared last. It leaves the process unfit for another. */
void cm_recorder_run(void);

/* The bytes that it has reserved for results. */
size_t cm_recorder_room(void);

#endif
