/* The FILE objects of a scene, which live in memory. See struct cm_stream. */
#ifndef CM_EXEC_STREAM_H
#define CM_EXEC_STREAM_H

#include "rt/corpus/input.h"

/* Closes what the last scene has left open. */
void cm_streams_begin(void);

/* Returns an unbuffered FILE for this block, or null if there are too many. */
void *cm_stream_open(const struct cm_input *input, uint32_t block, unsigned char *const *addresses);

#endif
