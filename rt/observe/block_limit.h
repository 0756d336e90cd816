/* A limit on the basic blocks of a call in GCC's coverage build, which has no probes. Unlike the
 * clock, it stops an endless loop soon, and at the same place in every run. */
#ifndef CM_OBSERVE_BLOCK_LIMIT_H
#define CM_OBSERVE_BLOCK_LIMIT_H

#include <stdint.h>

/* Ends this thread's call as a hang after so many blocks; 0 sets no limit. */
void cm_block_limit_set(uint64_t count);

/* The link makes this the function that -fsanitize-coverage=trace-pc calls in each block. */
void cm_block_limit_count(void);

#endif
