/* A seccomp filter lists the system calls that are harmless. Every other one traps, and traps.c
 * carries it out, imitates it or ends the call. The runtime's own calls pass by the address of
 * their instruction. Landlock, where the kernel has it, denies changes to files a second time.
 *
 * This guards against accidents. Code that sets out to escape can jump to that instruction. */
#include "rt/exec/sandbox.h"

#include "rt/common/memory.h"
#include "rt/common/message.h"
#include "rt/exec/process.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/futex.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>

/* Numbers that older headers lack. */
enum {
    CLONE3 = 435,
    CLOSE_RANGE = 436,
    OPENAT2 = 437,
    FACCESSAT2 = 439,
    EPOLL_PWAIT2 = 441,
    LANDLOCK_CREATE = 444,
    LANDLOCK_ADD_RULE = 445,
    LANDLOCK_RESTRICT = 446,
    MAP_SHADOW_STACK = 453,
    MSEAL = 462,
};

/* clang-format off */
static const uint16_t harmless[] = {
    /* Memory. */
    SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync, SYS_mincore,
    SYS_mlock, SYS_munlock, SYS_mlockall, SYS_munlockall, SYS_membarrier, SYS_memfd_create,
    SYS_mbind, SYS_get_mempolicy, SYS_set_mempolicy, SYS_mlock2, MAP_SHADOW_STACK, MSEAL,
    /* Descriptors: none that is open for writing leads to a file. */
    SYS_read, SYS_readv, SYS_pread64, SYS_preadv, SYS_preadv2, SYS_write, SYS_writev, SYS_pwrite64,
    SYS_pwritev, SYS_pwritev2, SYS_lseek, SYS_close, CLOSE_RANGE, SYS_dup, SYS_dup2, SYS_dup3,
    SYS_pipe, SYS_pipe2, SYS_fsync, SYS_fdatasync, SYS_ftruncate, SYS_fadvise64, SYS_readahead,
    SYS_sendfile, SYS_flock, SYS_eventfd2, SYS_epoll_create, SYS_epoll_create1, SYS_epoll_ctl,
    SYS_timerfd_create, SYS_timerfd_settime, SYS_timerfd_gettime,
    /* Looking at files. */
    SYS_stat, SYS_fstat, SYS_lstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_access,
    SYS_faccessat, FACCESSAT2, SYS_readlink, SYS_readlinkat, SYS_getdents, SYS_getdents64,
    SYS_getxattr, SYS_lgetxattr, SYS_fgetxattr, SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_umask,
    /* Looking at the process and the machine. */
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_getresuid, SYS_getresgid, SYS_getgroups, SYS_getpgrp, SYS_getpgid, SYS_getsid, SYS_capget,
    SYS_getrlimit, SYS_getrusage, SYS_getpriority, SYS_times, SYS_uname, SYS_sysinfo, SYS_getcpu,
    SYS_getrandom, SYS_time, SYS_gettimeofday, SYS_clock_gettime, SYS_clock_getres,
    SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler, SYS_sched_get_priority_max,
    SYS_sched_get_priority_min, SYS_sched_getattr,
    /* Its own threads, timers and signals. */
    SYS_exit, SYS_set_robust_list, SYS_get_robust_list, SYS_set_tid_address, SYS_rseq,
    SYS_arch_prctl, SYS_prctl, SYS_setrlimit, SYS_sched_yield, SYS_wait4, SYS_waitid,
    SYS_rt_sigreturn, SYS_rt_sigpending, SYS_sigaltstack, SYS_restart_syscall, SYS_alarm,
    SYS_getitimer, SYS_setitimer, SYS_timer_create, SYS_timer_settime, SYS_timer_gettime,
    SYS_timer_getoverrun, SYS_timer_delete,
};

