/* The user may name any folder, the project's own included. So a manifest lists the files that a
 * run has left, and the next run removes those and no others. All is made in the temporary folder
 * first: a run that fails keeps the last report. */
#include "cm-run/cover/results.h"

#include "cm-clang/support/paths.h"
#include "cm-run/cover/lcov.h"
#include "cm-run/cover/pages.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MANIFEST ".cm-run-files"

struct copy_plan {
    const char *folder;
    struct cm_arguments sources, names; /* what to copy, and to where in the folder */
    struct cm_map stems;                /* of the gcov files planned so far */
};

static _Noreturn void refuse_writing(const char *path)
{
    cm_fail("cannot write to %s: %s; name another folder with -o", path, strerror(errno));
}

void cm_results_prepare(const char *folder)
{
    if (!cm_make_directories(folder) || access(folder, W_OK | X_OK) != 0)
        refuse_writing(folder);
}

/* Removes the file, and the folders that this leaves empty. */
static void remove_result(const char *folder, const char *name)
{
    char *path = cm_format("%s/%s", folder, name), *inside = path + strlen(folder) + 1;
    unlink(path);
    for (char *slash; (slash = strrchr(inside, '/')); rmdir(path))
        *slash = '\0';
    cm_release(path);
}

static void remove_earlier_results(const char *folder, const char *manifest)
{
    struct cm_text names = {0};
    cm_file_read(manifest, SIZE_MAX / 8, &names);
    for (char *rest = names.bytes, *name; (name = strsep(&rest, "\n"));)
        if (*name && !cm_starts_with(name, "../") && !strstr(name, "/../"))
            remove_result(folder, name);
    cm_text_release(&names);
}

static void plan_file(struct copy_plan *plan, const char *source, const char *name)
{
    cm_arguments_add(&plan->sources, source);
    cm_arguments_add(&plan->names, name);
}

static bool exists(const char *folder, const char *stem, const char *extension)
{
    struct stat status;
    char *path = cm_format("%s/%s%s", folder, stem, extension);
    bool found = lstat(path, &status) == 0;
    cm_release(path);
    return found;
}

/* The source's base name, with -2, -3 and so on if another unit or a file of the user's has it. */
static char *free_stem(struct copy_plan *plan, const char *source)
{
    const char *name = cm_base_name(source), *dot = strrchr(name, '.');
    int size = (int)(dot ? (size_t)(dot - name) : strcspn(name, "\n"));
    char *stem = cm_format("%.*s", size, name);
    for (int number = 2; !cm_map_add(&plan->stems, CM_STRING_KEY(stem)) ||
                         exists(plan->folder, stem, ".gcno") || exists(plan->folder, stem, ".gcda");
         number++) {
        cm_release(stem);
        stem = cm_format("%.*s-%d", size, name, number);
    }
    return stem;
}

static void plan_unit(struct copy_plan *plan, const struct cm_rebuilt_unit *built)
{
    char *counts = cm_format("%s.gcda", built->stem);
    if (access(counts, F_OK) != 0) /* it has no function */
        return;
    char *stem = free_stem(plan, built->unit->source);
    plan_file(plan, counts, cm_format("%s.gcda", stem));
    plan_file(plan, cm_format("%s.gcno", built->stem), cm_format("%s.gcno", stem));
}

static void plan_tree(struct copy_plan *plan, const char *source, const char *name)
{
    DIR *folder = opendir(source);
    if (!folder) {
        plan_file(plan, source, name);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            plan_tree(plan, cm_format("%s/%s", source, entry->d_name),
                      cm_format("%s/%s", name, entry->d_name));
    closedir(folder);
}

static void copy_result(const char *source, const char *folder, const char *name)
{
    struct cm_text content = {0};
    char *path = cm_format("%s/%s", folder, name), *parent = cm_path_parent(path);
    if (!cm_file_read(source, SIZE_MAX / 8, &content) || !cm_make_directories(parent) ||
        !cm_file_write(path, content.bytes, content.size))
        refuse_writing(path);
    cm_text_release(&content);
    cm_release(parent);
    cm_release(path);
}

static void carry_out(const struct copy_plan *plan, const char *manifest)
{
    struct cm_text names = {0};
    for (size_t i = 0; i < plan->names.count; i++)
        if (!strchr(plan->names.items[i], '\n'))
            cm_text_printf(&names, "%s\n", plan->names.items[i]);
    if (!cm_file_write(manifest, names.bytes, names.size))
        refuse_writing(manifest);
    for (size_t i = 0; i < plan->names.count; i++)
        copy_result(plan->sources.items[i], plan->folder, plan->names.items[i]);
    cm_text_release(&names);
}

static char *free_html_name(const char *folder)
{
    char *name = cm_duplicate_string("html");
    for (int number = 2; exists(folder, name, "/index.html"); number++)
        name = cm_format("html-%d", number);
    return name;
}

const char *cm_results_write(const char *folder, const struct cm_rebuild *rebuild,
                             const struct cm_figures *figures, const struct cm_proofs *proofs,
                             bool with_html)
{
    struct copy_plan plan = {.folder = folder};
    char *manifest = cm_format("%s/" MANIFEST, folder), *tracefile = cm_lcov_write(figures);
    char *pages = with_html ? cm_lcov_render(tracefile, cm_base_name(rebuild->target->name)) : NULL;
    if (pages)
        cm_pages_write(pages, rebuild->target, figures, proofs);
    remove_earlier_results(folder, manifest);
    plan_file(&plan, tracefile, "lcov.info");
    for (size_t i = 0; i < rebuild->unit_count; i++)
        plan_unit(&plan, &rebuild->units[i]);
    char *html = free_html_name(folder);
    if (pages)
        plan_tree(&plan, pages, html);
    carry_out(&plan, manifest);
    cm_arguments_release(&plan.sources);
    cm_arguments_release(&plan.names);
    cm_map_release(&plan.stems);
    return pages ? cm_format("%s/%s/index.html", folder, html) : NULL;
}
