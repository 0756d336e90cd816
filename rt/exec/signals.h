/* Turns signals and exit() during a call into its ending. */
#ifndef CM_EXEC_SIGNALS_H
#define CM_EXEC_SIGNALS_H

#include <stdint.h>
#include <sys/types.h>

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
uint64_t cm_vital_signals(void);

void cm_catch_signals(void);
/* Puts a handler ahead of all exit handlers so far. */
void cm_catch_exit(void);

void cm_unblock_signals(void);
/* Keeps SIGCHLD for cm_keep_vigil. */
void cm_hold_child_signal(void);

/* Changes whenever the handler of a vital signal does. */
uint64_t cm_handlers_digest(void);

/* Asks a child to end its call as a hang, or this process to obey `must_end`. */
void cm_interrupt(pid_t process);

#endif
