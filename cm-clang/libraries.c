#include "cm-clang/libraries.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <elf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Holds an ELF file of debug information. It is never loaded. */
#define SIGNATURE_SECTION "cm_signatures"

static const char objcopy[] = CM_LLVM_BINDIR "/llvm-objcopy";

static bool is_instrumented(const char *path)
{
    struct cm_binary binary;
    if (!cm_binary_open(path, &binary))
        return false;
    bool found = cm_binary_is_instrumented(&binary);
    cm_binary_close(&binary);
    return found;
}

static bool embed_debug_information(const struct cm_linker *linker, struct cm_process *run)
{
    const char *unstripped = linker->output, *copy = cm_temporary_path("debug");
    if (cm_linker_has(linker, CM_ROLE_STRIP)) {
        unstripped = cm_temporary_path("unstripped");
        if (!cm_linker_run(linker, &(struct cm_link_variant){.scratch_output = unstripped}, run))
            return false;
    }
    *run = (struct cm_process){0};
    CM_ARGUMENTS_ADD(&run->arguments, objcopy, "--only-keep-debug", "--compress-debug-sections",
                     cm_path_absolute(NULL, unstripped), copy);
    if (cm_process_capture(run) != 0)
        return false;
    *run = (struct cm_process){0};
    CM_ARGUMENTS_ADD(&run->arguments, objcopy, "--add-section",
                     cm_format(SIGNATURE_SECTION "=%s", copy),
                     cm_path_absolute(NULL, linker->output));
    return cm_process_capture(run) == 0;
}

void cm_library_keep_signatures(const struct cm_linker *linker)
{
    struct cm_process run;
    if (!is_instrumented(linker->output) || embed_debug_information(linker, &run))
        return;
    struct cm_text cause = {0};
    cm_linker_blame(&run, &cause);
    cm_warn("%s cannot be searched once it is stripped: %s", linker->output, cause.bytes);
    cm_text_release(&cause);
}

/* Adds the folders of a search path, in which $ORIGIN is the folder of `owner`. */
static void add_folders(const char *search_path, const char *owner, struct cm_arguments *folders)
{
    char *copy = cm_duplicate_string(search_path), *rest = copy, *origin = cm_path_parent(owner);
    for (const char *folder; (folder = strsep(&rest, ":"));) {
        if (cm_starts_with(folder, "$ORIGIN") || cm_starts_with(folder, "${ORIGIN}"))
            cm_arguments_printf(folders, "%s%s", origin, folder + strcspn(folder, "/"));
        else
            cm_arguments_add(folders, *folder ? folder : ".");
    }
    cm_release(origin);
    cm_release(copy);
}

static void add_own_folders(const struct cm_binary *library, struct cm_arguments *folders)
{
    size_t size = 0, strings_size = 0;
    const Elf64_Dyn *entries = cm_binary_section(library, ".dynamic", &size);
    const char *strings = cm_binary_section(library, ".dynstr", &strings_size);
    for (size_t i = 0; i < size / sizeof *entries; i++)
        if ((entries[i].d_tag == DT_RUNPATH || entries[i].d_tag == DT_RPATH) &&
            entries[i].d_un.d_val < strings_size)
            add_folders(strings + entries[i].d_un.d_val, library->name, folders);
}

static void add_link_folders(const struct cm_linker *linker, enum cm_linker_role role,
                             struct cm_arguments *folders)
{
    for (size_t i = 0; i < linker->argument_count; i++)
        if (linker->arguments[i].role == role)
            add_folders(linker->arguments[i].value, linker->output, folders);
}

/* Adds the library at `path`, if there is one. */
static bool add_library(const char *folder, const char *path, struct cm_arguments *libraries)
{
    char *joined = path[0] == '/' ? cm_duplicate_string(path) : cm_format("%s/%s", folder, path);
    char *real = cm_path_real(NULL, joined);
    bool exists = access(real, R_OK) == 0;
    if (exists && !cm_arguments_contain(libraries, real))
        cm_arguments_add(libraries, real);
    cm_release(real);
    cm_release(joined);
    return exists;
}

/* It looks where a linker does for what a library needs, and then in other likely folders. */
static void add_needed(const struct cm_linker *linker, const struct cm_binary *library,
                       struct cm_arguments *libraries)
{
    struct cm_arguments names = {0}, folders = {0};
    const char *loader_path = getenv("LD_LIBRARY_PATH");
    add_link_folders(linker, CM_ROLE_RUN_FOLDER, &folders);
    if (loader_path)
        add_folders(loader_path, linker->output, &folders);
    add_own_folders(library, &folders);
    add_link_folders(linker, CM_ROLE_FOLDER, &folders);
    add_folders("$ORIGIN:.:/usr/local/lib", library->name, &folders);

    cm_binary_needed(library, &names);
    for (size_t i = 0; i < names.count; i++)
        for (size_t j = 0; j < folders.count; j++)
            if (add_library(folders.items[j], names.items[i], libraries))
                break;
    cm_arguments_release(&names);
    cm_arguments_release(&folders);
}

static bool read_library(const struct cm_binary *library, struct cm_signatures *signatures,
                         struct cm_text *error)
{
    size_t size;
    const void *copy = cm_binary_section(library, SIGNATURE_SECTION, &size);
    if (!copy)
        return cm_signatures_read(library->name, signatures, error);
    char *path = cm_temporary_path(cm_base_name(library->name));
    bool written = cm_file_write(path, copy, size);
    if (!written)
        cm_text_printf(error, "cannot write %s: %s", path, strerror(errno));
    bool read = written && cm_signatures_read(path, signatures, error);
    cm_release(path);
    return read;
}

bool cm_libraries_read(const struct cm_linker *linker, struct cm_signatures *signatures,
                       struct cm_text *error)
{
    struct cm_arguments libraries = {0};
    for (size_t i = 0; i < linker->argument_count; i++)
        if (linker->arguments[i].kind == CM_BINARY_SHARED)
            add_library(".", linker->arguments[i].path, &libraries);

    bool read = true;
    for (size_t i = 0; i < libraries.count && read; i++) {
        struct cm_binary library;
        if (!cm_binary_open(libraries.items[i], &library))
            continue;
        if (library.is_x86_64)
            add_needed(linker, &library, &libraries);
        read = !cm_binary_is_instrumented(&library) || read_library(&library, signatures, error);
        cm_binary_close(&library);
    }
    cm_arguments_release(&libraries);
    return read;
}
