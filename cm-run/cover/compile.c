#include "cm-run/cover/compile.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/cover/flags.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"

#include <inttypes.h>
#include <string.h>

bool cm_rebuild_begin(const struct cm_target *target, const struct cm_rebuild_options *options,
                      struct cm_rebuild *rebuild, struct cm_text *error)
{
    const struct cm_program *program = target->program;
    struct cm_arguments exported = {0};
    *rebuild = (struct cm_rebuild){.target = target,
                                   .cache = cm_cache_open(!options->no_cache),
                                   .work = options->work,
                                   .coverage = options->coverage,
                                   .conditions = options->conditions};
    if (options->other)
        rebuild->gcc = *options->other;
    else if (!cm_gcc_find(options->compiler, &rebuild->gcc, error))
        return false;
    if (options->coverage && !(rebuild->gcov = cm_gcc_gcov(&rebuild->gcc))) {
        cm_text_printf(error,
                       "cannot find the gcov of GCC %s; install it, or name another GCC with --cc",
                       rebuild->gcc.version);
        return false;
    }
    cm_arguments_split(&rebuild->user_flags, options->flags ? options->flags : "");
    for (uint32_t i = 0; i < program->function_count; i++)
        if (!(program->functions[i].flags & (CM_FUNCTION_STATIC | CM_FUNCTION_SYSTEM)))
            cm_arguments_add(&exported, program->functions[i].symbol);
    cm_gcc_disown_builtins(&rebuild->gcc, &exported, &rebuild->builtin_flags);
    cm_arguments_release(&exported);
    return true;
}

void cm_rebuild_add(struct cm_rebuild *rebuild, const struct cm_unit *unit)
{
    CM_APPEND(rebuild->units, rebuild->unit_count, (struct cm_rebuilt_unit){.unit = unit});
}

/* The two compilers' defaults differ, and change from one version to the next. */
static void add_clang_defaults(struct cm_rebuild *rebuild, const struct cm_unit *unit,
                               struct cm_arguments *arguments)
{
    if (strcmp(unit->language, "c") == 0) {
        cm_arguments_add(arguments, "-std=gnu17");
        cm_flags_lenient(arguments);
        return;
    }
    if (!rebuild->cxx_standard)
        rebuild->cxx_standard = cm_flags_cxx_standard();
    cm_arguments_split(arguments, rebuild->cxx_standard);
}

void cm_rebuild_add_unit_flags(struct cm_rebuild *rebuild, const struct cm_unit *unit,
                               struct cm_process *command)
{
    struct cm_arguments flags = {0};
    add_clang_defaults(rebuild, unit, &command->arguments);
    cm_flags_of_unit(unit, &flags);
    cm_gcc_add_flags(&rebuild->gcc, unit->language, &flags, command);
    if (!cm_arguments_contain(&flags, "-ffreestanding") &&
        !cm_arguments_contain(&flags, "-fno-builtin"))
        cm_arguments_extend(&command->arguments, rebuild->builtin_flags.items);
    cm_arguments_release(&flags);
}

static struct cm_process compile_command(struct cm_rebuild *rebuild,
                                         const struct cm_rebuilt_unit *built, const char *include)
{
    const struct cm_unit *unit = built->unit;
    struct cm_process command = cm_gcc_command(&rebuild->gcc, unit->directory);
    struct cm_arguments *arguments = &command.arguments;
    cm_rebuild_add_unit_flags(rebuild, unit, &command);
    if (built->is_optimised) /* the limit lets GCC inline a function of any size */
        CM_ARGUMENTS_ADD(arguments, "-O1", "-finline-limit=1000000");
    else
        cm_arguments_add(arguments, "-O0");
    /* The last two serve counters.ld and rt/observe/block_limit.h, and change no count. */
    if (rebuild->coverage)
        CM_ARGUMENTS_ADD(arguments, "--coverage", "-fprofile-abs-path", "-fdata-sections",
                         "-fsanitize-coverage=trace-pc");
    if (rebuild->conditions)
        cm_arguments_add(arguments, "-fcondition-coverage");
    CM_ARGUMENTS_ADD(arguments, "-w", "-pipe", "-idirafter", include);
    cm_arguments_extend(arguments, rebuild->user_flags.items);
    CM_ARGUMENTS_ADD(arguments, "-c", "-x", unit->language, unit->source);
    return command;
}

