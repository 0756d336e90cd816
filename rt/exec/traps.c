/* All of this runs in a signal handler, so it calls nothing in the C library. */
#include "rt/exec/traps.h"

#include "rt/common/memory.h"
#include "rt/exec/actions.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/sleep.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>

enum { NO_PATH = -1 };

/* clang-format off */
#define CALL(name) {SYS_##name, NO_PATH, #name}
#define FILE_CALL(name, path_argument) {SYS_##name, path_argument, #name}

/* Only for messages: all that the filter does not list is forbidden. */
static const struct named_call {
    short number, path_argument;
    char name[20];
} named_calls[] = {
    FILE_CALL(open, 0), FILE_CALL(openat, 1), FILE_CALL(creat, 0), FILE_CALL(truncate, 0),
    FILE_CALL(unlink, 0), FILE_CALL(unlinkat, 1), FILE_CALL(rename, 0), FILE_CALL(renameat, 1),
    FILE_CALL(renameat2, 1), FILE_CALL(mkdir, 0), FILE_CALL(mkdirat, 1), FILE_CALL(rmdir, 0),
    FILE_CALL(link, 1), FILE_CALL(linkat, 3), FILE_CALL(symlink, 1), FILE_CALL(symlinkat, 2),
    FILE_CALL(mknod, 0), FILE_CALL(mknodat, 1), FILE_CALL(chmod, 0), FILE_CALL(fchmodat, 1),
    FILE_CALL(chown, 0), FILE_CALL(lchown, 0), FILE_CALL(fchownat, 1), FILE_CALL(utime, 0),
    FILE_CALL(utimes, 0), FILE_CALL(utimensat, 1), FILE_CALL(setxattr, 0),
    FILE_CALL(removexattr, 0), FILE_CALL(execve, 0), FILE_CALL(execveat, 1), FILE_CALL(chroot, 0),
    CALL(fchmod), CALL(fchown), CALL(fsetxattr), CALL(fallocate), CALL(ioctl), CALL(fcntl),
    CALL(socket), CALL(socketpair), CALL(connect), CALL(bind), CALL(sendto), CALL(sendmsg),
    CALL(fork), CALL(vfork), CALL(clone), CALL(kill), CALL(tkill), CALL(tgkill),
    CALL(rt_sigqueueinfo), CALL(ptrace), CALL(process_vm_writev), CALL(io_uring_setup),
    CALL(shmget), CALL(shmat), CALL(semget), CALL(msgget), CALL(mq_open), CALL(mount),
    CALL(umount2), CALL(unshare), CALL(setsid), CALL(setpgid), CALL(setuid), CALL(setgid),
    CALL(setpriority), CALL(sched_setscheduler), CALL(sched_setaffinity), CALL(prlimit64),
    CALL(settimeofday), CALL(clock_settime), CALL(reboot), CALL(sync), CALL(ioperm), CALL(iopl),
};
/* clang-format on */

static const struct named_call *find_call(long number)
{
    for (size_t i = 0; i < CM_COUNT(named_calls); i++)
        if (named_calls[i].number == number)
            return &named_calls[i];
    return NULL;
}

const char *cm_system_call_name(int number)
{
    const struct named_call *call = find_call(number);
    return call ? call->name : NULL;
}

static const char *path_of(const struct cm_system_call *request)
{
    const struct named_call *call = find_call(request->number);
    if (!call || call->path_argument == NO_PATH || !request->arguments[call->path_argument])
        return "";
    return (const char *)request->arguments[call->path_argument];
}

static long forbid(const struct cm_system_call *request)
{
    if (!cm_is_in_code())
        return -EPERM;
    struct cm_ending ending = {
        .outcome = CM_BLOCKED, .cause = CM_BY_SYSTEM_CALL, .code = (int)request->number};
    const char *path = path_of(request);
    for (size_t i = 0; i + 1 < sizeof ending.path && path[i]; i++)
        ending.path[i] = path[i];
    cm_end_call(ending);
}

static bool is_same(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    return *a == *b;
}

/* LLVM's OpenMP runtime makes this file as it starts, and holds a lock meanwhile. */
static bool is_openmp_mark(const char *path)
{
    const char *prefix = "/dev/shm/__KMP_REGISTERED_LIB_";
    while (*prefix && *prefix == *path)
        prefix++, path++;
    return !*prefix;
}

/* Output is muted, also when the code asks for it by name. */
static long open_for_writing(const struct cm_system_call *request)
{
    static const char sinks[][12] = {"/dev/null", "/dev/stdout", "/dev/stderr"};
    if (is_openmp_mark(path_of(request)))
        return cm_system(SYS_memfd_create, "openmp", 0);
    for (size_t i = 0; i < CM_COUNT(sinks); i++)
        if (is_same(path_of(request), sinks[i]))
            return cm_system(SYS_openat, AT_FDCWD, sinks[0], O_RDWR);
    return forbid(request);
}

static bool is_own_thread(long id)
{
    return cm_system(SYS_tgkill, cm_own_id(), (int)id, 0) == 0;
}

