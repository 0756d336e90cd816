#include "cm-run/cover/rebuild.h"

#include "cm-clang/harness/harness.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/cover/compile.h"
#include "cm-run/cover/link.h"
#include "cm-run/cover/modules.h"
#include "cm-run/cover/symbols.h"
#include "cm-run/names.h"
#include "cm-run/scratch.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void check_folder(const struct cm_target *target, const char *folder)
{
    if (access(folder, X_OK) != 0)
        cm_fail("%s, where %s was built, has been moved or deleted; rebuild with cm-clang and try "
                "again (the corpus stays valid)",
                folder, target->name);
}

static void check_unit(const struct cm_target *target, const struct cm_unit *unit)
{
    check_folder(target, unit->directory);
    if (strcmp(unit->source, "-") == 0 || cm_starts_with(unit->source, "/dev/std") ||
        cm_starts_with(unit->source, "/dev/fd/"))
        cm_fail("a source of %s came from standard input, so GCC cannot compile it again; compile "
                "it from a file",
                target->name);
}

static void compile(struct cm_rebuild *rebuild)
{
    struct cm_text error = {0};
    if (!cm_rebuild_compile(rebuild, &error))
        cm_fail("%s", error.bytes);
}

static char *write_harness(struct cm_rebuild *rebuild, const char *const *symbols)
{
    const struct cm_program *program = rebuild->target->program;
    struct cm_harness harness = *program->harness;
    struct cm_signature *signatures = CM_NEW(struct cm_signature, program->function_count);
    const char **addresses = CM_NEW(const char *, program->function_count);
    struct cm_text source = {0};
    harness.signatures = signatures;
    harness.signature_count = 0;
    for (uint32_t i = 0; i < program->function_count; i++) {
        rebuild->is_callable[i] = symbols[i] != NULL;
        if (!symbols[i])
            continue;
        addresses[harness.signature_count] = symbols[i];
        signatures[harness.signature_count] = *program->functions[i].signature;
        signatures[harness.signature_count++].name = program->functions[i].key;
    }
    cm_harness_write(&harness, addresses, &source);
    cm_release(addresses);
    cm_release(signatures);
    return cm_scratch_write("gcc-harness.c", &source);
}

/* Returns the harness's object. */
static char *build_harness(struct cm_rebuild *rebuild, const bool *wanted)
{
    char *object = cm_temporary_path("gcc-harness.o");
    struct cm_process command = cm_gcc_command(&rebuild->gcc, NULL);
    CM_ARGUMENTS_ADD(&command.arguments, "-w", "-pipe", "-I", cm_library_path(NULL), "-c",
                     write_harness(rebuild, cm_symbols_expose(rebuild, wanted)), "-o", object);
    if (cm_process_run(&command) != 0) {
        fputs(cm_text_string(&command.errors), stderr);
        cm_fail("GCC cannot compile the harness for %s", rebuild->target->name);
    }
    cm_process_release(&command);
    return object;
}

/* Optimises the units that call an inline function with no external definition. Returns whether
 * there are any. */
static bool optimise_callers(struct cm_rebuild *rebuild, const struct cm_arguments *undefined)
{
    const struct cm_program *program = rebuild->target->program;
    struct cm_arguments inlines = {0}, sources = {0};
    for (uint32_t i = 0; i < program->function_count; i++)
        if (program->functions[i].flags & CM_FUNCTION_INLINE &&
            cm_arguments_contain(undefined, program->functions[i].symbol))
            cm_arguments_add(&inlines, program->functions[i].symbol);
    for (size_t i = 0; i < rebuild->unit_count && inlines.count; i++) {
        struct cm_rebuilt_unit *built = &rebuild->units[i];
        if (!cm_symbols_any(built->object, &inlines, false))
            continue;
        built->is_optimised = true;
        built->is_compiled = false;
        cm_arguments_add(&sources, cm_short_path(built->unit->files[0].path));
    }
    if (!sources.count)
        return false;
    cm_note("rebuilding %s at -O1, as there is no external definition of the inline %s; gcov may "
            "count their branches differently",
            cm_names_join(&sources), cm_names_join(&inlines));
    compile(rebuild);
    return true;
}

/* At -O0 GCC keeps dead code that Clang drops, and with it references that nothing defines. Returns
 * an assembly source that defines them as traps. */
static char *write_traps(const struct cm_arguments *undefined)
{
    struct cm_text source = {0};
    cm_warn("nothing defines %s for the GCC build; an input that gets there will crash",
            cm_names_join(undefined));
    cm_text_put(&source, "\t.section .note.GNU-stack, \"\", @progbits\n\t.text\n");
    for (size_t i = 0; i < undefined->count; i++)
        cm_text_printf(&source, "\t.globl \"%s\"\n\"%s\":\n", undefined->items[i],
                       undefined->items[i]);
    cm_text_put(&source, "\tud2\n");
    return cm_scratch_write("traps.s", &source);
}

static _Noreturn void refuse_undefined(const struct cm_target *target,
                                       const struct cm_arguments *undefined)
{
    cm_fail("GCC cannot link the sources of %s, as nothing defines %s; if objects or libraries of "
            "the build have been removed, build it again, or name them in --cflags",
            target->name, cm_names_join(undefined));
}

static bool original_defines(const struct cm_rebuild *rebuild, const struct cm_arguments *names)
{
    bool defines = cm_symbols_any(rebuild->target->executable, names, true);
    for (size_t i = 0; i < rebuild->libraries.count && !defines; i++)
        defines = cm_symbols_any(rebuild->libraries.items[i], names, true);
    return defines;
}

static void link_executable(struct cm_rebuild *rebuild, const bool *wanted)
{
    struct cm_arguments extras = {0}, undefined = {0};
    cm_arguments_add(&extras, build_harness(rebuild, wanted));
    if (cm_rebuild_link(rebuild, &extras, &undefined))
        return;
    if (optimise_callers(rebuild, &undefined)) {
        cm_arguments_release(&undefined);
        build_harness(rebuild, wanted);
        if (cm_rebuild_link(rebuild, &extras, &undefined))
            return;
    }
    if (original_defines(rebuild, &undefined))
        refuse_undefined(rebuild->target, &undefined);
    rebuild->has_traps = true;
    cm_arguments_add(&extras, write_traps(&undefined));
    if (!cm_rebuild_link(rebuild, &extras, &undefined))
        refuse_undefined(rebuild->target, &undefined);
}

struct cm_rebuild cm_rebuild(const struct cm_target *target, const struct cm_input_files *files,
                             const struct cm_rebuild_options *options)
{
    const struct cm_program *program = target->program;
    struct cm_rebuild rebuild;
    struct cm_text error = {0};
    cm_sources_check(target);
    check_folder(target, program->harness->link_directory);
    if (!cm_rebuild_begin(target, options, &rebuild, &error))
        cm_fail("%s", error.bytes);
    for (uint32_t i = 0; i < program->unit_count; i++) {
        check_unit(target, program->units[i]);
        cm_rebuild_add(&rebuild, program->units[i]);
    }
    cm_modules_find(&rebuild);
    compile(&rebuild);

    bool *wanted = CM_NEW(bool, program->function_count);
    for (size_t i = 0; i < files->count; i++)
        cm_input_file_mark(program, &files->items[i], wanted);
    rebuild.is_callable = CM_NEW(bool, program->function_count);
    link_executable(&rebuild, wanted);
    cm_release(wanted);
    if (rebuild.gcc.dropped.count)
        cm_note("left out what GCC %s does not take: %s", rebuild.gcc.version,
                cm_names_join(&rebuild.gcc.dropped));
    return rebuild;
}
