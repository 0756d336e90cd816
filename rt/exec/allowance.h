/* The limit on the memory that the code under test may allocate. */
#ifndef CM_EXEC_ALLOWANCE_H
#define CM_EXEC_ALLOWANCE_H

#include <stdbool.h>
#include <stdint.h>

/* The bytes of private, writable memory that the process has mapped; 0 if that is unknown. */
uint64_t cm_memory_in_use(void);

/* Lets the process map `allowance` bytes beyond `in_use`. */
void cm_allowance_set(uint64_t in_use, uint64_t allowance);

/* Whether half of the allowance is gone. */
bool cm_allowance_is_spent(void);
/* Whether so much has leaked that a call may find less room than it would in a trial. */
bool cm_allowance_has_leaked(void);

#endif
