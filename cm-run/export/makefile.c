/* The tests' Makefile: the recorded facts as variables and rules, around the fixed check.mk.
 *
 * Every command runs in the tests' folder, so recorded paths are rewritten to start from ROOT. No
 * recorded path is a target or a prerequisite, where make could not quote it; the compiler's own
 * dependency files name the sources. */
#include "cm-clang/support/binary.h"
#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-run/cover/compile.h"
#include "cm-run/cover/link.h"
#include "cm-run/export/plan.h"
#include "rt/common/memory.h"

#include <unistd.h>

static const char preface[] =
    "#\n"
    "#   make check                compiles the recorded sources and tests them\n"
    "#   make check LIBS=libfoo.a  tests your own build instead\n"
    "#   make check ULPS=2         lets floats be two units in the last place off\n"
    "#\n"
    "# CC, CPPFLAGS, CFLAGS, LDFLAGS and LDLIBS work as usual, and V=1 shows the commands.\n\n"
    "HASH := \\#\n";

/* Adds `word` so that it reaches a command as it is, from a variable or from a recipe. */
static void add_quoted(struct cm_text *text, const char *word)
{
    struct cm_text quoted = {0};
    if (strpbrk(word, "\r\n"))
        cm_fail("a Makefile cannot hold the line break in '%s'; build without it", word);
    cm_text_shell(&quoted, word);
    for (const char *next = quoted.bytes; *next; next++) {
        if (*next == '$' || *next == '#')
            cm_text_put(text, *next == '$' ? "$$" : "$(HASH)");
        else
            cm_text_add(text, next, 1);
    }
    cm_text_release(&quoted);
}

static void add_word(struct cm_text *text, const char *word)
{
    cm_text_put(text, " ");
    add_quoted(text, word);
}

static void add_path(const struct cm_suite_plan *plan, const char *path, struct cm_text *text)
{
    const char *inner = strcmp(path, plan->root) == 0 ? "" : cm_path_within(plan->root, path);
    if (!inner) {
        add_word(text, path);
        return;
    }
    cm_text_put(text, *inner ? " \"$$ROOT\"/" : " \"$$ROOT\"");
    if (*inner)
        add_quoted(text, inner);
}

static void count_member(void *context, const struct cm_binary *member)
{
    *(size_t *)context += !cm_binary_is_instrumented(member);
}

/* Whether the file is an archive of nothing but what the recorded sources give. The tests then
 * build without it, as they must after a `make clean`. */
static bool is_replaced(const struct cm_suite_plan *plan, const char *path)
{
    struct cm_binary binary;
    size_t others = plan->rebuild->target->program->harness->members_left_out;
    if (!cm_binary_open(path, &binary))
        return false;
    bool is_archive = binary.kind == CM_BINARY_ARCHIVE;
    if (is_archive)
        cm_binary_members(&binary, count_member, &others);
    cm_binary_close(&binary);
    return is_archive && !others;
}

static void add_argument(const struct cm_suite_plan *plan, const char *directory,
                         const struct cm_argument *argument, struct cm_text *text)
{
    static const char *const folders[] = {"-I",        "-iquote", "-isystem", "-idirafter",
                                          "-isysroot", "-L",      "-B",       NULL};
    static const char *const maybe_files[] = {"-include", "-imacros", "-Xlinker", NULL};
    const char *value = argument->option ? argument->value : argument->words[0];
    char *path = value ? cm_path_real(directory, value) : NULL;
    if (!argument->option) {
        if (!is_replaced(plan, path))
            add_path(plan, path, text);
    } else if (path && (cm_argument_among(argument, folders) ||
                        (cm_argument_among(argument, maybe_files) && access(path, F_OK) == 0))) {
        add_word(text, argument->option);
        add_path(plan, path, text);
    } else if (path && cm_argument_is(argument, "-Xlinker") && cm_starts_with(value, "-L") &&
               value[2]) {
        add_word(text, "-L");
        add_path(plan, cm_path_real(directory, value + strlen("-L")), text);
    } else {
        for (size_t i = 0; i < argument->word_count; i++)
            add_word(text, argument->words[i]);
    }
    cm_release(path);
}

/* Adds the arguments of a command that ran in its own folder, and releases it. */
static void add_arguments(const struct cm_suite_plan *plan, struct cm_process *command,
                          struct cm_text *text)
{
    size_t count;
    struct cm_argument *arguments = cm_compiler_parse(command->arguments.items, &count);
    for (size_t i = 0; i < count; i++)
        add_argument(plan, command->directory, &arguments[i], text);
    cm_release(arguments);
    cm_process_release(command);
}

static char *relative_path(const char *from, const char *to)
{
    struct cm_text path = {0};
    for (; strcmp(from, to) != 0 && !cm_path_within(from, to); from = cm_path_parent(from))
        cm_text_put(&path, path.size ? "/.." : "..");
    if (strcmp(from, to) != 0)
        cm_text_printf(&path, "%s%s", path.size ? "/" : "./", cm_path_within(from, to));
    return path.size ? path.bytes : ".";
}

static void add_root(const struct cm_suite_plan *plan, const char *folder, struct cm_text *text)
{
    cm_text_put(text, "# The sources' folder: as seen from here, or where it was if the tests have "
                      "moved without it.\nNEAR_ROOT =");
    add_word(text, relative_path(cm_path_real(NULL, folder), plan->root));
    cm_text_put(text, "\nFAR_ROOT =");
    add_word(text, plan->root);
    cm_text_put(text, "\nLANDMARK =");
    add_word(text, cm_path_within(plan->root, plan->sources[0].path));
    cm_text_put(text, "\nexport ROOT := $(shell test -f $(NEAR_ROOT)/$(LANDMARK) && printf %s "
                      "$(NEAR_ROOT) || printf %s $(FAR_ROOT))\n\n");
}

