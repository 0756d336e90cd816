#include "cm-run/library.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/process.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/stand_ins.h"
#include "rt/common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A library does not say how to link it, but its undefined symbols tell of the common needs. */
static const struct {
    const char *prefix, *flag;
} needs[] = {
    {"_Z", "-lstdc++"},
    {"__gxx_personality", "-lstdc++"},
    {"__asan_", "-fsanitize=address"},
    {"__ubsan_", "-fsanitize=undefined"},
    {"__kmpc_", "-fopenmp"},
    {"__atomic_", "-latomic"},
};

static bool allows_stand_ins = true;

void cm_option_no_stand_ins(const struct cm_option *option, const char *word, void *field)
{
    (void)option, (void)word, (void)field;
    allows_stand_ins = false;
}

static void add_once(struct cm_arguments *flags, const char *flag)
{
    if (!cm_arguments_contain(flags, flag))
        cm_arguments_add(flags, flag);
}

static void note_needs(void *flags, const struct cm_binary *member)
{
    size_t count;
    struct cm_symbol *symbols = cm_binary_symbols(member, &count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < CM_COUNT(needs); j++)
            if (!symbols[i].is_defined && cm_starts_with(symbols[i].name, needs[j].prefix))
                add_once(flags, needs[j].flag);
    if (member->kind == CM_BINARY_BITCODE) {
        add_once(flags, "-flto");
        if (memmem(member->bytes, member->size, "__gxx_personality", strlen("__gxx_personality")))
            add_once(flags, "-lstdc++");
    }
    cm_release(symbols);
}

/* The loader looks for a shared library by its soname, which need not be the file's name. */
static void add_run_path(const struct cm_binary *library, const char *path,
                         struct cm_arguments *arguments)
{
    char *folder = cm_path_parent(path);
    const char *soname = cm_binary_soname(library);
    if (soname && !strchr(soname, '/') && symlink(path, cm_temporary_path(soname)) == 0)
        CM_ARGUMENTS_ADD(arguments, "-Xlinker", "-rpath", "-Xlinker", cm_temporary_path(""));
    CM_ARGUMENTS_ADD(arguments, "-Xlinker", "-rpath", "-Xlinker", folder,
                     "-Wl,--disable-new-dtags");
}

static struct cm_process link_command(const struct cm_binary *library, const char *executable)
{
    struct cm_process link = {0};
    cm_arguments_add(&link.environment, "LC_ALL=C");
    const char *libraries = getenv("LDLIBS");
    char *path = cm_path_absolute(NULL, library->name);
    CM_ARGUMENTS_ADD(&link.arguments, cm_sibling_path("cm-clang"), "-o", executable);
    if (library->kind == CM_BINARY_SHARED) {
        add_run_path(library, path, &link.arguments);
        cm_arguments_add(&link.arguments, "-Wl,--no-as-needed");
    }
    cm_arguments_add(&link.arguments, path);
    cm_arguments_split(&link.arguments, libraries ? libraries : "");
    cm_binary_members(library, note_needs, &link.arguments);
    cm_arguments_add(&link.arguments, "-lm");
    return link;
}

char *cm_library_link(const struct cm_binary *library)
{
    char *executable = cm_temporary_path("search");
    struct cm_process link = link_command(library, executable);
    if (cm_process_capture(&link) != 0 && strstr(cm_text_string(&link.errors), "recompile with")) {
        cm_arguments_add(&link.arguments, "-no-pie");
        cm_process_capture(&link);
    }
    char *errors = cm_duplicate_string(cm_text_string(&link.errors));
    if (link.status != 0 && allows_stand_ins && cm_stand_ins_add(library, errors, &link.arguments))
        cm_process_capture(&link);
    if (link.status != 0) {
        fputs(errors, stderr);
        cm_fail("cannot link %s; name the libraries that it needs in LDLIBS, as in "
                "LDLIBS='-lz other.a'",
                library->name);
    }
    cm_release(errors);
    cm_process_release(&link);
    return executable;
}
