#include "rt/cli/addresses.h"

#include "rt/base/file.h"
#include "rt/cli/process.h"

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

static bool is_debugged(void)
{
    return cm_related_process(getpid(), "\nTracerPid:\t") != 0;
}

void cm_fix_addresses(char **argv, char **environment)
{
    const char *path = (const char *)getauxval(AT_EXECFN);
    int persona = personality(QUERY_PERSONALITY);
    if (!path || !argv[0] || persona < 0)
        return;
    if (strcmp(path, RESTART_PATH) == 0) {
        prctl(PR_SET_NAME, cm_base_name(argv[0]));
        personality((unsigned)persona & ~(unsigned)ADDR_NO_RANDOMIZE);
        return;
    }
    if ((persona & ADDR_NO_RANDOMIZE) || getauxval(AT_SECURE) ||
        !is_run_directly(path, environment) || is_debugged())
        return;
    if (personality((unsigned)persona | ADDR_NO_RANDOMIZE) >= 0) {
        execve(RESTART_PATH, argv, environment);
        personality((unsigned)persona);
    }
}
