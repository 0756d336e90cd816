/* The guarded buffers behind an input's pointers; cm_place_blocks is in call.h. */
#ifndef CM_EXEC_BLOCKS_H
#define CM_EXEC_BLOCKS_H

#include "rt/exec/call.h"

/* Maps zeroed pages at just that address, unless something is there. */
bool cm_map_at(uintptr_t address, size_t size);

/* Whether a fault at `address` is one of the last placed input's buffers being too short. */
bool cm_find_overrun(uintptr_t address, struct cm_overrun *overrun);

/* Undoes the layout, and makes later ones lie elsewhere. */
void cm_move_blocks(void);

#endif
