#include "cm-run/cover/modules.h"

#include "cm-clang/support/binary.h"
#include "cm-clang/support/paths.h"
#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

/* Libtool's script points the loader at the folders of the libraries on the link line. */
static void add_libtool_path(const struct cm_harness *harness, struct cm_arguments *environment)
{
    struct cm_text setting = {0};
    const char *inherited = getenv("LD_LIBRARY_PATH");
    for (const char *const *word = harness->link_arguments; *word; word++)
        if (**word != '-' && strstr(*word, ".so"))
            cm_text_printf(&setting,
                           "%s:", cm_path_parent(cm_path_absolute(harness->link_directory, *word)));
    cm_arguments_printf(environment, "LD_LIBRARY_PATH=%s%s", cm_text_string(&setting),
                        inherited ? inherited : "");
    cm_text_release(&setting);
}

static bool is_dynamic(const char *path)
{
    struct cm_binary binary;
    if (!cm_binary_open(path, &binary))
        return false;
    bool has_loader = cm_binary_section(&binary, ".interp", NULL);
    cm_binary_close(&binary);
    return has_loader;
}

/* A line is "NAME => PATH (ADDRESS)", or "PATH (ADDRESS)" for a library needed by its path. */
static void add_traced(char *line, struct cm_arguments *libraries)
{
    char *arrow = strstr(line, " => "), *address = strrchr(line, '(');
    if (!address || address == line)
        return;
    address[-1] = '\0';
    const char *path = arrow ? arrow + strlen(" => ") : line + strspn(line, "\t");
    if (strchr(path, '/') && !strstr(path, "/ld-linux") && !strstr(path, "/libc.so"))
        cm_arguments_add(libraries, cm_path_absolute(NULL, path));
}

/* Asks the loader, as ldd does. */
static void list_libraries(const struct cm_target *target, struct cm_arguments *libraries)
{
    struct cm_process trace = {.input = "/dev/null"};
    if (!is_dynamic(target->executable))
        return;
    cm_arguments_add(&trace.arguments, target->executable);
    CM_ARGUMENTS_ADD(&trace.environment, "LD_TRACE_LOADED_OBJECTS=1", "LD_PRELOAD");
    if (strcmp(target->launcher, target->executable) != 0)
        add_libtool_path(target->program->harness, &trace.environment);
    cm_process_capture(&trace);
    for (char *rest = trace.output.bytes, *line; (line = strsep(&rest, "\n"));)
        add_traced(line, libraries);
    cm_process_release(&trace);
}

static void claim_units(struct cm_rebuild *rebuild, size_t module)
{
    struct cm_binary library;
    if (!cm_binary_open(rebuild->libraries.items[module - 1], &library))
        return;
    bool is_instrumented = cm_binary_is_instrumented(&library);
    for (size_t i = 0; i < rebuild->unit_count && is_instrumented; i++) {
        struct cm_rebuilt_unit *built = &rebuild->units[i];
        const char *id = built->unit->id;
        if (!built->module && memmem(library.bytes, library.size, id, strlen(id)))
            built->module = module;
    }
    cm_binary_close(&library);
}

void cm_modules_find(struct cm_rebuild *rebuild)
{
    list_libraries(rebuild->target, &rebuild->libraries);
    for (size_t i = 0; i < rebuild->libraries.count; i++)
        claim_units(rebuild, i + 1);
}
