/* The guarded buffers behind an input's pointers. */
#ifndef CM_EXEC_BLOCKS_H
#define CM_EXEC_BLOCKS_H

#include "rt/corpus/input.h"
#include "rt/exec/outcome.h"

/* Maps zeroed pages at just that address, unless something is there. */
bool cm_map_at(uintptr_t address, size_t size);

/* The others are only read by the runtime, where they are. */
static inline bool cm_block_is_placed(const struct cm_block *block)
{
    return block->role == CM_BLOCK_CALL || block->role == CM_BLOCK_BUFFER;
}

/* Lays out the input's blocks so that each ends at a guard page, at addresses that depend on their
 * sizes alone, and stores those in `addresses`. It copies nothing, and undoes the layout before.
 * Returns false if there is no room. */
bool cm_place_blocks(const struct cm_input *input, unsigned char **addresses);

/* Whether a fault at `address` is one of the last placed input's buffers being too short. */
bool cm_find_overrun(uintptr_t address, struct cm_overrun *overrun);

/* Undoes the layout. */
void cm_clear_blocks(void);
/* Undoes the layout, and makes later ones lie elsewhere. */
void cm_move_blocks(void);

#endif
