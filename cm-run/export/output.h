/* The files that an export writes. Each function fails on an error. */
#ifndef CM_EXPORT_OUTPUT_H
#define CM_EXPORT_OUTPUT_H

#include "rt/common/text.h"

/* Writes a file, and first the folders above it. */
void cm_output_write(const char *path, const struct cm_text *content);

/* A folder of tests. Its files start with a mark, by which the next export tells them from the
 * user's own. */
struct cm_output {
    const char *folder;
    struct cm_output_file *files;
    size_t count;
};

/* Takes over `content`, which is C or else a Makefile. `name` is relative to the folder. */
void cm_output_add(struct cm_output *output, const char *name, struct cm_text *content);
/* Fails if the folder has a file `name` that no export wrote. */
void cm_output_check(const struct cm_output *output, const char *name);
/* Writes all the files, and removes any others that an earlier export left. */
void cm_output_commit(const struct cm_output *output);

#endif
