/* Where things are. Each path that is returned is new, for cm_release. */
#ifndef CM_SUPPORT_PATHS_H
#define CM_SUPPORT_PATHS_H

#include <stdbool.h>

/* `name` in ../lib/cm-clang from this program's real path, or that folder if `name` is null. */
char *cm_library_path(const char *name);
/* The program `name` beside this one. */
char *cm_sibling_path(const char *name);
/* The program `name` as a shell finds it, or null. */
char *cm_program_path(const char *name);

/* `path` as seen from the absolute `directory`, or from the current one if that is null. */
char *cm_path_absolute(const char *directory, const char *path);
/* The same with links, "." and ".." resolved, if the file exists. */
char *cm_path_real(const char *directory, const char *path);
/* The folder that holds `path`. */
char *cm_path_parent(const char *path);
/* What follows the folder `directory` in `path`, or null if `path` is not inside it. */
const char *cm_path_within(const char *directory, const char *path);

/* As rm -rf. On failure the cause is in errno. */
bool cm_remove_tree(const char *path);

#endif
