#include "rt/exec/process.h"

#include "rt/exec/sanitizer.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* How often a parent looks at a child that has sent no news. */
#define TICK_SECONDS 0.025

extern char __libc_single_threaded __attribute__((weak));

static pid_t own_id;
static _Thread_local bool is_forking;

pid_t cm_own_id(void)
{
    return own_id;
}

void cm_note_own_id(void)
{
    own_id = (pid_t)cm_system(SYS_getpid);
}

bool cm_is_stray_fork(void)
{
    return cm_system(SYS_getpid) != own_id;
}

bool cm_is_forking(void)
{
    return is_forking;
}

bool cm_is_single_threaded(void)
{
    return &__libc_single_threaded && __libc_single_threaded;
}

void cm_vanish(int status)
{
    for (;;)
        cm_system(SYS_exit_group, status);
}

/* With one thread there is no lock or thread pool for fork's handlers to put right, and they would
 * dirty pages in both processes. Only the C library's copy of the thread's id needs renewing. */
static pid_t fork_cheaply(void)
{
    static int *thread_id;
    if (!thread_id)
        cm_system(SYS_prctl, PR_GET_TID_ADDRESS, &thread_id, 0L, 0L, 0L);
    if (!thread_id || !cm_is_single_threaded()) {
        is_forking = true;
        pid_t child = fork();
        is_forking = false;
        return child;
    }
    long flags = CLONE_CHILD_SETTID | CLONE_CHILD_CLEARTID | SIGCHLD;
    long child = cm_system(SYS_clone, flags, 0L, 0L, thread_id, 0L);
    if (child < 0)
        errno = (int)-child;
    return child < 0 ? -1 : (pid_t)child;
}

pid_t cm_fork(void)
{
    long parent = cm_system(SYS_getpid);
    pid_t child = fork_cheaply();
    if (child != 0)
        return child;
    cm_system(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    if (cm_system(SYS_getppid) != parent)
        cm_vanish(0);
    cm_note_own_id();
    return 0;
}

void cm_kill(pid_t child)
{
    cm_system(SYS_kill, child, SIGKILL);
    while (cm_system(SYS_wait4, child, 0L, 0, 0L) == -EINTR)
        continue;
}

void cm_read_start(const char *path, char *text, size_t size)
{
    long descriptor = cm_system(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    long got = descriptor < 0 ? 0 : cm_system(SYS_read, descriptor, text, size - 1);
    text[got < 0 ? 0 : got] = '\0';
    if (descriptor >= 0)
        cm_system(SYS_close, descriptor);
}

/* ---- The clock ----
 *
 * It never counts time that the child spends waiting for a processor or a disk, so a loaded machine
 * makes no hang out of a call that would return. */

/* The low bits of a process's clock id. */
enum processor_clock { USER_TIME = 1, ALL_TIME = 2 };

static double processor_seconds(pid_t process, enum processor_clock clock)
{
    struct timespec time = {0};
    cm_system(SYS_clock_gettime, ~(unsigned)process << 3 | clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static bool thread_wants_to_run(const char *folder, const char *thread)
{
    char path[320], text[128];
    snprintf(path, sizeof path, "%s/%s/stat", folder, thread);
    cm_read_start(path, text, sizeof text);
    const char *name_end = strrchr(text, ')');
    return name_end && name_end[1] && (name_end[2] == 'R' || name_end[2] == 'D');
}

/* It does without opendir, which would change the heap of the fresh state. */
static bool wants_to_run(pid_t process)
{
    char folder[32];
    _Alignas(struct dirent64) char entries[4096];
    snprintf(folder, sizeof folder, "/proc/%d/task", (int)process);
    long descriptor = cm_system(SYS_openat, AT_FDCWD, folder, O_RDONLY | O_CLOEXEC);
    long size = cm_system(SYS_getdents64, descriptor, entries, sizeof entries);
    cm_system(SYS_close, descriptor);
    for (long at = 0; at < size;) {
        const struct dirent64 *entry = (const struct dirent64 *)(entries + at);
        if (entry->d_name[0] != '.' && thread_wants_to_run(folder, entry->d_name))
            return true;
        at += entry->d_reclen;
    }
    return false;
}

struct stopwatch {
    bool has_started;
    uint64_t progress;
    double user_start, busy_start, busy_last, blocked;
};

static bool is_stuck(const struct cm_vigil *vigil, struct stopwatch *watch)
{
    double user = processor_seconds(vigil->child, USER_TIME);
    double busy = processor_seconds(vigil->child, ALL_TIME);
    uint64_t progress = *vigil->progress;
    if (!watch->has_started || (progress != watch->progress && !vigil->is_one_call))
        *watch = (struct stopwatch){true, progress, user, busy, busy, 0};
    if (progress != watch->progress) {
        watch->progress = progress;
        watch->user_start = user;
    }
    if (busy - watch->busy_last < TICK_SECONDS / 2 && !wants_to_run(vigil->child))
        watch->blocked += TICK_SECONDS;
    watch->busy_last = busy;
    return user - watch->user_start >= vigil->still_seconds ||
           busy - watch->busy_start >= vigil->busy_seconds || watch->blocked > CM_SLEEP_SECONDS;
}

struct cm_vigil cm_vigil_over(pid_t child, const volatile uint64_t *progress)
{
    double slowness = cm_has_sanitizer() ? CM_SANITIZER_SLOWNESS : 1;
    return (struct cm_vigil){.child = child,
                             .progress = progress,
                             .still_seconds = slowness * CM_STILL_SECONDS,
                             .busy_seconds = slowness * CM_BUSY_SECONDS};
}

enum cm_child_news cm_keep_vigil(struct cm_vigil *vigil)
{
    const struct timespec tick = {.tv_nsec = (long)(TICK_SECONDS * 1e9)};
    const uint64_t child_signal = cm_signal_bit(SIGCHLD);
    struct stopwatch watch = {0};
    for (;;) {
        if (vigil->asks && *vigil->asks)
            return CM_CHILD_ASKS;
        if (cm_system(SYS_wait4, vigil->child, &vigil->status, WNOHANG, 0L) != 0)
            return CM_CHILD_DIED;
        long woken = cm_system(SYS_rt_sigtimedwait, &child_signal, 0L, &tick, sizeof child_signal);
        if (woken == -EAGAIN && is_stuck(vigil, &watch))
            return CM_CHILD_STUCK;
    }
}
