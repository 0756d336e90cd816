#include "rt/common/file.h"

#include "rt/common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool close_after(int descriptor, bool succeeded)
{
    int cause = errno;
    if (close(descriptor) != 0 && succeeded)
        return false;
    errno = cause;
    return succeeded;
}

static bool read_to_end(int descriptor, size_t limit, struct cm_text *content)
{
    char chunk[16384];
    for (size_t total = 0; total <= limit;) {
        ssize_t size = read(descriptor, chunk, sizeof chunk);
        if (size < 0 && errno == EINTR)
            continue;
        if (size < 0)
            return false;
        cm_text_add(content, chunk, (size_t)size);
        if (size == 0)
            return true;
        total += (size_t)size;
    }
    errno = EFBIG;
    return false;
}

bool cm_file_read(const char *path, size_t limit, struct cm_text *content)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return descriptor >= 0 && close_after(descriptor, read_to_end(descriptor, limit, content));
}

bool cm_write_all(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool cm_read_all(int descriptor, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = read(descriptor, (char *)bytes + done, size - done);
        if (got == 0)
            errno = EPIPE;
        if (got <= 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool cm_file_write(const char *path, const void *bytes, size_t size)
{
    const char *name = cm_base_name(path);
    char *draft = cm_format("%.*s.%s.%d.tmp", (int)(name - path), path, name, (int)getpid());
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    bool written = descriptor >= 0 &&
                   close_after(descriptor, cm_write_all(descriptor, bytes, size)) &&
                   rename(draft, path) == 0;
    if (!written) {
        int cause = errno;
        unlink(draft);
        errno = cause;
    }
    cm_release(draft);
    return written;
}

static bool make_directory(const char *path)
{
    struct stat status;
    if (mkdir(path, 0777) == 0)
        return true;
    if (errno != EEXIST || stat(path, &status) != 0)
        return false;
    errno = ENOTDIR;
    return S_ISDIR(status.st_mode);
}

bool cm_make_directories(const char *path)
{
    if (make_directory(path))
        return true;
    size_t parent_size = (size_t)(cm_base_name(path) - path);
    if (errno != ENOENT || parent_size <= 1)
        return false;
    char *parent = cm_format("%.*s", (int)parent_size - 1, path);
    bool made = cm_make_directories(parent) && make_directory(path);
    cm_release(parent);
    return made;
}

const char *cm_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
