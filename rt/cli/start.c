/* Where an executable enters the runtime: before its constructors, and again in place of main. */
#include "rt/cli/mode.h"
#include "rt/cli/restart.h"
#include "rt/cli/run.h"
#include "rt/common/file.h"
#include "rt/common/terminal.h"
#include "rt/observe/observe.h"
#include "rt/program/describe.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Decided before any constructor can change the environment or standard input. */
static enum cm_mode mode;
static bool is_mode_known;

/* Standard output, while the constructors write to standard error instead; or -1. */
static int results_descriptor = -1;

static bool may_have_entries(const struct cm_harness *harness)
{
    for (uint32_t i = 0; i < harness->signature_count; i++)
        if (harness->signatures[i].flags & CM_SIGNATURE_FLOATING &&
            harness->signatures[i].flags & CM_SIGNATURE_PLAIN)
            return true;
    return false;
}

static bool calls_code(const struct cm_harness *harness)
{
    if (mode == CM_MODE_SEARCH_UNASKED)
        return may_have_entries(harness);
    return mode != CM_MODE_MAIN && mode != CM_MODE_DESCRIBE;
}

/* Otherwise the next file to be opened would stand in for a closed one. */
static void open_standard_streams(void)
{
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            return;
}

/* A constructor's greeting would spoil the output of --json. */
static void divert_output(void)
{
    results_descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (results_descriptor >= 0)
        dup2(STDERR_FILENO, STDOUT_FILENO);
}

static void restore_output(void)
{
    fflush(stdout);
    if (results_descriptor >= 0 && dup2(results_descriptor, STDOUT_FILENO) >= 0)
        close(results_descriptor);
}

void cm_preinit(const struct cm_harness *harness, int argc, char **argv, char **environment)
{
    int original_errno = errno;
    mode = cm_mode_of(harness, argc, argv, environment);
    is_mode_known = true;
    if (calls_code(harness))
        cm_restart(argv, environment);
    if (mode == CM_MODE_SEARCH) {
        open_standard_streams();
        divert_output();
    }
    errno = original_errno;
}

/* A path that runs this program from the current folder. */
static const char *own_path(int argc, char **argv)
{
    char real[PATH_MAX];
    if (argc > 0 && (strchr(argv[0], '/') || access(argv[0], F_OK) == 0))
        return argv[0];
    if (!realpath("/proc/self/exe", real))
        return argc > 0 ? argv[0] : "program";
    const char *path = cm_short_path(real);
    return cm_format("%s%s", path == real ? "" : "./", path);
}

static bool has_entries(const struct cm_program *program)
{
    for (uint32_t i = 0; i < program->function_count; i++)
        if (program->functions[i].is_floating_entry)
            return true;
    return false;
}

/* Returns if there is nothing to search. */
static void search_unasked(struct cm_program *program, const char *path)
{
    struct cm_text command = {0};
    cm_text_shell(&command, path);
    if (!has_entries(program)) {
        cm_note("nothing to search unasked, as no function takes plain floating-point inputs, so "
                "its own main runs; to search all the same: %s --cm",
                command.bytes);
        return;
    }
    open_standard_streams();
    restore_output();
    cm_note("writing test inputs; to run its own main instead: CM_MAIN=1 %s", command.bytes);
    cm_run_search(program, path, 0, NULL);
}

static _Noreturn void describe(const struct cm_program *program, int count, char **words)
{
    struct cm_text json = {0};
    bool is_of_code = count == 2 && strcmp(words[1], "--code") == 0;
    if (count != 1 && !is_of_code)
        cm_fail("--cm-describe needs the file to write, and nothing else");
    (is_of_code ? cm_program_describe_code : cm_program_describe)(program, &json);
    if (!cm_file_write(words[0], json.bytes, json.size))
        cm_fail("cannot write %s: %s", words[0], strerror(errno));
    cm_exit(CM_EXIT_DONE);
}

static _Noreturn void run_as_asked(struct cm_program *program, const char *path, int argc,
                                   char **argv)
{
    restore_output();
    if (mode == CM_MODE_OBSERVE)
        cm_exit(cm_observe_main(program, argc - 2, argv + 2));
    if (mode == CM_MODE_REPLAY)
        cm_exit(cm_replay_main(program, argc - 2, argv + 2));
    if (mode == CM_MODE_DESCRIBE)
        describe(program, argc - 2, argv + 2);
    int first = argc > 1 && strcmp(argv[1], "--cm") == 0 ? 2 : 1;
    cm_run_search(program, path, argc - first, argv + first);
}

void cm_start(const struct cm_harness *harness, int argc, char **argv)
{
    int original_errno = errno;
    if (!is_mode_known)
        mode = cm_mode_of(harness, argc, argv, environ);
    if (mode != CM_MODE_MAIN) {
        const char *path = own_path(argc, argv);
        cm_program_name = cm_base_name(path);
        struct cm_program *program = cm_program_load(harness);
        if (mode != CM_MODE_SEARCH_UNASKED)
            run_as_asked(program, path, argc, argv);
        search_unasked(program, path);
    }
    errno = original_errno;
}
