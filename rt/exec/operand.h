#ifndef CM_EXEC_OPERAND_H
#define CM_EXEC_OPERAND_H

#include <stdint.h>
#include <ucontext.h>

/* The address that the interrupted instruction uses, less any constant part. The kernel reports
 * none for an address that is misaligned or not canonical. */
uintptr_t cm_operand_address(const ucontext_t *context);

#endif
