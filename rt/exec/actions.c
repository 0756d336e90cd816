#include "rt/exec/actions.h"

#include "rt/common/hash.h"
#include "rt/exec/system.h"

#include <signal.h>

uint64_t cm_fault_signals(void)
{
    return cm_signal_bit(SIGSEGV) | cm_signal_bit(SIGBUS) | cm_signal_bit(SIGFPE) |
           cm_signal_bit(SIGILL) | cm_signal_bit(SIGTRAP) | cm_signal_bit(SIGABRT) |
           cm_signal_bit(SIGSYS);
}

struct cm_kernel_action cm_action_of(int signal)
{
    struct cm_kernel_action action = {0};
    cm_system(SYS_rt_sigaction, signal, 0L, &action, sizeof action.mask);
    return action;
}

void cm_set_action(int signal, const struct cm_kernel_action *action)
{
    cm_system(SYS_rt_sigaction, signal, action, 0L, sizeof action->mask);
}

static void set_mask(uint64_t mask)
{
    cm_system(SYS_rt_sigprocmask, SIG_SETMASK, &mask, 0L, sizeof mask);
}

void cm_unblock_signals(void)
{
    set_mask(0);
}

void cm_hold_child_signal(void)
{
    set_mask(cm_signal_bit(SIGCHLD));
}

uint64_t cm_handlers_digest(void)
{
    uint64_t digest = 0;
    for (int signal = 1; signal <= SIGSYS; signal++) {
        if (cm_fault_signals() & cm_signal_bit(signal)) {
            struct cm_kernel_action action = cm_action_of(signal);
            digest = cm_hash_more(digest, &action, sizeof action);
        }
    }
    return digest;
}
