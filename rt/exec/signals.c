#include "rt/exec/signals.h"

#include "rt/common/memory.h"
#include "rt/common/message.h"
#include "rt/exec/actions.h"
#include "rt/exec/operand.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/system.h"
#include "rt/exec/traps.h"
#include "rt/exec/tuning.h"

#include <signal.h>
#include <ucontext.h>

/* The program's own handlers may run here too, if it raises a signal. */
enum { SIGNAL_STACK_SIZE = 256 << 10 };
/* The si_code of a SIGSYS from the filter. */
enum { FROM_SECCOMP = 1 };

int __cxa_atexit(void (*handler)(void *argument, int status), void *argument, void *library);

static _Noreturn void die_of(int signal)
{
    cm_set_action(signal, &(struct cm_kernel_action){.handler = SIG_DFL});
    cm_system(SYS_tgkill, cm_system(SYS_getpid), cm_system(SYS_gettid), signal);
    cm_exit_now(CM_EXIT_BAD_INPUT);
}

static struct cm_ending ending_at(const ucontext_t *context)
{
    return (struct cm_ending){.instruction = (uintptr_t)context->uc_mcontext.gregs[REG_RIP],
                              .stack = (uintptr_t)context->uc_mcontext.gregs[REG_RSP]};
}

/* The fault is at the stack pointer, or in a frame that reaches below the stack. */
static bool is_stack_overflow(const struct cm_ending *ending)
{
    uintptr_t lowest = ending->stack - CM_PAGE;
    return cm_cursor.is_caller && ending->stack < CM_STACK_TOP - CM_STACK_SIZE &&
           ending->stack > CM_STACK_TOP / 2 && ending->address - lowest < CM_STACK_TOP - lowest;
}

static bool is_stray_fork(void)
{
    return !cm_running.is_sandboxed && cm_is_stray_fork();
}

static bool is_from_outside(const siginfo_t *info)
{
    return (info->si_code == SI_USER || info->si_code == SI_TKILL) && info->si_pid != cm_own_id();
}

/* A call may leave exceptions unmasked some calls before that is checked. The runtime's arithmetic
 * then goes on with the default modes. */
static bool mend_float_modes(const siginfo_t *info, ucontext_t *context)
{
    struct _libc_fpstate *state = context->uc_mcontext.fpregs;
    if (info->si_code < FPE_FLTDIV || cm_is_in_code() || !cm_cursor.is_caller)
        return false;
    state->mxcsr = CM_DEFAULT_SSE;
    state->cwd = CM_DEFAULT_X87;
    state->swd &= ~CM_X87_STATUS_FLAGS;
    cm_running.modes_vary = true;
    cm_running.calls_until_mode_check = 0;
    return true;
}

void cm_on_signal(int signal, siginfo_t *info, void *context)
{
    if (signal == SIGFPE && mend_float_modes(info, context))
        return;
    if (!cm_is_in_code() || is_from_outside(info) || is_stray_fork())
        die_of(signal);
    struct cm_ending ending = ending_at(context);
    ending.outcome = signal == SIGABRT ? CM_ABORT : CM_CRASH;
    ending.cause = CM_BY_SIGNAL;
    ending.code = signal;
    ending.fault = info->si_code;
    if (signal == SIGSEGV || signal == SIGBUS) {
        ending.address =
            info->si_code == SI_KERNEL ? cm_operand_address(context) : (uintptr_t)info->si_addr;
        if (is_stack_overflow(&ending))
            ending.cause = CM_BY_STACK;
    }
    cm_end_call(ending);
}

static void obey_interruption(const siginfo_t *info, const ucontext_t *context)
{
    if (!cm_cursor.is_caller || cm_running.phase == CM_BETWEEN_CALLS)
        return;
    bool is_from_thread = info->si_code == SI_TKILL && info->si_pid == cm_own_id();
    if (!cm_running.must_end && !is_from_thread) {
        cm_running.ending = ending_at(context);
        cm_running.ending.outcome = CM_HANG;
        cm_running.ending.cause = CM_BY_CLOCK;
        cm_running.must_end = true;
    }
    if (cm_running.must_end && cm_running.phase == CM_IN_CODE)
        cm_end_call(cm_running.ending);
}

/* Interruptions use SIGSYS too, since it is the one signal that the code cannot take over. */
void cm_on_system_signal(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    if (info->si_code == FROM_SECCOMP)
        cm_answer_trap(info->si_syscall, context);
    else
        obey_interruption(info, context);
}

static void handle(int signal, void (*handler)(int, siginfo_t *, void *))
{
    struct sigaction action = {.sa_sigaction = handler,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    sigaction(signal, &action, NULL);
}

void cm_catch_signals(void)
{
    static char signal_stack[SIGNAL_STACK_SIZE];
    static const int taken[] = {SIGSEGV, SIGBUS, SIGFPE,  SIGILL,  SIGTRAP, SIGABRT,
                                SIGHUP,  SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
    /* The runtime has no handler for these, so one that is there is part of the fresh state. */
    static const int shared[] = {SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF};
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    for (size_t i = 0; i < CM_COUNT(taken); i++)
        handle(taken[i], cm_on_signal);
    for (size_t i = 0; i < CM_COUNT(shared); i++)
        if (cm_action_of(shared[i]).handler == SIG_DFL)
            handle(shared[i], cm_on_signal);
    handle(SIGSYS, cm_on_system_signal);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    /* Touching the terminal would stop the worker's whole process group. */
    sigaction(SIGTTIN, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    sigaction(SIGTTOU, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    cm_unblock_signals();
}

bool cm_catches(int signal)
{
    return (void (*)(void))cm_action_of(signal).handler == (void (*)(void))cm_on_signal;
}

/* The C library gives the status as a second argument, and forgets a handler once it has run. */
static void on_program_exit(void *unused, int status)
{
    (void)unused;
    if (!cm_is_in_code() || is_stray_fork())
        cm_exit_now(status);
    cm_catch_exit();
    cm_end_call((struct cm_ending){.outcome = CM_EXIT, .code = status});
}

void cm_catch_exit(void)
{
    __cxa_atexit(on_program_exit, NULL, NULL);
}