/* The base name is the cache's key, and also what the object calls its file of counts. */
static char *choose_stem(struct cm_rebuild *rebuild, const struct cm_process *command)
{
    uint64_t key = cm_hash_more(cm_cache_key(command), CM_STRING_KEY(rebuild->gcc.version));
    while (!cm_map_add(&rebuild->stems, CM_KEY(key)))
        key++;
    char *name = cm_format("%016" PRIx64, key), *stem = cm_temporary_path(name);
    cm_release(name);
    return stem;
}

static void add_folder(char *folder, struct cm_arguments *folders)
{
    if (!cm_arguments_contain(folders, folder))
        cm_arguments_add(folders, folder);
    cm_release(folder);
}

static struct cm_compilation compilation_of(const struct cm_rebuilt_unit *built,
                                            const struct cm_process *command)
{
    static const char *const options[] = {"-I", "-iquote", "-isystem", NULL};
    const struct cm_unit *unit = built->unit;
    struct cm_compilation compilation = {.stem = built->stem, .directory = unit->directory};
    size_t count;
    struct cm_argument *arguments = cm_compiler_parse(command->arguments.items + 1, &count);
    for (size_t i = 0; i < count; i++)
        if (cm_argument_among(&arguments[i], options) && arguments[i].value)
            add_folder(cm_path_absolute(unit->directory, arguments[i].value),
                       &compilation.header_folders);
    for (uint32_t i = 0; i < unit->file_count; i++)
        add_folder(cm_path_parent(unit->files[i].path), &compilation.header_folders);
    cm_release(arguments);
    return compilation;
}

/* Takes the unit from the cache, or else returns true with the command that compiles it. */
static bool needs_compiling(struct cm_rebuild *rebuild, struct cm_rebuilt_unit *built,
                            const char *include, struct cm_process *command)
{
    *command = compile_command(rebuild, built, include);
    built->stem = choose_stem(rebuild, command);
    struct cm_compilation compilation = compilation_of(built, command);
    built->is_compiled = cm_cache_fetch(&rebuild->cache, &compilation);
    cm_arguments_release(&compilation.header_folders);
    if (built->is_compiled) {
        cm_process_release(command);
        return false;
    }
    CM_ARGUMENTS_ADD(&command->arguments, "-MD", "-MT", "object", "-MF");
    cm_arguments_printf(&command->arguments, "%s.d", built->stem);
    cm_arguments_add(&command->arguments, "-o");
    cm_arguments_printf(&command->arguments, "%s.o", built->stem);
    return true;
}

static void keep(struct cm_rebuild *rebuild, const struct cm_rebuilt_unit *built,
                 const struct cm_process *command)
{
    struct cm_compilation compilation = compilation_of(built, command);
    cm_cache_store(&rebuild->cache, &compilation);
    cm_arguments_release(&compilation.header_folders);
}

static void describe_failure(const struct cm_process *command, const struct cm_unit *unit,
                             struct cm_text *error)
{
    cm_text_printf(error,
                   "GCC cannot compile %s in %s; add the flags that it needs with --cflags, "
                   "or name another GCC with --cc\n%s",
                   unit->source, unit->directory, cm_text_string(&command->errors));
    if (cm_ends_with(error->bytes, "\n"))
        cm_text_truncate(error, error->size - 1);
}

bool cm_rebuild_compile(struct cm_rebuild *rebuild, struct cm_text *error)
{
    struct cm_process *commands = CM_NEW(struct cm_process, rebuild->unit_count);
    char *include = cm_library_path("include");
    size_t count = 0;
    bool succeeded = true;
    for (size_t i = 0; i < rebuild->unit_count; i++)
        if (!rebuild->units[i].is_compiled)
            count += needs_compiling(rebuild, &rebuild->units[i], include, &commands[count]);
    cm_work_run(&rebuild->work, "compiling", commands, count);
    struct cm_process *command = commands;
    for (size_t i = 0; i < rebuild->unit_count; i++) {
        struct cm_rebuilt_unit *built = &rebuild->units[i];
        if (built->is_compiled)
            continue;
        built->is_compiled = command->status == 0;
        if (built->is_compiled)
            keep(rebuild, built, command);
        else if (succeeded)
            describe_failure(command, built->unit, error);
        succeeded &= built->is_compiled;
        cm_process_release(command++);
    }
    cm_cache_trim(&rebuild->cache);
    cm_release(include);
    cm_release(commands);
    return succeeded;
}
