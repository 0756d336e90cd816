/* How processes share a corpus folder.
 *
 * A file is written as a hidden draft at the top of the corpus, and then given its name. Whoever
 * has a draft holds a lock on FORMAT: shared to add an input, exclusive to replace the report. So
 * any draft that the holder of the exclusive lock sees is from a killed run. */
#ifndef CM_CORPUS_FOLDER_H
#define CM_CORPUS_FOLDER_H

#include "rt/common/text.h"

/* Waits for the lock, and returns what cm_folder_unlock takes. Taking the exclusive one removes
 * abandoned drafts. On a file system without locks it does nothing. */
int cm_folder_lock(const char *corpus, bool is_exclusive);
void cm_folder_unlock(int lock);

/* Gives `path` the content all at once. Unless it `replaces`, it fails with EEXIST if the name is
 * taken. Leaves the cause of a failure in errno. */
bool cm_folder_publish(const char *corpus, const char *path, const struct cm_text *content,
                       bool replaces);

/* Whether a file can be made in `corpus`; if not, the cause is in errno. */
bool cm_folder_is_writable(const char *corpus);

/* A new string: `folder`, one slash and `name`. */
char *cm_folder_join(const char *folder, const char *name);

/* Adds "cannot ACTION PATH", the cause in errno and a remedy to `error`, and returns false. */
bool cm_folder_refuse(const char *action, const char *path, struct cm_text *error);

/* Orders items that each start with a string's address, and keeps equal ones in their order. */
void cm_sort_by_name(void *items, size_t count, size_t size);

#endif
