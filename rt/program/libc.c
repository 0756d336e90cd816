/* A program may have its own `double signal[N]`, `open` and `close` prices, or a textbook's qsort.
 * They then take the place of the C library's for the runtime too. So the Makefile renames the
 * runtime's calls of each NAME here to cm_libc_NAME, which gets by without that name. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int cm_libc_access(const char *path, int mode)
{
    return (int)syscall(SYS_faccessat, AT_FDCWD, path, mode);
}

int cm_libc_close(int descriptor)
{
    return (int)syscall(SYS_close, descriptor);
}

int cm_libc_flock(int descriptor, int operation)
{
    return (int)syscall(SYS_flock, descriptor, operation);
}

int cm_libc_kill(pid_t process, int number)
{
    return (int)syscall(SYS_kill, process, number);
}

int cm_libc_link(const char *from, const char *to)
{
    return linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

/* A caller that creates no file passes no mode, and the kernel then ignores it. */
int cm_libc_open(const char *path, int flags, mode_t mode)
{
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int cm_libc_personality(unsigned long persona)
{
    return (int)syscall(SYS_personality, persona);
}

int cm_libc_poll(struct pollfd *descriptors, nfds_t count, int milliseconds)
{
    return (int)syscall(SYS_poll, descriptors, count, milliseconds);
}

typedef int comparison(const void *left, const void *right);

static int compare_by(const void *left, const void *right, void *compare)
{
    return (*(comparison **)compare)(left, right);
}

void cm_libc_qsort(void *items, size_t count, size_t size, comparison *compare)
{
    qsort_r(items, count, size, compare_by, (void *)&compare);
}

int cm_libc_raise(int number)
{
    return (int)syscall(SYS_tkill, syscall(SYS_gettid), number);
}

ssize_t cm_libc_read(int descriptor, void *bytes, size_t size)
{
    return syscall(SYS_read, descriptor, bytes, size);
}

int cm_libc_shutdown(int descriptor, int how)
{
    return (int)syscall(SYS_shutdown, descriptor, how);
}

sighandler_t cm_libc_signal(int number, sighandler_t handler)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART}, old;
    return sigaction(number, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

int cm_libc_stat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, path, status, 0);
}
