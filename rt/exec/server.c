/* After each call, a checkpoint puts the process's memory back. The rest of its state is the
 * kernel's, which only a system call can change. So the kernel dispatches each of them to a handler
 * here, which carries out the few that leave nothing behind, and exits on any other. */
#include "rt/exec/server.h"

#include "rt/common/memory.h"
#include "rt/exec/actions.h"
#include "rt/exec/blocks.h"
#include "rt/exec/checkpoint.h"
#include "rt/exec/mailbox.h"
#include "rt/exec/process.h"
#include "rt/exec/recorder.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"
#include "rt/exec/traps.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

/* From Linux 5.11, so older headers lack them. */
enum { SET_DISPATCH = 59, DISPATCH_ON = 1, FROM_DISPATCH = 2 };
enum { HAS_RESTORER = 0x04000000 };
/* Each costs a signal here. A call that makes more runs faster in a fork. */
enum { MOST_SYSTEM_CALLS = 256 };
enum { NO_OUTPUT = -1, LARGEST_OUTPUT = 256 };

/* They change nothing but the memory behind one argument. */
static const struct query {
    short number, output_argument;
} queries[] = {
    {SYS_getpid, NO_OUTPUT}, {SYS_gettid, NO_OUTPUT}, {SYS_fstat, 1},
    {SYS_newfstatat, 2},     {SYS_getrandom, 0},      {SYS_clock_gettime, 1},
    {SYS_sysinfo, 0},        {SYS_ioctl, 2},          {SYS_futex, NO_OUTPUT},
};

/* The handler is reading what the code has passed. A fault then would not be the code's. */
static volatile bool is_reading_arguments;

static _Noreturn void decline(void)
{
    cm_exit_now(0);
}

static bool is_harmless_form(const struct cm_system_call *call)
{
    const long *given = call->arguments;
    switch (call->number) {
    case SYS_getrandom:
        return (unsigned long)given[1] <= LARGEST_OUTPUT;
    case SYS_ioctl:
        return (uint32_t)given[1] == TCGETS;
    case SYS_futex:
        return (given[1] & FUTEX_CMD_MASK) == FUTEX_WAKE;
    default:
        return true;
    }
}

/* The kernel does not fault on a protected page, but fails. */
static long answer_query(const struct cm_system_call *call)
{
    for (const struct query *query = queries; query < queries + CM_COUNT(queries); query++) {
        if (query->number != call->number || !is_harmless_form(call))
            continue;
        if (query->output_argument != NO_OUTPUT) {
            uintptr_t output = (uintptr_t)call->arguments[query->output_argument];
            cm_checkpoint_save(output);
            cm_checkpoint_save(output + LARGEST_OUTPUT - 1);
        }
        return cm_carry_out(call);
    }
    decline();
}

static void keep_error_output(const struct iovec *parts, size_t count)
{
    is_reading_arguments = true;
    for (const struct iovec *part = parts; part < parts + count; part++) {
        const volatile char *bytes = part->iov_base;
        if (part->iov_len > CM_ERROR_OUTPUT_SIZE)
            decline();
        for (size_t i = 0; i < part->iov_len; i++)
            cm_mailbox->error_output[cm_mailbox->error_size++ % CM_ERROR_OUTPUT_SIZE] = bytes[i];
    }
    is_reading_arguments = false;
}

static long answer_write(const struct cm_system_call *call)
{
    const long *given = call->arguments;
    if ((int)given[0] != STDOUT_FILENO && (int)given[0] != STDERR_FILENO)
        decline();
    long result = cm_carry_out(call);
    if ((int)given[0] == STDERR_FILENO && result > 0) {
        if (call->number == SYS_writev)
            keep_error_output((const struct iovec *)given[1], (size_t)given[2]);
        else
            keep_error_output(&(struct iovec){(void *)given[1], (size_t)given[2]}, 1);
    }
    return result;
}

static void answer(int number, ucontext_t *context)
{
    struct cm_system_call call = cm_trapped_call(number, context);
    long result;
    switch (number) {
    case SYS_tgkill:
        if ((int)call.arguments[2] != SIGABRT || context->uc_sigmask.__val[0])
            decline();
        /* fall through */
    case SYS_rt_sigprocmask:
    case SYS_exit_group:
        cm_answer_trap(number, context);
        return;
    case SYS_brk:
    case SYS_mmap:
    case SYS_munmap:
        if (!cm_checkpoint_allocate(&call, &result))
            decline();
        break;
    case SYS_write:
    case SYS_writev:
        result = answer_write(&call);
        break;
    default:
        result = answer_query(&call);
    }
    context->uc_mcontext.gregs[REG_RAX] = result;
}

static void on_system_signal(int signal, siginfo_t *info, void *context)
{
    if (info->si_code != FROM_DISPATCH)
        cm_on_system_signal(signal, info, context);
    else if (++cm_mailbox->system_calls > MOST_SYSTEM_CALLS)
        decline();
    else
        answer(info->si_syscall, context);
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    if (info->si_code == SEGV_ACCERR && cm_checkpoint_save((uintptr_t)info->si_addr))
        return;
    if (is_reading_arguments)
        decline();
    cm_on_signal(signal, info, context);
}

/* The C library's way back from a handler would itself be dispatched. */
static void handle(int signal, void (*handler)(int, siginfo_t *, void *))
{
    cm_set_action(signal, &(struct cm_kernel_action){
                              .handler = (void (*)(int))(void (*)(void))handler,
                              .flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | HAS_RESTORER,
                              .restorer = cm_signal_return});
}

static bool has_only_our_handlers(void)
{
    for (int signal = 1; signal < SIGSYS; signal++)
        if (cm_fault_signals() & cm_signal_bit(signal) && !cm_catches(signal))
            return false;
    return true;
}

static bool dispatch_system_calls(void)
{
    uintptr_t start = (uintptr_t)cm_system;
    return cm_system(SYS_prctl, SET_DISPATCH, (long)DISPATCH_ON, start,
                     (uintptr_t)cm_system_end - start, 0L) == 0;
}

static void serve_one(void)
{
    if (!cm_recorder_prepare(&cm_mailbox->attempt))
        decline();
    cm_recorder_run();
    cm_checkpoint_roll_back();
    cm_system(SYS_munmap, CM_BUFFER_AREA, CM_BUFFER_AREA_SIZE + CM_HEAP_AREA_SIZE);
    __asm__ volatile("fninit");
}

static void serve(void)
{
    long parent = cm_system(SYS_getppid);
    handle(SIGSEGV, on_fault);
    handle(SIGSYS, on_system_signal);
    if (!dispatch_system_calls() || !cm_checkpoint_take())
        decline();
    for (;;) {
        serve_one();
        cm_mailbox->is_done = true;
        cm_system(SYS_kill, parent, SIGCHLD);
        while (cm_mailbox->is_done)
            cm_system(SYS_futex, &cm_mailbox->is_done, FUTEX_WAIT, true, 0L);
    }
}

void cm_serve_attempts(void)
{
    cm_unmap_shared_except(NULL, 0);
    cm_clear_blocks();
    if (has_only_our_handlers())
        cm_checkpoint_enter(serve);
    decline();
}
