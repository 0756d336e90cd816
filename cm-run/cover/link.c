/* The rebuilt objects come first, and where a symbol has two definitions the first wins, as it does
 * among shared libraries. The recorded archives and shared libraries stay on the command line for
 * whatever in them cm-clang did not compile: the linker takes from them only what is still missing.
 * Of the recorded options only those stay that decide what the code does; the rest shape a file
 * that nobody keeps, and may be lld's alone. */
#include "cm-run/cover/link.h"

#include "cm-clang/support/binary.h"
#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/cover/flags.h"
#include "cm-run/stand_ins.h"
#include "rt/common/memory.h"

#include <stdio.h>
#include <string.h>

static const char *const driver_options[] = {
    "-l", "-L", "-static", "-static-libstdc++", "-static-libgcc", NULL};
/* A name stands for all that start with it. */
static const char *const linker_options[] = {"-l",     "-L",    "-Bstatic", "-Bdynamic",
                                             "--wrap", "-wrap", "--defsym", "--gc-sections"};
static const char *const linker_options_with_value[] = {"-l", "-L", "--wrap", "-wrap", "--defsym"};

static bool is_rebuilt(const struct cm_rebuild *rebuild, const char *source)
{
    for (size_t i = 0; i < rebuild->unit_count; i++)
        if (strcmp(rebuild->units[i].unit->source, source) == 0)
            return true;
    return false;
}

/* Whether the file is still there and may hold code that was not rebuilt. */
static bool is_needed(const char *directory, const char *name, bool scripts_too)
{
    struct cm_binary binary;
    char *path = cm_path_absolute(directory, name);
    bool needed = cm_binary_open(path, &binary);
    if (needed) {
        if (binary.kind == CM_BINARY_OBJECT)
            needed = !cm_binary_is_instrumented(&binary);
        else if (binary.kind != CM_BINARY_ARCHIVE && binary.kind != CM_BINARY_SHARED)
            needed = scripts_too && binary.kind == CM_BINARY_OTHER;
        cm_binary_close(&binary);
    }
    cm_release(path);
    return needed;
}

static void add_input(const struct cm_rebuild *rebuild, const struct cm_argument *input,
                      struct cm_process *link)
{
    const char *name = input->words[0];
    if (input->input == CM_INPUT_HEADER || is_rebuilt(rebuild, name) ||
        !is_needed(link->directory, name, true))
        return;
    if (input->language)
        CM_ARGUMENTS_ADD(&link->arguments, "-x", input->language, name, "-x", "none");
    else
        cm_arguments_add(&link->arguments, name);
}

static bool is_kept_linker_word(const char *word, const char *previous, const char *directory)
{
    for (size_t i = 0; i < CM_COUNT(linker_options_with_value); i++)
        if (strcmp(previous, linker_options_with_value[i]) == 0)
            return true;
    for (size_t i = 0; i < CM_COUNT(linker_options); i++)
        if (cm_starts_with(word, linker_options[i]))
            return true;
    return word[0] != '-' && is_needed(directory, word, false);
}

/* `previous` is the linker's last word, which may have come in another argument. */
static void add_linker_words(const struct cm_argument *argument, const char **previous,
                             struct cm_process *link)
{
    bool is_list = !argument->value;
    char *rest = cm_duplicate_string(is_list ? argument->option + strlen("-Wl,") : argument->value);
    for (const char *word; (word = strsep(&rest, is_list ? "," : "")); *previous = word)
        if (is_kept_linker_word(word, *previous, link->directory))
            CM_ARGUMENTS_ADD(&link->arguments, "-Xlinker", word);
}

static void add_recorded(struct cm_rebuild *rebuild, struct cm_process *link)
{
    char *const *words = (char *const *)rebuild->target->program->harness->link_arguments;
    struct cm_arguments flags = {0};
    const char *previous = "";
    size_t count;
    struct cm_argument *arguments = cm_compiler_parse(words, &count);
    cm_flags_portable(words, &flags);
    cm_gcc_add_flags(&rebuild->gcc, "c", &flags, link);
    for (const struct cm_argument *argument = arguments; argument < arguments + count; argument++) {
        if (!argument->option)
            add_input(rebuild, argument, link);
        else if (cm_argument_among(argument, driver_options))
            cm_argument_copy(argument, &link->arguments);
        else if (cm_argument_is(argument, "-Wl,*") || cm_argument_is(argument, "-Xlinker"))
            add_linker_words(argument, &previous, link);
    }
    cm_arguments_release(&flags);
    cm_release(arguments);
}

