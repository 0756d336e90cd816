/* Signal handlers and masks, in the kernel's own terms. */
#ifndef CM_EXEC_ACTIONS_H
#define CM_EXEC_ACTIONS_H

#include <stdint.h>

/* What rt_sigaction takes. */
struct cm_kernel_action {
    void (*handler)(int);
    unsigned long flags;
    void (*restorer)(void);
    uint64_t mask;
};

struct cm_kernel_action cm_action_of(int signal);
void cm_set_action(int signal, const struct cm_kernel_action *action);

/* A signal in the kernel's form of a set. */
static inline uint64_t cm_signal_bit(int signal)
{
    return UINT64_C(1) << (signal - 1);
}

/* The signals by which a call goes wrong. The sandbox keeps them unblocked and handled. */
uint64_t cm_fault_signals(void);

void cm_unblock_signals(void);
/* Keeps SIGCHLD for cm_watchdog_wait. */
void cm_hold_child_signal(void);

/* Changes whenever the handler of one of those does. */
uint64_t cm_handlers_digest(void);

#endif
