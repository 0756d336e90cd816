#include "cm-run/target.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/library.h"
#include "cm-run/model/model.h"
#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/common/version.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define LIBTOOL_FOLDER ".libs"
#define LIBTOOL_MARK "temporary wrapper script for " LIBTOOL_FOLDER "/"

/* The executable behind libtool's script at `path`, or null if it is no such script. */
static char *behind_libtool_script(const char *path)
{
    enum { HEAD_SIZE = 1024 };
    struct cm_binary script;
    if (!cm_binary_open(path, &script))
        return NULL;
    size_t size = script.size < HEAD_SIZE ? script.size : HEAD_SIZE;
    bool is_script = size > 2 && memcmp(script.bytes, "#!", 2) == 0 &&
                     memmem(script.bytes, size, LIBTOOL_MARK, strlen(LIBTOOL_MARK));
    cm_binary_close(&script);
    if (!is_script)
        return NULL;
    char *real = cm_path_real(NULL, path);
    return cm_format("%s/" LIBTOOL_FOLDER "/%s", cm_path_parent(real), cm_base_name(real));
}

/* The executable in libtool's folder finds its libraries only through the script. */
static const char *launcher_of(const char *executable)
{
    char *above = cm_path_parent(cm_path_parent(executable));
    char *script = cm_path_absolute(above, cm_base_name(executable));
    const char *behind = behind_libtool_script(script);
    return behind && strcmp(behind, executable) == 0 ? script : executable;
}

static _Noreturn void refuse(const char *name, const struct cm_binary *binary)
{
    if (binary->kind == CM_BINARY_OTHER)
        cm_fail("%s is not from cm-clang: it is no executable, archive or shared library", name);
    if (binary->kind == CM_BINARY_EXECUTABLE && cm_binary_is_instrumented(binary))
        cm_fail("%s has instrumented code but was not linked by cm-clang; link it with cm-clang",
                name);
    cm_fail("%s is not from cm-clang: it has no instrumented code; rebuild it from clean with "
            "CC=cm-clang",
            name);
}

static void check_executable(const char *name, const struct cm_binary *binary)
{
    size_t size;
    uint32_t version = 0;
    const void *harness = cm_binary_section(binary, CM_HARNESS_SECTION, &size);
    if (binary->kind != CM_BINARY_EXECUTABLE || !harness || size < sizeof version)
        refuse(name, binary);
    memcpy(&version, harness, sizeof version);
    if (version != CM_CONTRACT_VERSION)
        cm_fail("%s is from another version of cm-clang; rebuild it with this one (" CM_VERSION ")",
                name);
    if (access(binary->name, X_OK) != 0)
        cm_fail("cannot run %s: %s", name, strerror(errno));
}

static void open_or_fail(const char *path, struct cm_binary *binary)
{
    if (cm_binary_open(path, binary))
        return;
    if (errno == EISDIR || errno == EINVAL)
        cm_fail("%s is %s; name the executable or library from cm-clang first", path,
                errno == EISDIR ? "a folder" : "no regular file");
    cm_fail("cannot read %s: %s", path, strerror(errno));
}

struct cm_target cm_target_find(const char *name)
{
    struct cm_target target = {.name = name};
    struct cm_binary binary;
    const char *path = behind_libtool_script(name);
    open_or_fail(path ? path : name, &binary);
    target.is_library = binary.kind != CM_BINARY_EXECUTABLE && cm_binary_is_instrumented(&binary);
    if (target.is_library) {
        path = cm_library_link(&binary);
        cm_binary_close(&binary);
        open_or_fail(path, &binary);
    }
    check_executable(name, &binary);
    target.executable = cm_path_real(NULL, binary.name);
    target.launcher = launcher_of(target.executable);
    cm_binary_close(&binary);
    return target;
}

struct cm_process cm_target_command(const struct cm_target *target, const char *first)
{
    /* The program's messages call it what the user did. */
    struct cm_process command = {.program = target->launcher};
    CM_ARGUMENTS_ADD(&command.arguments, target->name, first);
    return command;
}

static void leave_to_child(int number)
{
    (void)number;
}