static long send_signal(const struct cm_system_call *request, int signal)
{
    if (!is_own_thread(request->arguments[0]))
        return forbid(request);
    if (cm_is_in_code() && (signal == SIGKILL || signal == SIGSYS))
        cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_SIGNAL, .code = signal});
    if (cm_is_in_code() && signal == SIGSTOP)
        cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_SLEEP});
    return cm_carry_out(request);
}

/* The kernel kills a process that faults or traps with the signal blocked. The C library blocks all
 * signals on its way to starting a program. */
static long change_mask(const struct cm_system_call *request, ucontext_t *context)
{
    uint64_t *mask = (uint64_t *)&context->uc_sigmask, old = *mask;
    const uint64_t *given = (const uint64_t *)request->arguments[1];
    int how = (int)request->arguments[0];
    if (given && how != SIG_BLOCK && how != SIG_SETMASK && how != SIG_UNBLOCK)
        return -EINVAL;
    if (given && how == SIG_UNBLOCK) {
        *mask &= ~*given;
    } else if (given) {
        *mask = ((how == SIG_BLOCK ? old : 0) | *given) & ~cm_fault_signals();
        cm_running.signals_changed = true;
    }
    if (request->arguments[2])
        *(uint64_t *)request->arguments[2] = old;
    return 0;
}

enum { LAST_SIGNAL = 64 };

static uint64_t changed_handlers;
static struct cm_kernel_action fresh_actions[LAST_SIGNAL + 1];

static void remember_handler(int signal)
{
    if (!cm_running.is_set_up || (changed_handlers & cm_signal_bit(signal)))
        return;
    fresh_actions[signal] = cm_action_of(signal);
    changed_handlers |= cm_signal_bit(signal);
    cm_running.signals_changed = true;
}

void cm_undo_signal_changes(void)
{
    for (int signal = 1; signal <= LAST_SIGNAL; signal++)
        if (changed_handlers & cm_signal_bit(signal))
            cm_set_action(signal, &fresh_actions[signal]);
    changed_handlers = 0;
    cm_running.signals_changed = false;
    cm_unblock_signals();
}

/* The code may handle a fault itself. If it asks to die of one instead, our handler stays. */
static long change_handler(struct cm_system_call request)
{
    static struct cm_kernel_action ours[SIGSYS + 1];
    int signal = (int)request.arguments[0];
    if (!request.arguments[1] || signal < 1 || signal > LAST_SIGNAL)
        return cm_carry_out(&request);
    struct cm_kernel_action action = *(const struct cm_kernel_action *)request.arguments[1];
    remember_handler(signal);
    action.mask &= ~cm_fault_signals();
    if (cm_fault_signals() & cm_signal_bit(signal)) {
        if (!ours[signal].handler)
            ours[signal] = cm_action_of(signal);
        if (signal == SIGSYS || action.handler == SIG_DFL || action.handler == SIG_IGN ||
            action.handler == ours[signal].handler)
            action = ours[signal];
    }
    request.arguments[1] = (long)&action;
    return cm_carry_out(&request);
}

/* A thread's stack is large and mostly untouched. The kernel leaves a mapping that grows down out
 * of the allowance; the C library's guard page still bounds it. */
static long map_stack(struct cm_system_call request)
{
    static uint64_t mapped;
    uint64_t size = (uint64_t)request.arguments[1];
    bool is_private =
        (request.arguments[3] & (MAP_TYPE | MAP_ANONYMOUS)) == (MAP_PRIVATE | MAP_ANONYMOUS);
    if (is_private && __atomic_add_fetch(&mapped, size, __ATOMIC_RELAXED) <= CM_THREAD_STACKS_SIZE)
        request.arguments[3] |= MAP_GROWSDOWN;
    return cm_carry_out(&request);
}

static long answer(const struct cm_system_call *request, ucontext_t *context)
{
    const long *given = request->arguments;
    long result;
    switch (request->number) {
    case SYS_exit_group:
        if (cm_is_in_code())
            cm_end_call((struct cm_ending){.outcome = CM_EXIT, .code = (int)given[0]});
        return cm_carry_out(request);
    case SYS_mmap:
        return map_stack(*request);
    case SYS_rt_sigprocmask:
        return change_mask(request, context);
    case SYS_rt_sigaction:
        return change_handler(*request);
    case SYS_kill:
    case SYS_tkill:
    case SYS_rt_sigqueueinfo:
        return send_signal(request, (int)given[1]);
    case SYS_tgkill:
    case SYS_rt_tgsigqueueinfo:
        return send_signal(request, (int)given[2]);
    case SYS_sched_setaffinity:
    case SYS_prlimit64:
        return is_own_thread(given[0]) ? cm_carry_out(request) : forbid(request);
    case SYS_open:
    case SYS_openat:
    case SYS_creat:
        return open_for_writing(request);
    case SYS_clone:
        return cm_is_forking() ? cm_carry_out(request) : forbid(request);
    default:
        return cm_answer_wait(request, &result) ? result : forbid(request);
    }
}

void cm_answer_trap(int number, ucontext_t *context)
{
    struct cm_system_call request = cm_trapped_call(number, context);
    context->uc_mcontext.gregs[REG_RAX] = answer(&request, context);
}