static void add_object(struct cm_text *list, const char *prefix, const char *name)
{
    cm_text_printf(list, " \\\n    $(BUILD)/%s%s.o", prefix, name);
}

static void add_objects(const struct cm_suite_plan *plan, struct cm_text *text)
{
    struct cm_text sources = {0}, tests = {0}, statics = {0}, included = {0};
    /* In the order of the rebuild's link, which decides between definitions of one symbol. */
    for (size_t module = 0; module <= plan->rebuild->libraries.count; module++)
        for (size_t i = 0; i < plan->source_count; i++)
            if (plan->sources[i].built->module == module)
                add_object(&sources, "sources/", plan->sources[i].name);
    for (size_t i = 0; i < plan->source_count; i++) {
        const struct cm_planned_source *source = &plan->sources[i];
        if (source->exported.count)
            add_object(&tests, "test_", source->name);
        if (source->included.count)
            add_object(&statics, "static/test_", source->name);
        if (source->exposed_count) {
            add_object(&statics, "static/expose_", source->name);
            add_object(&included, "sources/", source->name);
        }
    }
    cm_text_printf(text, "SOURCE_OBJECTS =%s\nTEST_OBJECTS = $(BUILD)/suite.o%s\n", sources.bytes,
                   cm_text_string(&tests));
    cm_text_put(text, plan->stand_ins ? "STAND_INS = $(BUILD)/stand_ins.o\n" : "");
    if (statics.size)
        cm_text_printf(text, "STATIC_OBJECTS = $(BUILD)/static/suite.o%s\nINCLUDED_OBJECTS =%s\n",
                       statics.bytes, included.bytes);
}

/* Returns the name of a variable with the source's flags, which it defines if it is new. The -m
 * options go to `machine` as well: they decide how a test must pass a vector. */
static const char *add_flags(const struct cm_suite_plan *plan, const struct cm_rebuilt_unit *built,
                             struct cm_arguments *known, struct cm_text *machine,
                             struct cm_text *text)
{
    struct cm_process command = {.directory = built->unit->directory};
    struct cm_text flags = {0};
    cm_rebuild_add_unit_flags(plan->rebuild, built->unit, &command);
    if (built->is_optimised)
        CM_ARGUMENTS_ADD(&command.arguments, "-O1");
    cm_arguments_extend(&command.arguments, plan->rebuild->user_flags.items);
    for (size_t i = 0; i < command.arguments.count; i++)
        if (cm_starts_with(command.arguments.items[i], "-m"))
            add_word(machine, command.arguments.items[i]);
    add_arguments(plan, &command, &flags);
    size_t number = 0;
    while (number < known->count && strcmp(known->items[number], flags.bytes) != 0)
        number++;
    if (number == known->count) {
        cm_arguments_add(known, flags.bytes);
        cm_text_printf(text, "\nFLAGS_%zu =%s\n", number + 1, flags.bytes);
    }
    cm_text_release(&flags);
    return cm_format("FLAGS_%zu", number + 1);
}

static void add_exposing_rule(const struct cm_suite_plan *plan,
                              const struct cm_planned_source *source, const char *flags,
                              struct cm_text *text)
{
    cm_text_printf(text,
                   "$(BUILD)/static/expose_%s.o: static/expose_%s.c $(BUILD)/settings\n"
                   "\t$(call compile,$(%s)) -iquote \"$$ROOT\"",
                   source->name, source->name, flags);
    if (!cm_is_includable(plan, source)) {
        add_word(text, "-include");
        add_path(plan, source->path, text);
    }
    cm_text_printf(text, " -x %s $<\n", source->built->unit->language);
}

static void add_rules(const struct cm_suite_plan *plan, struct cm_text *text)
{
    struct cm_arguments known = {0};
    for (size_t i = 0; i < plan->source_count; i++) {
        const struct cm_planned_source *source = &plan->sources[i];
        struct cm_text machine = {0};
        const char *flags = add_flags(plan, source->built, &known, &machine, text);
        cm_text_printf(text,
                       "$(BUILD)/sources/%s.o: $(BUILD)/settings\n\t$(call compile,$(%s)) -x %s",
                       source->name, flags, source->built->unit->language);
        add_path(plan, source->path, text);
        cm_text_put(text, "\n");
        if (source->exposed_count)
            add_exposing_rule(plan, source, flags, text);
        if (machine.size)
            cm_text_printf(text, "$(BUILD)/test_%s.o $(BUILD)/static/test_%s.o: MACHINE =%s\n",
                           source->name, source->name, machine.bytes);
        cm_text_release(&machine);
    }
}

void cm_makefile_write(const struct cm_suite_plan *plan, const char *folder,
                       struct cm_text *makefile)
{
    struct cm_process link = {.directory = plan->rebuild->target->program->harness->link_directory};
    cm_text_put(makefile, preface);
    add_root(plan, folder, makefile);
    add_objects(plan, makefile);
    cm_text_put(makefile, "RECORDED_LIBS = -no-pie -Wl,--as-needed");
    if (plan->rebuild->has_traps)
        add_word(makefile, "-Wl,--unresolved-symbols=ignore-in-object-files");
    cm_rebuild_add_link_inputs(plan->rebuild, &link);
    add_arguments(plan, &link, makefile);
    cm_text_put(makefile, "\n\n");
    cm_fixed_read("check.mk", makefile);
    add_rules(plan, makefile);
}
