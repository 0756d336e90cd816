#include "cm-clang/linker.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <search.h>
#include <string.h>

/* Longer commands go through a response file. The kernel allows at least twice this. */
enum { LONGEST_COMMAND = 64 * 1024 };

enum value_form {
    NO_VALUE,
    LONG_VALUE,  /* the next word, or after an equals sign */
    SHORT_VALUE, /* the next word, or joined to the name */
};

/* Linkers take a long option with one dash or two. Options with no role are here because their
 * value could pass for an input, or their name for a short option with its value. */
static const struct linker_option {
    const char *name;
    enum value_form form;
    enum cm_linker_role role;
} options[] = {
    {"s", NO_VALUE, CM_ROLE_STRIP},
    {"S", NO_VALUE, CM_ROLE_STRIP},
    {"strip-all", NO_VALUE, CM_ROLE_STRIP},
    {"strip-debug", NO_VALUE, CM_ROLE_STRIP},
    {"strip-debug-non-line", NO_VALUE, CM_ROLE_STRIP},
    {"retain-symbols-file", LONG_VALUE, CM_ROLE_STRIP},
    {"compress-debug-sections", LONG_VALUE, CM_ROLE_STRIP}, /* libdwarf cannot read zstd */
    {"static", NO_VALUE, CM_ROLE_STATIC},
    {"Bstatic", NO_VALUE, CM_ROLE_STATIC},
    {"dn", NO_VALUE, CM_ROLE_STATIC},
    {"non_shared", NO_VALUE, CM_ROLE_STATIC},
    {"Bdynamic", NO_VALUE, CM_ROLE_DYNAMIC},
    {"dy", NO_VALUE, CM_ROLE_DYNAMIC},
    {"call_shared", NO_VALUE, CM_ROLE_DYNAMIC},
    {"pop-state", NO_VALUE, CM_ROLE_DYNAMIC},
    {"gc-sections", NO_VALUE, CM_ROLE_COLLECT},
    {"Map", LONG_VALUE, CM_ROLE_MAP},
    {"dependency-file", LONG_VALUE, CM_ROLE_REPORT},
    {"reproduce", LONG_VALUE, CM_ROLE_REPORT},
    {"why-extract", LONG_VALUE, CM_ROLE_REPORT},
    {"print-archive-stats", LONG_VALUE, CM_ROLE_REPORT},
    {"rpath", LONG_VALUE, CM_ROLE_RUN_FOLDER},
    {"rpath-link", LONG_VALUE, CM_ROLE_RUN_FOLDER},
    {"output", LONG_VALUE, CM_ROLE_OUTPUT},
    {"library", LONG_VALUE, CM_ROLE_LIBRARY},
    {"library-path", LONG_VALUE, CM_ROLE_FOLDER},
    {"dynamic-linker", LONG_VALUE, CM_ROLE_OTHER},
    {"exclude-libs", LONG_VALUE, CM_ROLE_OTHER},
    {"just-symbols", LONG_VALUE, CM_ROLE_OTHER},
    {"out-implib", LONG_VALUE, CM_ROLE_OTHER},
    {"plugin", LONG_VALUE, CM_ROLE_OTHER},
    {"soname", LONG_VALUE, CM_ROLE_OTHER},
    {"h", LONG_VALUE, CM_ROLE_OTHER},
    {"o", SHORT_VALUE, CM_ROLE_OUTPUT},
    {"l", SHORT_VALUE, CM_ROLE_LIBRARY},
    {"L", SHORT_VALUE, CM_ROLE_FOLDER},
    {"R", SHORT_VALUE, CM_ROLE_RUN_FOLDER},
};

static bool match(const struct linker_option *option, struct cm_linker_argument *argument)
{
    const char *word = argument->words[0];
    const char *name = word + 1 + (word[1] == '-' && option->name[1]);
    if (!cm_starts_with(name, option->name))
        return false;
    const char *rest = name + strlen(option->name);
    if (*rest && option->form != SHORT_VALUE && !(option->form == LONG_VALUE && *rest == '='))
        return false;
    if (*rest)
        argument->value = rest + (option->form == LONG_VALUE);
    else if (option->form != NO_VALUE && argument->words[1])
        argument->value = argument->words[argument->word_count++];
    argument->role = option->role;
    return true;
}

static struct cm_linker_argument parse(char *const *words)
{
    struct cm_linker_argument argument = {.words = words, .word_count = 1, .value = words[0]};
    if (words[0][0] != '-') {
        argument.role = CM_ROLE_INPUT;
        return argument;
    }
    for (size_t i = 0; i < CM_COUNT(options) && !match(&options[i], &argument); i++)
        continue;
    return argument;
}

enum cm_binary_kind cm_linker_kind_of(const char *path)
{
    struct cm_binary binary;
    if (!cm_binary_open(path, &binary))
        return CM_BINARY_OTHER;
    cm_binary_close(&binary);
    return binary.kind;
}

static int compare_paths(const void *left, const void *right)
{
    return strcmp(left, right);
}

static void inspect(struct cm_linker_argument *argument, char *path, void **seen)
{
    struct cm_binary binary;
    char *real = cm_path_real(NULL, path);
    if (tfind(real, seen, compare_paths) || !cm_binary_open(path, &binary))
        return;
    tsearch(real, seen, compare_paths);
    argument->path = path;
    argument->kind = binary.kind;
    argument->is_instrumented = cm_binary_is_instrumented(&binary);
    cm_binary_close(&binary);
}

