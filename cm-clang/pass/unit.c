#include "cm-clang/pass/unit.h"

#include "cm-clang/pass/environment.h"
#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Debug information keeps each string once, so its address identifies it. */
struct spelling {
    const char *directory, *name;
    uint32_t file;
};

/* A new string, or null if there is no such file. */
static char *real_path(const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? cm_duplicate_string(real) : NULL;
}

/* The same for the path that is `head` followed by `tail`. */
static char *real_path_of(const char *head, int head_size, const char *tail)
{
    char *path = cm_format("%.*s%s", head_size, head, tail), *real = real_path(path);
    cm_release(path);
    return real;
}

/* ---- Options ---- */

static void add_system_directory(struct unit *unit, const char *head, int size, const char *tail)
{
    char *real = real_path_of(head, size, tail);
    if (real)
        CM_APPEND(unit->system_directories, unit->system_directory_count, real);
}

static void add_system_path(struct unit *unit, const char *variable)
{
    for (const char *list = getenv(variable); list && *list; list += strspn(list, ":")) {
        int size = (int)strcspn(list, ":");
        add_system_directory(unit, list, size, "");
        list += size;
    }
}

static void add_system_root(struct unit *unit, const char *root)
{
    add_system_directory(unit, root, INT_MAX, "/usr/include");
    add_system_directory(unit, root, INT_MAX, "/usr/local/include");
}

/* Clang's own headers and libc++ lie beside the folder of the program that this runs in. */
static void add_default_directories(struct unit *unit)
{
    add_system_root(unit, "");
    add_system_path(unit, "C_INCLUDE_PATH");
    add_system_path(unit, "CPLUS_INCLUDE_PATH");
    char *clang = real_path("/proc/self/exe");
    if (!clang)
        return;
    int size = (int)(cm_base_name(clang) - clang);
    add_system_directory(unit, clang, size, "../lib/clang");
    add_system_directory(unit, clang, size, "../include");
    cm_release(clang);
}

/* The value of the option if it is `name`, whether joined, after a `=` or in the next word. */
static const char *value_of(const struct unit *unit, const char *option, const char *name)
{
    if (!cm_starts_with(option, name))
        return NULL;
    const char *rest = option + strlen(name);
    if (*rest)
        return rest + (*rest == '=');
    return rest + 1 < unit->options.bytes + unit->options.size ? rest + 1 : NULL;
}

static void read_option(struct unit *unit, const char *option)
{
    static const char *const maps[] = {"-ffile-prefix-map", "-fdebug-prefix-map"};
    static const char *const roots[] = {"--sysroot", "-isysroot"};
    static const char *const directories[] = {"-isystem", "-idirafter", "-cxx-isystem",
                                              "-isystem-after", "-stdlib++-isystem"};
    const char *value;
    if (cm_starts_with(option, "-g"))
        unit->has_debug_option = strcmp(option, "-g0") != 0;
    if (cm_starts_with(option, "-O"))
        unit->level = option;
    if (cm_starts_with(option, "-flto") || strcmp(option, "-fno-lto") == 0)
        unit->is_for_lto = cm_starts_with(option, "-flto");
    for (size_t i = 0; i < CM_COUNT(maps); i++)
        if ((value = value_of(unit, option, maps[i])) && strchr(value, '='))
            CM_APPEND(unit->prefix_maps, unit->prefix_map_count, value);
    for (size_t i = 0; i < CM_COUNT(roots); i++)
        if ((value = value_of(unit, option, roots[i])))
            add_system_root(unit, value);
    for (size_t i = 0; i < CM_COUNT(directories); i++)
        if ((value = value_of(unit, option, directories[i])))
            add_system_directory(unit, value, INT_MAX, "");
}

static void read_options(struct unit *unit)
{
    const char *path = getenv(CM_PASS_OPTIONS_FILE);
    if (path && !cm_file_read(path, SIZE_MAX, &unit->options))
        cm_fail("cannot read the compiler's options from %s: %s", path, strerror(errno));
    for (size_t at = 0; at < unit->options.size; at += strlen(unit->options.bytes + at) + 1) {
        read_option(unit, unit->options.bytes + at);
        unit->option_count++;
    }
}

/* ---- Files ---- */

static bool is_system_path(const struct unit *unit, const char *path)
{
    for (size_t i = 0; i < unit->system_directory_count; i++) {
        const char *directory = unit->system_directories[i];
        if (cm_starts_with(path, directory) && path[strlen(directory)] == '/')
            return true;
    }
    return false;
}

/* A marker on a line that is all comment is for the next line. */
static void find_accepted_lines(const char *content, struct source_file *file)
{
    static const char marker[] = "CM_ACCEPT_HAZARD";
    const char *start = content;
    uint32_t line = 1;
    for (const char *at = content; (at = strstr(at, marker)); at++) {
        for (const char *end; (end = memchr(start, '\n', at - start)); line++)
            start = end + 1;
        const char *first = start + strspn(start, " \t");
        bool is_alone = cm_starts_with(first, "//") || cm_starts_with(first, "/*") ||
                        cm_starts_with(first, "* ");
        CM_APPEND(file->accepted_lines, file->accepted_count, line + is_alone);
    }
}

