/* Whole files and paths. A function that returns false leaves the cause in errno. */
#ifndef CM_COMMON_FILE_H
#define CM_COMMON_FILE_H

#include "rt/common/text.h"

/* Adds the file's content to `content`. Fails with EFBIG past `limit` bytes. */
bool cm_file_read(const char *path, size_t limit, struct cm_text *content);
/* Replaces the file atomically: whatever happens, it is whole or as it was. */
bool cm_file_write(const char *path, const void *bytes, size_t size);
bool cm_write_all(int descriptor, const void *bytes, size_t size);
/* Fails with EPIPE if the data ends early. */
bool cm_read_all(int descriptor, void *bytes, size_t size);
/* As mkdir -p. */
bool cm_make_directories(const char *path);
const char *cm_base_name(const char *path);

#endif
