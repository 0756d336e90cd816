/* Preloaded, it lets a process write 200 bytes to regular files, and then the disk is full. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static size_t room = 200;

ssize_t write(int fd, const void *buf, size_t n)
{
    struct stat status;
    if (fd > STDERR_FILENO && fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        if (room == 0) {
            errno = ENOSPC;
            return -1;
        }
        n = n < room ? n : room;
        room -= n;
    }
    return syscall(SYS_write, fd, buf, n);
}
