#include "rt/cli/mode.h"

#include "rt/common/file.h"
#include "rt/exec/procfs.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Make is known by MAKELEVEL instead. */
static const char *const build_tools[] = {"ninja", "ninja-build", "samu",     "cmake",
                                          "ctest", "meson",       "meson.py", NULL};
static const char *const shells[] = {"sh",   "bash", "dash", "ash",  "zsh", "ksh",
                                     "mksh", "fish", "csh",  "tcsh", NULL};

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

/* Whether the process goes by one of the names. The kernel names it after its script, if it has
 * one, while its command line then starts with the interpreter. */
static bool is_one_of(pid_t process, const char *const *names)
{
    char name[32], command[1024];
    cm_read_process_file(process, "comm", name, sizeof name);
    name[strcspn(name, "\n")] = '\0';
    if (is_among(name, names))
        return true;
    cm_read_process_file(process, "cmdline", command, sizeof command);
    const char *program = cm_base_name(command);
    if (cm_starts_with(program, "python"))
        program = cm_base_name(command + strlen(command) + 1);
    return is_among(program, names);
}

static bool has_build_tool_above(void)
{
    for (pid_t process = getppid(); process > 0;
         process = cm_related_process(process, "\nPPid:\t")) {
        if (is_one_of(process, build_tools))
            return true;
        if (!is_one_of(process, shells))
            break;
    }
    return false;
}

static bool is_input_a_file(void)
{
    struct stat status;
    return fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode);
}

static bool is_main_wanted(int argc, char **environment)
{
    const char *setting = cm_find_variable(environment, "CM_MAIN");
    return argc > 1 || (setting && strcmp(setting, "1") == 0) ||
           cm_find_variable(environment, "MAKELEVEL") || is_input_a_file() ||
           has_build_tool_above();
}

enum cm_mode cm_mode_of(const struct cm_harness *harness, int argc, char **argv, char **environment)
{
    const char *first = argc > 1 ? argv[1] : "";
    if (strcmp(first, "--cm-describe") == 0)
        return CM_MODE_DESCRIBE;
    if (strcmp(first, "--cm-observe") == 0)
        return CM_MODE_OBSERVE;
    if (strcmp(first, "--cm-replay") == 0)
        return CM_MODE_REPLAY;
    if (strcmp(first, "--cm") == 0 || !harness->has_main)
        return CM_MODE_SEARCH;
    return is_main_wanted(argc, environment) ? CM_MODE_MAIN : CM_MODE_SEARCH_UNASKED;
}