static struct source_file read_file(char *path, bool is_system)
{
    struct stat status;
    struct cm_text content = {0};
    struct source_file file = {{path, 0}, .is_system = is_system};
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        cm_file_read(path, SIZE_MAX, &content))
        file.facts.hash = cm_hash(content.bytes, content.size);
    find_accepted_lines(cm_text_string(&content), &file);
    cm_text_release(&content);
    return file;
}

/* Takes over `path`. */
static uint32_t add_file(struct unit *unit, char *path)
{
    for (uint32_t i = 0; i < unit->file_count; i++) {
        if (strcmp(unit->files[i].facts.path, path) == 0) {
            cm_release(path);
            return i;
        }
    }
    bool is_system = unit->file_count > 0 && is_system_path(unit, path);
    CM_APPEND(unit->files, unit->file_count, read_file(path, is_system));
    return unit->file_count - 1;
}

/* The existing file that some -ffile-prefix-map turns into `name`, or null. */
static char *unmapped_path(const struct unit *unit, const char *name)
{
    char *real = NULL;
    for (size_t i = unit->prefix_map_count; i-- > 0 && !real;) {
        const char *old = unit->prefix_maps[i], *new = strchr(old, '=') + 1;
        if (cm_starts_with(name, new))
            real = real_path_of(old, (int)(new - old - 1), name + strlen(new));
    }
    return real;
}

static char *path_in(const char *directory, const char *name)
{
    return name[0] == '/' || !directory[0] ? cm_duplicate_string(name)
                                           : cm_format("%s/%s", directory, name);
}

static char *absolute_path(const struct unit *unit, const char *name)
{
    char *real = real_path(name);
    return real ? real : path_in(unit->directory, name);
}

/* Clang splits a path anywhere it likes, after mapping its prefix, and the directory may be one
 * that the user made up. */
static char *resolve(const struct unit *unit, const char *directory, const char *name)
{
    char *whole = path_in(directory, name), *real = unmapped_path(unit, whole);
    if (!real)
        real = unmapped_path(unit, name);
    if (!real)
        real = real_path(whole);
    cm_release(whole);
    return real ? real : absolute_path(unit, name);
}

uint32_t file_of(struct unit *unit, LLVMValueRef located)
{
    unsigned directory_size = 0, name_size = 0;
    const char *directory = LLVMGetDebugLocDirectory(located, &directory_size);
    const char *name = LLVMGetDebugLocFilename(located, &name_size);
    if (name_size == 0)
        return 0;
    for (size_t i = unit->spelling_count; i-- > 0;)
        if (unit->spellings[i].name == name && unit->spellings[i].directory == directory)
            return unit->spellings[i].file;
    uint32_t file = strcmp(name, "<stdin>") == 0
                        ? 0
                        : add_file(unit, resolve(unit, directory_size ? directory : "", name));
    CM_APPEND(unit->spellings, unit->spelling_count, (struct spelling){directory, name, file});
    return file;
}

/* ---- The whole ---- */

static uint64_t hash_string(uint64_t hash, const char *string)
{
    return cm_hash_more(hash, string, strlen(string) + 1);
}

static void set_id(struct unit *unit)
{
    uint64_t hash = cm_hash(unit->options.bytes, unit->options.size);
    hash = hash_string(hash_string(hash, unit->directory), unit->source);
    EACH_FUNCTION (function, unit->module) {
        if (LLVMIsDeclaration(function))
            continue;
        char *type = LLVMPrintTypeToString(LLVMGlobalGetValueType(function));
        hash = hash_string(hash_string(hash, name_of(function)), type);
        LLVMDisposeMessage(type);
    }
    snprintf(unit->id, sizeof unit->id, "%016" PRIx64, hash);
}

void read_unit(LLVMModuleRef module, struct unit *unit)
{
    size_t size;
    /* The module's identifier is the command's word; its source name may be a line marker's. */
    const char *source = LLVMGetModuleIdentifier(module, &size);
    if (cm_ends_with(source, ".bc")) /* a later step of -save-temps */
        source = LLVMGetSourceFileName(module, &size);
    char *directory = real_path(".");
    *unit = (struct unit){.module = module,
                          .level = "-O0",
                          .context = LLVMGetModuleContext(module),
                          .directory = directory ? directory : cm_duplicate_string("/"),
                          .source = cm_format("%.*s", (int)size, source)};
    read_options(unit);
    add_default_directories(unit);
    add_file(unit, absolute_path(unit, strcmp(unit->source, "-") == 0 ? "<stdin>" : unit->source));
    set_id(unit);
}