/* These are harmless too, and trap only so that a call can be survived or cut short. */
static const uint16_t managed[] = {
    SYS_exit_group, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_nanosleep, SYS_clock_nanosleep,
    SYS_pause, SYS_rt_sigsuspend, SYS_rt_sigtimedwait, SYS_select, SYS_pselect6, SYS_poll,
    SYS_ppoll, SYS_epoll_wait, SYS_epoll_pwait, SYS_futex, SYS_mmap,
};
/* clang-format on */

/* Their flags lie in memory, where a filter cannot look. Callers fall back on older forms. */
static const uint16_t absent[] = {CLONE3, OPENAT2, EPOLL_PWAIT2};

#define WRITING (O_ACCMODE | O_CREAT | O_TRUNC)
#define FUTEX_COMMAND ((uint32_t)FUTEX_CMD_MASK)

/* A call is harmless if `argument & mask` is `value`. */
static const struct argument_condition {
    uint16_t number, argument;
    uint32_t mask, value;
} conditions[] = {
    {SYS_mmap, 3, MAP_STACK, 0},
    {SYS_open, 1, WRITING, O_RDONLY},
    {SYS_openat, 2, WRITING, O_RDONLY},
    {SYS_clone, 0, CLONE_THREAD, CLONE_THREAD},
    {SYS_futex, 1, FUTEX_COMMAND, FUTEX_WAKE},
    {SYS_rt_sigprocmask, 0, ~0U, SIG_UNBLOCK},
    {SYS_prlimit64, 0, ~0U, 0},
    {SYS_sched_setaffinity, 0, ~0U, 0},
    {SYS_fcntl, 1, ~7U, F_DUPFD}, /* and up to F_SETLKW; F_SETOWN, the next, directs signals */
    {SYS_fcntl, 1, ~3U, F_OFD_GETLK},
    {SYS_fcntl, 1, ~0U, F_DUPFD_CLOEXEC},
    {SYS_ioctl, 1, ~0U, TCGETS},
    {SYS_ioctl, 1, ~0U, 0x802c542a}, /* TCGETS2, whose struct the C library does not declare */
    {SYS_ioctl, 1, ~0U, TIOCGWINSZ},
    {SYS_ioctl, 1, ~0U, TIOCGPGRP},
    {SYS_ioctl, 1, ~0U, FIONREAD},
    {SYS_ioctl, 1, ~0U, FIONBIO},
    {SYS_ioctl, 1, ~1U, FIONCLEX}, /* and FIOCLEX */
};

struct filter {
    struct sock_filter *code;
    unsigned short length;
};

static void emit(struct filter *filter, uint16_t operation, uint32_t operand)
{
    CM_APPEND(filter->code, filter->length, (struct sock_filter){operation, 0, 0, operand});
}

static void load(struct filter *filter, size_t offset)
{
    emit(filter, BPF_LD | BPF_W | BPF_ABS, (uint32_t)offset);
}

static void skip_unless(struct filter *filter, uint32_t value, uint8_t count)
{
    emit(filter, BPF_JMP | BPF_JEQ | BPF_K, value);
    filter->code[filter->length - 1].jf = count;
}

static void answer_if(struct filter *filter, uint32_t value, uint32_t answer)
{
    skip_unless(filter, value, 1);
    emit(filter, BPF_RET | BPF_K, answer);
}

static void answer_each(struct filter *filter, const uint16_t *numbers, size_t count,
                        uint32_t answer)
{
    for (size_t i = 0; i < count; i++)
        answer_if(filter, numbers[i], answer);
}

static void allow_if(struct filter *filter, struct argument_condition condition)
{
    skip_unless(filter, condition.number, 5);
    load(filter, offsetof(struct seccomp_data, args) + sizeof(uint64_t) * condition.argument);
    emit(filter, BPF_ALU | BPF_AND | BPF_K, condition.mask);
    answer_if(filter, condition.value, SECCOMP_RET_ALLOW);
    load(filter, offsetof(struct seccomp_data, nr));
}