static void add_objects(const struct cm_rebuild *rebuild, struct cm_arguments *arguments)
{
    for (size_t module = 0; module <= rebuild->libraries.count; module++)
        for (size_t i = 0; i < rebuild->unit_count; i++)
            if (rebuild->units[i].module == module)
                cm_arguments_add(arguments, rebuild->units[i].object);
}

/* Code from a shared library needs what that library needed, which the recorded link omits. */
static void add_libraries(const struct cm_rebuild *rebuild, struct cm_arguments *arguments)
{
    if (rebuild->libraries.count)
        CM_ARGUMENTS_ADD(arguments, "-Wl,-Bdynamic,--disable-new-dtags,--allow-shlib-undefined");
    for (size_t i = 0; i < rebuild->libraries.count; i++) {
        const char *library = rebuild->libraries.items[i];
        CM_ARGUMENTS_ADD(arguments, "-Xlinker", library, "-Xlinker", "-rpath", "-Xlinker",
                         cm_path_parent(library));
    }
    for (size_t i = 0; i < rebuild->unit_count; i++)
        if (strcmp(rebuild->units[i].unit->language, "c++") == 0 &&
            !cm_arguments_contain(arguments, "-lstdc++"))
            cm_arguments_add(arguments, "-lstdc++");
    /* GCC calls some functions that Clang expands in place. */
    cm_arguments_add(arguments, "-lm");
}

void cm_rebuild_add_link_inputs(struct cm_rebuild *rebuild, struct cm_process *link)
{
    add_recorded(rebuild, link);
    cm_arguments_extend(&link->arguments, rebuild->user_flags.items);
    add_libraries(rebuild, &link->arguments);
}

static void add_counting(const struct cm_rebuild *rebuild, struct cm_arguments *arguments)
{
    CM_ARGUMENTS_ADD(arguments, "-u", "__gcov_dump", "-lgcov", "-u", "cm_block_limit_count",
                     "-Wl,--defsym=__sanitizer_cov_trace_pc=cm_block_limit_count");
    /* These two linkers cannot add to their layout. */
    if (!cm_arguments_contain(&rebuild->user_flags, "-fuse-ld=gold") &&
        !cm_arguments_contain(&rebuild->user_flags, "-fuse-ld=mold"))
        CM_ARGUMENTS_ADD(arguments, "-T", cm_library_path("counters.ld"));
}

static struct cm_process link_command(struct cm_rebuild *rebuild, const struct cm_arguments *extras)
{
    const struct cm_harness *harness = rebuild->target->program->harness;
    struct cm_process link = cm_gcc_command(&rebuild->gcc, harness->link_directory);
    struct cm_arguments *arguments = &link.arguments;
    CM_ARGUMENTS_ADD(arguments, "-w", "-o", rebuild->executable, "-no-pie",
                     "-Wl,--allow-multiple-definition,--as-needed,--no-demangle");
    if (harness->has_main)
        cm_arguments_add(arguments, "-Wl,--wrap=main");
    add_objects(rebuild, arguments);
    cm_arguments_extend(arguments, extras->items);
    CM_ARGUMENTS_ADD(arguments, "-Wl,--start-group", cm_library_path("libcm-rt.a"));
    cm_rebuild_add_link_inputs(rebuild, &link);
    if (rebuild->coverage)
        add_counting(rebuild, arguments);
    cm_arguments_add(arguments, "-Wl,--end-group");
    return link;
}

bool cm_rebuild_link(struct cm_rebuild *rebuild, const struct cm_arguments *extras,
                     struct cm_arguments *undefined)
{
    rebuild->executable = cm_temporary_path("gcc-build");
    struct cm_process link = link_command(rebuild, extras);
    bool linked = cm_process_run(&link) == 0;
    if (!linked)
        cm_list_undefined(cm_text_string(&link.errors), undefined);
    if (!linked && !undefined->count) {
        fputs(cm_text_string(&link.errors), stderr);
        cm_fail("GCC cannot link the sources of %s; CM_VERBOSE=1 shows the command, and --cflags "
                "adds to it",
                rebuild->target->name);
    }
    cm_process_release(&link);
    return linked;
}
