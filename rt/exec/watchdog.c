/* The clock never counts time that the child spends waiting for a processor or a disk, so a loaded
 * machine makes no hang out of a call that would return. */
#include "rt/exec/watchdog.h"

#include "rt/exec/actions.h"
#include "rt/exec/process.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>

/* How often a parent looks at a child that has sent no news. */
#define TICK_SECONDS 0.025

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

static bool is_stuck(const struct cm_watchdog *watchdog, struct stopwatch *watch)
{
    double user = processor_seconds(watchdog->child, USER_TIME);
    double busy = processor_seconds(watchdog->child, ALL_TIME);
    uint64_t progress = *watchdog->progress;
    if (!watch->has_started || (progress != watch->progress && !watchdog->is_one_call))
        *watch = (struct stopwatch){true, progress, user, busy, busy, 0};
    if (progress != watch->progress) {
        watch->progress = progress;
        watch->user_start = user;
    }
    if (busy - watch->busy_last < TICK_SECONDS / 2 && !wants_to_run(watchdog->child))
        watch->blocked += TICK_SECONDS;
    watch->busy_last = busy;
    return user - watch->user_start >= watchdog->still_seconds ||
           busy - watch->busy_start >= watchdog->busy_seconds || watch->blocked > CM_SLEEP_SECONDS;
}

struct cm_watchdog cm_watchdog_for(pid_t child, const volatile uint64_t *progress)
{
    double slowness = cm_has_sanitizer() ? CM_SANITIZER_SLOWNESS : 1;
    return (struct cm_watchdog){.child = child,
                                .progress = progress,
                                .still_seconds = slowness * CM_STILL_SECONDS,
                                .busy_seconds = slowness * CM_BUSY_SECONDS};
}

enum cm_child_news cm_watchdog_wait(struct cm_watchdog *watchdog)
{
    const struct timespec tick = {.tv_nsec = (long)(TICK_SECONDS * 1e9)};
    const uint64_t child_signal = cm_signal_bit(SIGCHLD);
    struct stopwatch watch = {0};
    for (;;) {
        if (watchdog->asks && *watchdog->asks)
            return CM_CHILD_ASKS;
        if (cm_system(SYS_wait4, watchdog->child, &watchdog->status, WNOHANG, 0L) != 0)
            return CM_CHILD_DIED;
        long woken = cm_system(SYS_rt_sigtimedwait, &child_signal, 0L, &tick, sizeof child_signal);
        if (woken == -EAGAIN && is_stuck(watchdog, &watch))
            return CM_CHILD_STUCK;
    }
}

enum cm_child_news cm_watchdog_wait_for_call(struct cm_watchdog *watchdog)
{
    watchdog->is_one_call = true;
    enum cm_child_news news = cm_watchdog_wait(watchdog);
    if (news != CM_CHILD_STUCK)
        return news;
    cm_interrupt(watchdog->child);
    if (cm_watchdog_wait(watchdog) != CM_CHILD_DIED)
        cm_kill(watchdog->child);
    return CM_CHILD_STUCK;
}
