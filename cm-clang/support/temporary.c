/* No exit handler runs after cm_fail, a crash or SIGKILL. So the folder has a janitor: a child that
 * waits for the end of a pipe which only this process holds open, and then removes it. */
#include "cm-clang/support/temporary.h"

#include "cm-clang/support/paths.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A command that was cut short may still add a file while the folder is being removed. */
enum { REMOVAL_ATTEMPTS = 20, REMOVAL_PAUSE_MICROSECONDS = 50000 };

static char *folder;
static pid_t janitor;
static int lifeline;

static _Noreturn void be_janitor(int watched)
{
    char byte;
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    while (read(watched, &byte, 1) < 0 && errno == EINTR)
        continue;
    for (int i = 0; i < REMOVAL_ATTEMPTS && !cm_remove_tree(folder); i++)
        usleep(REMOVAL_PAUSE_MICROSECONDS);
    _exit(0);
}

static void start_janitor(void)
{
    int ends[2];
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    if (pipe2(ends, O_CLOEXEC) != 0 || (janitor = fork()) < 0) {
        int cause = errno;
        rmdir(folder);
        cm_fail("cannot start a process: %s", strerror(cause));
    }
    if (janitor == 0) {
        close(ends[1]);
        be_janitor(fcntl(ends[0], F_DUPFD, STDERR_FILENO + 1));
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    lifeline = fcntl(ends[1], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(ends[0]);
    close(ends[1]);
}

static bool make_folder_in(const char *parent)
{
    char *pattern = cm_format("%s/cm-XXXXXX", parent);
    cm_release(folder);
    folder = cm_path_absolute(NULL, pattern);
    cm_release(pattern);
    return mkdtemp(folder) != NULL;
}

/* A TMPDIR that is of no use is passed over, since Clang links objects in spite of one. */
static void make_folder(void)
{
    const char *wanted = getenv("TMPDIR");
    if (!(wanted && *wanted && make_folder_in(wanted)) && !make_folder_in("/tmp"))
        cm_fail("cannot make a temporary folder in /tmp: %s; set TMPDIR to a writable folder",
                strerror(errno));
    start_janitor();
    atexit(cm_temporary_remove);
}

char *cm_temporary_path(const char *name)
{
    if (!folder)
        make_folder();
    return cm_format("%s/%s", folder, name);
}

void cm_temporary_remove(void)
{
    if (!folder)
        return;
    close(lifeline);
    while (waitpid(janitor, NULL, 0) < 0 && errno == EINTR)
        continue;
    cm_release(folder);
    folder = NULL;
}
