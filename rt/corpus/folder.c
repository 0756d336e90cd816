#include "rt/corpus/folder.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define DRAFT_PREFIX ".cm-draft-"

char *cm_folder_join(const char *folder, const char *name)
{
    return cm_format("%s%s%s", folder, cm_ends_with(folder, "/") ? "" : "/", name);
}

static void remove_drafts(const char *corpus)
{
    DIR *folder = opendir(corpus);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));)
        if (cm_starts_with(entry->d_name, DRAFT_PREFIX))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

int cm_folder_lock(const char *corpus, bool is_exclusive)
{
    char *path = cm_folder_join(corpus, "FORMAT");
    /* NFS grants an exclusive lock only on a file that is open for writing. */
    int lock = open(path, O_RDWR | O_CLOEXEC), status;
    if (lock < 0)
        lock = open(path, O_RDONLY | O_CLOEXEC);
    cm_release(path);
    if (lock < 0)
        return lock;
    do {
        status = flock(lock, is_exclusive ? LOCK_EX : LOCK_SH);
    } while (status != 0 && errno == EINTR);
    if (status == 0 && is_exclusive)
        remove_drafts(corpus);
    return lock;
}

void cm_folder_unlock(int lock)
{
    if (lock >= 0)
        close(lock);
}

/* Machines that share a folder may have processes of one number, so the name is tried for. */
static int open_draft(const char *corpus, char **draft)
{
    for (unsigned attempt = 0;; attempt++) {
        *draft = cm_format("%s/" DRAFT_PREFIX "%d-%u", corpus, (int)getpid(), attempt);
        int descriptor = open(*draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0)
            return descriptor;
        cm_release(*draft);
        if (errno != EEXIST)
            return -1;
    }
}

static void remove_draft(char *draft)
{
    int cause = errno;
    unlink(draft);
    cm_release(draft);
    errno = cause;
}

static bool name_draft(const char *draft, const char *path, bool replaces)
{
    if (!replaces && link(draft, path) == 0)
        return true;
    if (!replaces && errno != EPERM && errno != EOPNOTSUPP && errno != ENOSYS)
        return false;
    /* A file system without hard links cannot refuse a taken name in the same step. */
    if (!replaces && access(path, F_OK) == 0) {
        errno = EEXIST;
        return false;
    }
    return rename(draft, path) == 0;
}

bool cm_folder_publish(const char *corpus, const char *path, const struct cm_text *content,
                       bool replaces)
{
    char *draft;
    int descriptor = open_draft(corpus, &draft);
    if (descriptor < 0)
        return false;
    bool is_whole = cm_write_all(descriptor, content->bytes, content->size);
    is_whole &= close(descriptor) == 0;
    bool is_published = is_whole && name_draft(draft, path, replaces);
    remove_draft(draft);
    return is_published;
}

bool cm_folder_is_writable(const char *corpus)
{
    char *draft;
    int descriptor = open_draft(corpus, &draft);
    if (descriptor < 0)
        return false;
    close(descriptor);
    remove_draft(draft);
    return true;
}

bool cm_folder_refuse(const char *action, const char *path, struct cm_text *error)
{
    int cause = errno;
    cm_text_printf(error, "cannot %s %s: %s", action, path, strerror(cause));
    if (cause == ENOSPC || cause == EDQUOT)
        cm_text_put(error, "; free some space and run again, which keeps the inputs saved so far");
    else if (cause == EACCES || cause == EPERM || cause == EROFS)
        cm_text_put(error, "; change the permissions, or choose another corpus folder");
    else if (cause == ENOTDIR)
        cm_text_put(error, "; move the file that is in the way, or choose another corpus folder");
    return false;
}

static const char *name_of(const char *item)
{
    const char *name;
    memcpy(&name, item, sizeof name);
    return name;
}

/* A merge sort: qsort is not stable, and takes memory from the heap of the code under test. */
void cm_sort_by_name(void *items, size_t count, size_t size)
{
    if (count < 2)
        return;
    char *out = items, *right = out + count / 2 * size, *right_end = out + count * size;
    cm_sort_by_name(out, count / 2, size);
    cm_sort_by_name(right, count - count / 2, size);
    char *copy = cm_duplicate(out, count / 2 * size), *left = copy;
    for (; out < right; out += size) {
        char **from =
            right < right_end && strcmp(name_of(right), name_of(left)) < 0 ? &right : &left;
        memcpy(out, *from, size);
        *from += size;
    }
    cm_release(copy);
}