static void find_files(struct cm_linker *linker)
{
    struct cm_arguments folders = {0};
    for (size_t i = 0; i < linker->argument_count; i++)
        if (linker->arguments[i].role == CM_ROLE_FOLDER)
            cm_arguments_add(&folders, linker->arguments[i].value);

    void *seen = NULL;
    bool only_static = false;
    for (size_t i = 0; i < linker->argument_count; i++) {
        struct cm_linker_argument *argument = &linker->arguments[i];
        char *path = NULL;
        if (argument->role == CM_ROLE_STATIC || argument->role == CM_ROLE_DYNAMIC)
            only_static = argument->role == CM_ROLE_STATIC;
        else if (argument->role == CM_ROLE_INPUT)
            path = cm_duplicate_string(argument->value);
        else if (argument->role == CM_ROLE_LIBRARY)
            path = cm_library_find(argument->value, &folders, only_static);
        if (path)
            inspect(argument, path, &seen);
    }
    tdestroy(seen, cm_release);
    cm_arguments_release(&folders);
}

void cm_linker_scan(const char *path, char *const *words, struct cm_linker *linker)
{
    struct cm_arguments expanded = {0};
    for (; *words; words++)
        cm_arguments_expand(&expanded, *words);

    *linker = (struct cm_linker){.path = path, .output = "a.out"};
    for (size_t i = 0; i < expanded.count;) {
        struct cm_linker_argument argument = parse(expanded.items + i);
        CM_APPEND(linker->arguments, linker->argument_count, argument);
        i += argument.word_count;
    }
    for (size_t i = 0; i < linker->argument_count; i++) {
        const struct cm_linker_argument *argument = &linker->arguments[i];
        if (argument->role == CM_ROLE_OUTPUT)
            linker->output = argument->value;
        if (argument->role == CM_ROLE_LIBRARY && strcmp(argument->value, "c") == 0)
            linker->c_library = argument;
    }
    find_files(linker);
}

bool cm_linker_has(const struct cm_linker *linker, enum cm_linker_role role)
{
    for (size_t i = 0; i < linker->argument_count; i++)
        if (linker->arguments[i].role == role)
            return true;
    return false;
}

static bool is_dropped(enum cm_linker_role role, const struct cm_link_variant *variant)
{
    return role == CM_ROLE_REPORT ||
           (variant->scratch_output &&
            (role == CM_ROLE_OUTPUT || role == CM_ROLE_STRIP || role == CM_ROLE_MAP));
}

/* A shared library is named absolutely, so that the program finds it from any folder. */
static void add_whole(const struct cm_linker_argument *library, struct cm_arguments *words)
{
    char *path = cm_path_absolute(NULL, library->path), *folder = cm_path_parent(path);
    if (library->kind == CM_BINARY_ARCHIVE)
        CM_ARGUMENTS_ADD(words, "--push-state", "--whole-archive", library->path, "--pop-state");
    else
        CM_ARGUMENTS_ADD(words, "--push-state", "--no-as-needed", path, "--pop-state", "-rpath",
                         folder);
    cm_release(folder);
    cm_release(path);
}

static void add_variant(const struct cm_linker *linker, const struct cm_link_variant *variant,
                        struct cm_arguments *words)
{
    for (size_t i = 0; i < linker->argument_count; i++) {
        const struct cm_linker_argument *argument = &linker->arguments[i];
        if (argument == linker->c_library)
            cm_arguments_extend(words, variant->inputs.items);
        if (variant->takes_libraries_whole && argument->is_instrumented &&
            (argument->kind == CM_BINARY_ARCHIVE || argument->kind == CM_BINARY_SHARED))
            add_whole(argument, words);
        else if (!is_dropped(argument->role, variant))
            for (size_t word = 0; word < argument->word_count; word++)
                cm_arguments_add(words, argument->words[word]);
    }
    /* As when members are pulled in one by one, the first definition of a symbol holds. */
    if (variant->takes_libraries_whole)
        cm_arguments_add(words, "--allow-multiple-definition");
    if (variant->scratch_output)
        CM_ARGUMENTS_ADD(words, "-o", variant->scratch_output);
    cm_arguments_extend(words, variant->options.items);
    cm_arguments_add(words, "--no-fatal-warnings");
}

static void shorten(struct cm_arguments *words)
{
    size_t size = 0;
    for (size_t i = 0; i < words->count; i++)
        size += strlen(words->items[i]) + 1 + sizeof words->items[i];
    if (size <= LONGEST_COMMAND)
        return;
    char *path = cm_temporary_path("arguments");
    if (!cm_response_file_write(path, words->items))
        cm_fail("cannot write %s: %s", path, strerror(errno));
    cm_arguments_release(words);
    cm_arguments_printf(words, "@%s", path);
    cm_release(path);
}

bool cm_linker_run(const struct cm_linker *linker, const struct cm_link_variant *variant,
                   struct cm_process *run)
{
    struct cm_arguments words = {0};
    add_variant(linker, variant, &words);
    shorten(&words);
    *run = (struct cm_process){0};
    cm_arguments_add(&run->arguments, linker->path);
    cm_arguments_extend(&run->arguments, words.items);
    cm_arguments_release(&words);
    return cm_process_capture(run) == 0;
}

void cm_linker_blame(const struct cm_process *run, struct cm_text *cause)
{
    cm_text_printf(cause, "%s failed", cm_base_name(run->arguments.items[0]));
    for (const char *line = cm_text_string(&run->errors); *line; line += strspn(line, "\n")) {
        size_t size = strcspn(line, "\n");
        /* A line that ends in a colon only says where the next one happened. */
        if (size && line[size - 1] != ':' && !memmem(line, size, "warning", strlen("warning"))) {
            cm_text_printf(cause, ": %.*s", (int)size, line);
            return;
        }
        line += size;
    }
}
