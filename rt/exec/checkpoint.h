/* Undoes all that a process has written to its private memory, and all that it has allocated. */
#ifndef CM_EXEC_CHECKPOINT_H
#define CM_EXEC_CHECKPOINT_H

#include "rt/exec/system.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Maps the checkpoint's own memory, and moves this thread and its signal handlers onto stacks
 * there, which are never rolled back. Returns only if there is no room. */
void cm_checkpoint_enter(void (*body)(void));

/* From here on, the first write to each page faults, and the handler must call cm_checkpoint_save.
 * The process has one thread. Returns false if its memory cannot be protected. */
bool cm_checkpoint_take(void);

/* Makes a protected page writable, after keeping a copy. Returns false for any other address. It
 * relies on no memory that a call can have overwritten, and ends the process if it has no room. */
bool cm_checkpoint_save(uintptr_t address);

/* Answers brk, mmap or munmap. Returns false if it cannot undo the call, or if the answer might be
 * another under the limit on memory. */
bool cm_checkpoint_allocate(const struct cm_system_call *call, long *result);

void cm_checkpoint_roll_back(void);

#endif
