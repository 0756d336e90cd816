#include "cm-run/export/output.h"

#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/corpus/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define MARK "Written by cm-run export, which replaces this file."

struct cm_output_file {
    const char *name;
    struct cm_text content;
};

void cm_output_write(const char *path, const struct cm_text *content)
{
    char *folder = cm_path_parent(path);
    if (!cm_make_directories(folder) || !cm_file_write(path, content->bytes, content->size))
        cm_fail("cannot write %s: %s; choose another place with -o", path, strerror(errno));
    cm_release(folder);
}

static bool is_marked(const char *path)
{
    char line[sizeof "/* " MARK " */"] = "";
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool has_mark = fgets(line, sizeof line, file) && strstr(line, MARK);
    fclose(file);
    return has_mark;
}

void cm_output_check(const struct cm_output *output, const char *name)
{
    char *path = cm_folder_join(output->folder, name);
    if (access(path, F_OK) == 0 && !is_marked(path))
        cm_fail(
            "%s is not from an earlier export, and would be replaced; move it, or choose another "
            "folder with -o",
            path);
    cm_release(path);
}

void cm_output_add(struct cm_output *output, const char *name, struct cm_text *content)
{
    struct cm_output_file file = {cm_duplicate_string(name), {0}};
    cm_output_check(output, name);
    cm_text_put(&file.content, strchr(name, '.') ? "/* " MARK " */\n" : "# " MARK "\n");
    cm_text_add(&file.content, content->bytes, content->size);
    cm_text_release(content);
    CM_APPEND(output->files, output->count, file);
}

static void remove_stale(const struct cm_output *output, const char *prefix)
{
    char *path = cm_folder_join(output->folder, prefix);
    DIR *folder = opendir(path);
    for (struct dirent *entry; folder && (entry = readdir(folder));) {
        char *name = cm_format("%s%s", prefix, entry->d_name);
        char *file = cm_folder_join(output->folder, name);
        bool is_stale = cm_ends_with(name, ".c");
        for (size_t i = 0; i < output->count && is_stale; i++)
            is_stale = strcmp(name, output->files[i].name) != 0;
        if (is_stale && is_marked(file))
            unlink(file);
        cm_release(name);
        cm_release(file);
    }
    if (folder)
        closedir(folder);
    cm_release(path);
}

void cm_output_commit(const struct cm_output *output)
{
    for (size_t i = 0; i < output->count; i++)
        cm_output_write(cm_folder_join(output->folder, output->files[i].name),
                        &output->files[i].content);
    remove_stale(output, "");
    remove_stale(output, "static/");
}
