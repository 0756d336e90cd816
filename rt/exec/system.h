/* What only assembly can do (see system.S). */
#ifndef CM_EXEC_SYSTEM_H
#define CM_EXEC_SYSTEM_H

#include "rt/contract.h"

#include <sys/syscall.h>
#include <ucontext.h>

enum { CM_PAGE = 4096 };

/* A system call that the sandbox lets through. It leaves errno alone, passes no code that a program
 * or sanitizer could replace, and returns a negated error number on failure. */
long cm_system(long number, ...);
/* The address that the kernel sees such a call come from. */
extern const char cm_system_origin[];

/* What a signal handler returns to, for rt_sigaction. */
void cm_signal_return(void);
/* Both system calls lie between cm_system and this. */
extern const char cm_system_end[];

/* A system call that the code under test has asked for. */
struct cm_system_call {
    long number;
    long arguments[6];
};

static inline struct cm_system_call cm_trapped_call(int number, const ucontext_t *context)
{
    const greg_t *registers = context->uc_mcontext.gregs;
    return (struct cm_system_call){number,
                                   {registers[REG_RDI], registers[REG_RSI], registers[REG_RDX],
                                    registers[REG_R10], registers[REG_R8], registers[REG_R9]}};
}

/* Makes it after all. */
static inline long cm_carry_out(const struct cm_system_call *request)
{
    const long *given = request->arguments;
    return cm_system(request->number, given[0], given[1], given[2], given[3], given[4], given[5]);
}

/* Calls `represent` on the stack that ends at `top`. */
double cm_stack_call(void (*target)(void), const void *arguments, void *result,
                     cm_representing *represent, void *top);
/* Makes the current cm_stack_call return, whatever became of its stack. */
_Noreturn void cm_stack_return(void);

#endif