int cm_target_hand_over(const struct cm_target *target, struct cm_process *command)
{
    if (!target->is_library)
        cm_process_exec(command);
    /* A handler, unlike SIG_IGN, is not passed on to the command. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = leave_to_child}, NULL);
    return cm_process_run(command);
}

struct cm_target cm_target_load(const char *name)
{
    struct cm_target target = cm_target_find(name);
    struct cm_process describe = cm_target_command(&target, "--cm-describe");
    struct cm_text error = {0};
    char *description = cm_temporary_path("program.json");
    cm_arguments_add(&describe.arguments, description);
    describe.input = "/dev/null";
    if (cm_process_capture(&describe) != 0) {
        fputs(cm_text_string(&describe.errors), stderr);
        cm_fail("%s does not start (status %d)", name, describe.status);
    }
    target.program = cm_model_read(description, &error);
    if (!target.program)
        cm_fail("%s did not describe itself: %s", name, cm_text_string(&error));
    cm_process_release(&describe);
    cm_release(description);
    return target;
}

struct cm_names *cm_program_names(const struct cm_program *program)
{
    struct cm_names *names = CM_NEW(struct cm_names, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++)
        names[i] = cm_function_names(&program->functions[i]);
    return names;
}

bool cm_any_pattern_matches(const struct cm_words *patterns, const struct cm_names *names)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (cm_pattern_matches(patterns->words[i], names))
            return true;
    return false;
}

struct cm_selection cm_selection_hiding(const struct cm_selection *selection,
                                        const struct cm_words *hidden, const struct cm_names *names,
                                        size_t count)
{
    struct cm_selection joined = {.wanted = selection->wanted};
    for (size_t i = 0; i < selection->unwanted.count; i++)
        CM_APPEND(joined.unwanted.words, joined.unwanted.count, selection->unwanted.words[i]);
    for (size_t i = 0; i < hidden->count; i++) {
        size_t match = 0;
        while (match < count && !cm_pattern_matches(hidden->words[i], &names[match]))
            match++;
        if (match == count)
            cm_pattern_refuse("--hide", hidden->words[i], names, count);
        CM_APPEND(joined.unwanted.words, joined.unwanted.count, hidden->words[i]);
    }
    return joined;
}

enum cm_choice *cm_target_select(const struct cm_target *target,
                                 const struct cm_selection *selection)
{
    struct cm_names *names = cm_program_names(target->program);
    enum cm_choice *choices = cm_select(selection, names, target->program->function_count);
    cm_release(names);
    return choices;
}

/* What has become of the file since it was compiled, or null if nothing has. */
static const char *file_change(const struct cm_file *file)
{
    struct cm_text content = {0};
    const char *change = NULL;
    if (!cm_file_read(file->path, SIZE_MAX / 8, &content))
        change = errno == ENOENT ? "has been moved or deleted" : "has become unreadable";
    else if (cm_hash(content.bytes, content.size) != file->hash)
        change = "has changed";
    cm_text_release(&content);
    return change;
}

static const char *find_change(const struct cm_target *target)
{
    const struct cm_program *program = target->program;
    for (uint32_t i = 0; i < program->unit_count; i++) {
        for (uint32_t j = 0; j < program->units[i]->file_count; j++) {
            const struct cm_file *file = &program->units[i]->files[j];
            const char *change = file->hash ? file_change(file) : NULL;
            if (change)
                return cm_format("%s %s since %s was built", cm_short_path(file->path), change,
                                 target->name);
        }
    }
    return NULL;
}

void cm_sources_check(const struct cm_target *target)
{
    const char *change = find_change(target);
    if (change)
        cm_fail("%s; rebuild with cm-clang and try again (the corpus stays valid)", change);
}

bool *cm_target_choose(const struct cm_target *target, const struct cm_selection *selection)
{
    const struct cm_program *program = target->program;
    enum cm_choice *choices = cm_target_select(target, selection);
    bool *is_chosen = CM_NEW(bool, program->function_count);
    for (uint32_t i = 0; i < program->function_count; i++)
        is_chosen[i] = choices[i] == CM_CHOICE_WANTED ||
                       (choices[i] == CM_CHOICE_DEFAULT && !program->functions[i].is_left_out);
    cm_release(choices);
    return is_chosen;
}
