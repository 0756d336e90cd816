/* The callbacks of a scene, which answer from their tapes. See struct cm_callback. */
#ifndef CM_EXEC_TAPE_H
#define CM_EXEC_TAPE_H

#include "rt/corpus/input.h"

/* A callback that is called more often than this ends the scene as CM_REJECTED: it is the tape's
 * doing if a solver never converges. */
enum { CM_MOST_ANSWERS = 20000 };

/* Forgets the last scene's callbacks. Where `checks_room`, a write that may pass the end of its
 * object ends the scene too. */
void cm_tapes_begin(bool checks_room);

/* Returns the function that answers from this block, or null if its type has none left. */
void (*cm_tape_add(const struct cm_callback *callback, const struct cm_input *input, uint32_t block,
                   unsigned char *const *addresses))(void);

/* The values that the scene's callbacks have handed back. */
uint64_t cm_tapes_traffic(void);

#endif
