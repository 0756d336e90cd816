#include "cm-run/scratch.h"

#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"

#include <errno.h>
#include <string.h>

char *cm_scratch_write(const char *name, struct cm_text *content)
{
    char *path = cm_temporary_path(name);
    if (!cm_file_write(path, content->bytes, content->size))
        cm_fail("cannot write %s: %s; set TMPDIR to a folder with room", path, strerror(errno));
    cm_text_release(content);
    return path;
}
