#include "rt/observe/block_limit.h"

#include "rt/exec/running.h"

/* From 0 it wraps around, and so never runs out. */
static _Thread_local uint64_t blocks_left;

void cm_block_limit_set(uint64_t count)
{
    blocks_left = count;
}

void cm_block_limit_count(void)
{
    if (--blocks_left == 0 && cm_is_in_code())
        cm_end_call((struct cm_ending){.outcome = CM_HANG,
                                       .cause = CM_BY_PROBES,
                                       .instruction = (uintptr_t)__builtin_return_address(0)});
}
