#include "cm-run/cover/compile.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/cover/flags.h"
#include "rt/base/memory.h"

#include <string.h>

bool cm_rebuild_begin(const struct cm_target *target, const struct cm_rebuild_options *options,
                      struct cm_rebuild *rebuild, struct cm_text *error)
{
    const struct cm_program *program = target->program;
    struct cm_arguments exported = {0};
    *rebuild = (struct cm_rebuild){.target = target, .coverage = options->coverage};
    if (!cm_gcc_find(options->compiler, &rebuild->gcc, error))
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
    char *name = cm_format("unit-%zu", rebuild->unit_count);
    CM_APPEND(rebuild->units, rebuild->unit_count,
              (struct cm_rebuilt_unit){.unit = unit, .stem = cm_temporary_path(name)});
    cm_release(name);
}

void cm_rebuild_add_unit_flags(struct cm_rebuild *rebuild, const struct cm_unit *unit,
                               struct cm_process *command)
{
    struct cm_arguments flags = {0};
    /* Clang's default, which unlike that of GCC 15 takes K&R definitions. */
    if (strcmp(unit->language, "c") == 0)
        cm_arguments_add(&command->arguments, "-std=gnu17");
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
    if (rebuild->coverage)
        CM_ARGUMENTS_ADD(arguments, "--coverage", "-fprofile-abs-path");
    CM_ARGUMENTS_ADD(arguments, "-w", "-pipe", "-idirafter", include);
    cm_arguments_extend(arguments, rebuild->user_flags.items);
    CM_ARGUMENTS_ADD(arguments, "-c", "-x", unit->language, unit->source, "-o");
    cm_arguments_printf(arguments, "%s.o", built->stem);
    return command;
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
            commands[count++] = compile_command(rebuild, &rebuild->units[i], include);
    cm_processes_run(commands, count, cm_processor_count());
    struct cm_process *command = commands;
    for (size_t i = 0; i < rebuild->unit_count; i++) {
        struct cm_rebuilt_unit *built = &rebuild->units[i];
        if (built->is_compiled)
            continue;
        built->is_compiled = command->status == 0;
        if (succeeded && !built->is_compiled)
            describe_failure(command, built->unit, error);
        succeeded &= built->is_compiled;
        cm_process_release(command++);
    }
    cm_release(include);
    cm_release(commands);
    return succeeded;
}
