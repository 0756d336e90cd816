#include "rt/exec/process.h"

#include "rt/exec/system.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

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

/* Before version 2.32 the C library does not say. The folder of threads has a link for each. */
bool cm_is_single_threaded(void)
{
    enum { LINKS_OF_EMPTY_FOLDER = 2 };
    struct stat threads;
    if (&__libc_single_threaded)
        return __libc_single_threaded;
    return cm_system(SYS_stat, "/proc/self/task", &threads) == 0 &&
           threads.st_nlink == LINKS_OF_EMPTY_FOLDER + 1;
}

void cm_exit_now(int status)
{
    for (;;)
        cm_system(SYS_exit_group, status);
}

/* With one thread there is no lock or thread pool for fork's handlers to put right, and they would
 * dirty pages in both processes. Only the C library's copy of the thread's id needs renewing. */
static pid_t fork_cheaply(long self)
{
    static int *thread_id;
    if (!thread_id)
        cm_system(SYS_prctl, PR_GET_TID_ADDRESS, &thread_id, 0L, 0L, 0L);
    /* A C library may have the kernel clear some other word than the id. */
    if (!thread_id || *thread_id != self || !cm_is_single_threaded()) {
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
    pid_t child = fork_cheaply(parent);
    if (child != 0)
        return child;
    cm_system(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    if (cm_system(SYS_getppid) != parent)
        cm_exit_now(0);
    cm_note_own_id();
    return 0;
}

void cm_kill(pid_t child)
{
    cm_system(SYS_kill, child, SIGKILL);
    while (cm_system(SYS_wait4, child, 0L, 0, 0L) == -EINTR)
        continue;
}

void cm_interrupt(pid_t process)
{
    cm_system(SYS_tgkill, process, process, SIGSYS);
}

bool cm_read_start(const char *path, char *text, size_t size)
{
    long descriptor = cm_system(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    long got = -1;
    size_t used = 0;
    while (descriptor >= 0 && used < size - 1 &&
           (got = cm_system(SYS_read, descriptor, text + used, size - 1 - used)) > 0)
        used += (size_t)got;
    text[used] = '\0';
    if (descriptor >= 0)
        cm_system(SYS_close, descriptor);
    return got == 0;
}
