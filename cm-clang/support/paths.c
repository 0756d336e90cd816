#include "cm-clang/support/paths.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char *own_folder(void)
{
    char path[PATH_MAX];
    if (!realpath("/proc/self/exe", path))
        cm_fail("cannot find its own path in /proc/self/exe: %s", strerror(errno));
    return cm_path_parent(path);
}

char *cm_library_path(const char *name)
{
    char *folder = own_folder(), *prefix = cm_path_parent(folder);
    char *path = cm_format("%s/lib/cm-clang%s%s", prefix, name ? "/" : "", name ? name : "");
    cm_release(prefix);
    cm_release(folder);
    return path;
}

char *cm_sibling_path(const char *name)
{
    char *folder = own_folder(), *path = cm_path_absolute(folder, name);
    cm_release(folder);
    return path;
}

static bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

char *cm_program_path(const char *name)
{
    if (strchr(name, '/'))
        return is_program(name) ? cm_path_absolute(NULL, name) : NULL;
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/usr/bin:/bin";; folders++) {
        int size = (int)strcspn(folders, ":");
        char *candidate = cm_format("%.*s/%s", size ? size : 1, size ? folders : ".", name);
        char *path = cm_program_path(candidate);
        cm_release(candidate);
        folders += size;
        if (path || !*folders)
            return path;
    }
}

char *cm_path_absolute(const char *directory, const char *path)
{
    char current[PATH_MAX];
    if (path[0] == '/')
        return cm_duplicate_string(path);
    if (!directory && !(directory = getcwd(current, sizeof current)))
        cm_fail("cannot find the current folder: %s", strerror(errno));
    while (cm_starts_with(path, "./"))
        path += 1 + strspn(path + 1, "/");
    return cm_format("%s%s%s", directory, cm_ends_with(directory, "/") ? "" : "/", path);
}

char *cm_path_real(const char *directory, const char *path)
{
    char real[PATH_MAX], *absolute = cm_path_absolute(directory, path);
    if (!realpath(absolute, real))
        return absolute;
    cm_release(absolute);
    return cm_duplicate_string(real);
}

char *cm_path_parent(const char *path)
{
    int size = (int)(cm_base_name(path) - path);
    return size ? cm_format("%.*s", size > 1 ? size - 1 : 1, path) : cm_duplicate_string(".");
}

const char *cm_path_within(const char *directory, const char *path)
{
    size_t size = strlen(directory) - cm_ends_with(directory, "/");
    return strncmp(path, directory, size) == 0 && path[size] == '/' ? path + size + 1 : NULL;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path) != 0 && errno != ENOENT;
}

bool cm_remove_tree(const char *path)
{
    enum { OPEN_FOLDERS = 16 };
    return nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}
