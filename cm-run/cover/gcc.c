#include "cm-run/cover/gcc.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-run/scratch.h"
#include "rt/common/file.h"
#include "rt/common/map.h"
#include "rt/common/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The first whose gcov writes JSON and whose preprocessor has __has_builtin. */
enum { OLDEST_GCC = 10 };

struct cm_process cm_gcc_command(const struct cm_gcc *gcc, const char *directory)
{
    struct cm_process command = {.directory = directory, .input = "/dev/null"};
    command.capture_output = command.capture_errors = true;
    cm_arguments_extend(&command.arguments, gcc->command.items);
    cm_arguments_add(&command.environment, "LC_ALL=C");
    return command;
}

/* Adds the words that the preprocessor makes of `source`, and releases that. */
static bool preprocess(const struct cm_gcc *gcc, struct cm_text *source, struct cm_arguments *words)
{
    struct cm_process command = cm_gcc_command(gcc, NULL);
    CM_ARGUMENTS_ADD(&command.arguments, "-E", "-P", cm_scratch_write("question.c", source));
    bool succeeded = cm_process_run(&command) == 0;
    cm_arguments_split(words, cm_text_string(&command.output));
    cm_process_release(&command);
    return succeeded;
}

static char *ask_version(const struct cm_gcc *gcc)
{
    struct cm_text source = {0};
    struct cm_arguments parts = {0};
    cm_text_put(&source, "#ifndef __clang__\n"
                         "__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__\n"
                         "#endif\n");
    if (!preprocess(gcc, &source, &parts) || parts.count != 3)
        return NULL;
    return cm_format("%s.%s.%s", parts.items[0], parts.items[1], parts.items[2]);
}

bool cm_gcc_find(const char *name, struct cm_gcc *gcc, struct cm_text *error)
{
    struct cm_arguments words = {0};
    *gcc = (struct cm_gcc){0};
    name = name ? name : "gcc";
    char *path = cm_program_path(name);
    if (!path)
        cm_arguments_split(&words, name);
    if (!path && !(words.count && (path = cm_program_path(words.items[0])))) {
        cm_text_printf(error, "cannot find the compiler '%s'; install GCC, or name one with --cc",
                       name);
        return false;
    }
    cm_arguments_add(&gcc->command, path);
    cm_arguments_extend(&gcc->command, words.count ? words.items + 1 : NULL);
    gcc->version = ask_version(gcc);
    gcc->major_version = gcc->version ? strtol(gcc->version, NULL, 10) : 0;
    if (gcc->major_version >= OLDEST_GCC)
        return true;
    cm_text_printf(error, "'%s' is not GCC %d or later; name one with --cc", name, OLDEST_GCC);
    return false;
}

static bool has_version(const char *gcov, const char *version)
{
    struct cm_process command = {0};
    struct cm_arguments words = {0};
    CM_ARGUMENTS_ADD(&command.arguments, gcov, "--version");
    cm_process_capture(&command);
    cm_arguments_split(&words, cm_text_string(&command.output));
    bool has = cm_arguments_contain(&words, version);
    cm_arguments_release(&words);
    cm_process_release(&command);
    return has;
}

/* /opt/bin/x86_64-linux-gnu-gcc-13 has /opt/bin/x86_64-linux-gnu-gcov-13. */
static void add_sibling(const char *compiler, struct cm_arguments *candidates)
{
    const char *name = cm_base_name(compiler), *part = strstr(name, "gcc");
    if (part || (part = strstr(name, "g++")))
        cm_arguments_printf(candidates, "%.*sgcov%s", (int)(part - compiler), compiler, part + 3);
}

char *cm_gcc_gcov(const struct cm_gcc *gcc)
{
    struct cm_arguments candidates = {0};
    for (size_t i = 0; i < gcc->command.count; i++) {
        const char *path = cm_program_path(gcc->command.items[i]);
        if (path) {
            add_sibling(path, &candidates);
            add_sibling(cm_path_real(NULL, path), &candidates);
        }
    }
    cm_arguments_printf(&candidates, "gcov-%ld", gcc->major_version);
    cm_arguments_add(&candidates, "gcov");
    for (size_t i = 0; i < candidates.count; i++) {
        char *path = cm_program_path(candidates.items[i]);
        if (path && has_version(path, gcc->version))
            return path;
    }
    return NULL;
}

static bool try_flag(const struct cm_gcc *gcc, const char *language, const char *directory,
                     const struct cm_argument *flag)
{
    struct cm_process command = cm_gcc_command(gcc, directory);
    cm_argument_copy(flag, &command.arguments);
    CM_ARGUMENTS_ADD(&command.arguments, "-w", "-fsyntax-only", "-x", language, "-");
    bool taken = cm_process_run(&command) == 0;
    cm_process_release(&command);
    return taken;
}

static bool takes_flag(struct cm_gcc *gcc, const char *language, const char *directory,
                       const struct cm_argument *flag)
{
    static const char *const common[] = {
        "-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros", NULL};
    if (cm_argument_among(flag, common))
        return true;
    bool has_value = flag->word_count > 1;
    char *spelling =
        cm_format("%s%s%s", flag->words[0], has_value ? " " : "", has_value ? flag->words[1] : "");
    char *key = cm_format("%s %s", language, spelling);
    if (cm_map_add(&gcc->tried, CM_STRING_KEY(key)) && !try_flag(gcc, language, directory, flag))
        cm_map_add(&gcc->refused, CM_STRING_KEY(key));
    bool taken = !cm_map_get(&gcc->refused, CM_STRING_KEY(key));
    if (!taken && !cm_arguments_contain(&gcc->dropped, spelling))
        cm_arguments_add(&gcc->dropped, spelling);
    cm_release(key);
    cm_release(spelling);
    return taken;
}

void cm_gcc_add_flags(struct cm_gcc *gcc, const char *language, const struct cm_arguments *flags,
                      struct cm_process *command)
{
    size_t count;
    struct cm_argument *arguments = cm_compiler_parse(flags->items, &count);
    for (size_t i = 0; i < count; i++)
        if (takes_flag(gcc, language, command->directory, &arguments[i]))
            cm_argument_copy(&arguments[i], &command->arguments);
    cm_release(arguments);
}

static bool is_plain_identifier(const char *name)
{
    while (isalnum((unsigned char)*name) || *name == '_')
        name++;
    return !*name;
}

void cm_gcc_disown_builtins(const struct cm_gcc *gcc, const struct cm_arguments *names,
                            struct cm_arguments *flags)
{
    struct cm_text source = {0};
    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->items[i];
        if (is_plain_identifier(name))
            cm_text_printf(&source,
                           "#if __has_builtin(__builtin_%s)\n\"-fno-builtin-%s\"\n#endif\n", name,
                           name);
    }
    preprocess(gcc, &source, flags);
}