static void allow_own_calls(struct filter *filter)
{
    size_t low_half = offsetof(struct seccomp_data, instruction_pointer);
    load(filter, low_half);
    skip_unless(filter, (uint32_t)(uintptr_t)cm_system_origin, 3);
    load(filter, low_half + sizeof(uint32_t));
    answer_if(filter, (uint32_t)((uintptr_t)cm_system_origin >> 32), SECCOMP_RET_ALLOW);
}

/* The plain numbers come first: the kernel then knows their answer without running the filter. */
static struct filter build_filter(bool is_for_debugger)
{
    struct filter filter = {0};
    load(&filter, offsetof(struct seccomp_data, arch));
    skip_unless(&filter, AUDIT_ARCH_X86_64, 1);
    emit(&filter, BPF_JMP | BPF_JA, 1);
    emit(&filter, BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS);
    load(&filter, offsetof(struct seccomp_data, nr));
    answer_each(&filter, harmless, CM_COUNT(harmless), SECCOMP_RET_ALLOW);
    answer_each(&filter, absent, CM_COUNT(absent), SECCOMP_RET_ERRNO | ENOSYS);
    if (is_for_debugger) {
        answer_each(&filter, managed, CM_COUNT(managed), SECCOMP_RET_ALLOW);
        allow_if(&filter, (struct argument_condition){SYS_tgkill, 0, ~0U, (uint32_t)cm_own_id()});
    }
    for (size_t i = 0; i < CM_COUNT(conditions); i++)
        allow_if(&filter, conditions[i]);
    allow_own_calls(&filter);
    emit(&filter, BPF_RET | BPF_K, SECCOMP_RET_TRAP);
    return filter;
}

static long install_filter(const struct sock_fprog *program)
{
    /* Without the flag, older kernels slow all arithmetic down to stop speculation attacks. */
    long result =
        cm_system(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, program);
    if (result == -EINVAL)
        result = cm_system(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, program);
    return result;
}

const char *cm_sandbox_obstacle(void)
{
    return install_filter(NULL) == -EFAULT ? NULL : "seccomp filters are not available";
}

void cm_require_sandbox(bool is_wanted)
{
    const char *obstacle = is_wanted ? cm_sandbox_obstacle() : NULL;
    if (obstacle)
        cm_fail("cannot sandbox the code under test: %s; to run it with all your rights, add "
                "--no-sandbox",
                obstacle);
}

static void enter_landlock(void)
{
    enum { ASK_VERSION = 1, PATH_RULE = 1, WRITE_FILE = 1 << 1, READING = 1 << 2 | 1 << 3 };
    long version = cm_system(LANDLOCK_CREATE, 0L, 0L, ASK_VERSION);
    if (version < 1)
        return;
    /* The first version has 13 rights; the next two add moving and truncating. */
    uint64_t denied = ((UINT64_C(1) << (version < 3 ? 12 + version : 15)) - 1) & ~(uint64_t)READING;
    long rules = cm_system(LANDLOCK_CREATE, &denied, sizeof denied, 0);
    struct __attribute__((packed)) {
        uint64_t rights;
        int32_t descriptor;
    } sink = {WRITE_FILE, (int32_t)cm_system(SYS_openat, AT_FDCWD, "/dev/null", O_PATH)};
    if (cm_system(LANDLOCK_ADD_RULE, rules, PATH_RULE, &sink, 0) == 0)
        cm_system(LANDLOCK_RESTRICT, rules, 0);
    cm_system(SYS_close, sink.descriptor);
    cm_system(SYS_close, rules);
}

bool cm_sandbox_enter(bool is_for_debugger)
{
    cm_system(SYS_prctl, PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L);
    enter_landlock();
    struct filter filter = build_filter(is_for_debugger);
    long result = install_filter(&(struct sock_fprog){filter.length, filter.code});
    cm_release(filter.code);
    errno = (int)-result;
    return result == 0;
}
