#ifndef CM_COMMON_CLOCK_H
#define CM_COMMON_CLOCK_H

#include <time.h>

/* Seconds on a clock that never goes back. */
static inline double cm_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
