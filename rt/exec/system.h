/* What only assembly can do (see system.S). */
#ifndef CM_EXEC_SYSTEM_H
#define CM_EXEC_SYSTEM_H

#include "rt/contract.h"

#include <sys/syscall.h>

enum { CM_PAGE = 4096 };

/* A system call that the sandbox lets through. It leaves errno alone, passes no code that a program
 * or sanitizer could replace, and returns a negated error number on failure. */
long cm_system(long number, ...);
/* The address that the kernel sees such a call come from. */
extern const char cm_system_origin[];

/* Calls `represent` on the stack that ends at `top`. */
double cm_stack_call(void (*target)(void), const void *arguments, void *result,
                     cm_representing *represent, void *top);
/* Makes the current cm_stack_call return, whatever became of its stack. */
_Noreturn void cm_stack_return(void);

#endif
