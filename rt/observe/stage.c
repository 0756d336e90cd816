#include "rt/observe/stage.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"
#include "rt/exec/fresh.h"
#include "rt/exec/process.h"
#include "rt/exec/worker.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

/* The worker is mute, so it leaves its last word in shared memory. Null if there is no worker. */
static struct verdict {
    bool is_given;
    int status;
    char failure[512];
} * verdict;

static _Noreturn void give_up(const char *failure)
{
    if (!verdict)
        cm_fail("%s", failure);
    snprintf(verdict->failure, sizeof verdict->failure, "%s", failure);
    cm_vanish(CM_EXIT_BAD_INPUT);
}

void cm_stage_write(const struct cm_stage *stage, struct cm_text *text)
{
    if (!cm_write_all(stage->output, text->bytes, text->size))
        give_up(cm_format("cannot write to %s: %s", stage->output_name, strerror(errno)));
    cm_text_truncate(text, 0);
}

static _Noreturn void work(const struct cm_stage *stage)
{
    const char *failure = cm_worker_begin(stage->program, stage->is_sandboxed, stage->output);
    if (failure)
        give_up(failure);
    verdict->status = stage->body(stage);
    verdict->is_given = true;
    cm_vanish(0);
}

int cm_stage_run(const struct cm_stage *stage)
{
    cm_require_sandbox(stage->is_sandboxed);
    verdict = cm_allocate_shared(sizeof *verdict);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    pid_t worker = cm_fork();
    if (worker < 0)
        cm_fail("cannot start a process: %s", strerror(errno));
    if (worker == 0)
        work(stage);
    int status = 0;
    while (waitpid(worker, &status, 0) < 0 && errno == EINTR)
        continue;
    if (verdict->failure[0])
        cm_fail("%s", verdict->failure);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPIPE) /* the reader has seen enough */
        return CM_EXIT_DONE;
    if (WIFSIGNALED(status))
        cm_fail("the process that runs the inputs was killed by signal %d", WTERMSIG(status));
    if (!verdict->is_given)
        cm_fail("the process that runs the inputs ended early, with status %d",
                WEXITSTATUS(status));
    return verdict->status;
}

int cm_stage_run_in_place(const struct cm_stage *stage)
{
    cm_require_sandbox(stage->is_sandboxed);
    const char *failure = cm_begin_in_place(stage->program, stage->is_sandboxed);
    if (failure)
        give_up(failure);
    return stage->body(stage);
}
