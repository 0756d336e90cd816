#include "rt/cli/restart.h"

#include "rt/common/file.h"
#include "rt/exec/procfs.h"
#include "rt/exec/sanitizer.h"

#include <string.h>
#include <sys/auxv.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The kernel tells a process the path that started it, and nobody else spells this one so. The new
 * process thus knows what it is without a mark in its arguments or environment. */
#define RESTART_PATH "/proc/self/./exe"

#define QUERY_PERSONALITY 0xffffffff

/* Not so under valgrind, an emulator or an explicit dynamic loader, which a restart would lose. */
static bool is_run_directly(const char *path, char **environment)
{
    struct stat started, running;
    const char *preloaded = cm_find_variable(environment, "LD_PRELOAD");
    return !(preloaded && strstr(preloaded, "vgpreload")) && stat(path, &started) == 0 &&
           stat(RESTART_PATH, &running) == 0 && started.st_dev == running.st_dev &&
           started.st_ino == running.st_ino;
}

static bool switch_randomisation_off(int persona)
{
    return persona >= 0 && !(persona & ADDR_NO_RANDOMIZE) && !getauxval(AT_SECURE) &&
           personality((unsigned)persona | ADDR_NO_RANDOMIZE) >= 0;
}

/* The addresses stay as they are, and programs that this one starts are as safe as ever. */
static void settle_after_restart(const char *name, int persona)
{
    prctl(PR_SET_NAME, name);
    if (persona >= 0)
        personality((unsigned)persona & ~(unsigned)ADDR_NO_RANDOMIZE);
}

void cm_restart(char **argv, char **environment)
{
    const char *path = (const char *)getauxval(AT_EXECFN);
    int persona = personality(QUERY_PERSONALITY);
    if (!path || !argv[0])
        return;
    if (strcmp(path, RESTART_PATH) == 0) {
        settle_after_restart(cm_base_name(argv[0]), persona);
        return;
    }
    if (!is_run_directly(path, environment))
        return;
    char **wanted = cm_sanitizer_environment(environment);
    bool is_debugged = cm_is_debugged();
    bool has_switched = !is_debugged && switch_randomisation_off(persona);
    if (has_switched || wanted != environment)
        execve(is_debugged ? path : RESTART_PATH, argv, wanted);
    if (has_switched)
        personality((unsigned)persona);
}
