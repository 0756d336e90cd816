#include "rt/exec/fresh.h"

#include "rt/common/memory.h"
#include "rt/common/message.h"
#include "rt/exec/actions.h"
#include "rt/exec/process.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* How many descriptors are looked at for files that cm_setup has left open. */
enum { SETUP_DESCRIPTORS = 32 };
/* A fork that fails for lack of processes or memory is tried this often, a tenth of a second
 * apart. */
enum { FORK_TRIES = 50 };

static struct {
    int channel;
    /* Forks share the position in a file, so each puts it back. */
    struct open_file {
        int descriptor;
        long position;
    } * open_files;
    size_t open_file_count;
} worker = {.channel = -1};

void cm_note_descriptors(int channel)
{
    worker.channel = channel;
    for (int descriptor = STDERR_FILENO + 1; descriptor < SETUP_DESCRIPTORS; descriptor++) {
        long position = cm_system(SYS_lseek, descriptor, 0L, SEEK_CUR);
        if (position >= 0 && descriptor != worker.channel)
            CM_APPEND(worker.open_files, worker.open_file_count,
                      (struct open_file){descriptor, position});
    }
}

static pid_t fork_with_retries(void)
{
    for (int i = 0; i < FORK_TRIES; i++) {
        pid_t child = cm_fork();
        if (child >= 0)
            return child;
        cm_system(SYS_nanosleep, &(struct timespec){.tv_nsec = 100000000}, 0L);
    }
    cm_fail("cannot start a process: %s", strerror(errno));
}

pid_t cm_fork_for_calls(void)
{
    pid_t child = fork_with_retries();
    if (child != 0)
        return child;
    if (worker.channel >= 0)
        cm_system(SYS_close, worker.channel);
    for (size_t i = 0; i < worker.open_file_count; i++)
        cm_system(SYS_lseek, worker.open_files[i].descriptor, worker.open_files[i].position,
                  SEEK_SET);
    cm_unblock_signals();
    return 0;
}
