#include "rt/observe/pool.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/exec/process.h"
#include "rt/exec/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

struct reply_head {
    uint64_t size;
    uint64_t is_failure; /* what follows says why the worker cannot start */
};

struct pool_worker {
    pid_t process;
    size_t job;
};

struct pool_state {
    const struct cm_pool *pool;
    struct pool_worker *workers;
    struct pollfd *channels; /* for each worker; its descriptor is -1 once it has ended */
    struct pool_reply {
        struct cm_text content;
        bool has_come;
    } * replies;
    size_t given, taken;
};

/* ---- In a worker ---- */

static void send_reply(int channel, const char *bytes, size_t size, bool is_failure)
{
    struct reply_head head = {size, is_failure};
    if (!cm_write_all(channel, &head, sizeof head) || !cm_write_all(channel, bytes, size))
        cm_exit_now(CM_EXIT_BAD_INPUT);
}

static _Noreturn void work(const struct cm_pool *pool, int end)
{
    int channel = fcntl(end, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const char *failure = cm_worker_begin(pool->program, pool->is_sandboxed, channel);
    struct cm_text reply = {0};
    for (size_t job; cm_read_all(channel, &job, sizeof job); cm_text_truncate(&reply, 0)) {
        if (failure)
            cm_text_put(&reply, failure);
        else
            pool->run(pool, job, &reply);
        send_reply(channel, reply.bytes, reply.size, failure != NULL);
    }
    cm_exit_now(0);
}

/* ---- In the parent ---- */

static void start_worker(struct pool_state *state, size_t number)
{
    int ends[2];
    pid_t process = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? cm_fork() : -1;
    if (process < 0)
        cm_fail("cannot start a process: %s; try a smaller -j", strerror(errno));
    if (process == 0)
        work(state->pool, ends[1]);
    close(ends[1]);
    state->workers[number].process = process;
    state->channels[number] = (struct pollfd){.fd = ends[0], .events = POLLIN};
}

static _Noreturn void report_death(pid_t process)
{
    int status = 0;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(status))
        cm_fail("the process that runs the inputs was killed by signal %d", WTERMSIG(status));
    cm_fail("the process that runs the inputs ended early, with status %d", WEXITSTATUS(status));
}

static void give_job(struct pool_state *state, size_t number)
{
    struct pool_worker *worker = &state->workers[number];
    struct pollfd *channel = &state->channels[number];
    if (state->given == state->pool->job_count) {
        cm_kill(worker->process);
        close(channel->fd);
        channel->fd = -1;
        return;
    }
    worker->job = state->given++;
    if (send(channel->fd, &worker->job, sizeof worker->job, MSG_NOSIGNAL) < 0)
        report_death(worker->process);
}

static void receive_reply(struct pool_state *state, size_t number)
{
    const struct pool_worker *worker = &state->workers[number];
    int channel = state->channels[number].fd;
    struct reply_head head;
    if (!cm_read_all(channel, &head, sizeof head))
        report_death(worker->process);
    struct cm_text content = {cm_allocate(head.size + 1, 1), head.size};
    if (!cm_read_all(channel, content.bytes, content.size))
        report_death(worker->process);
    if (head.is_failure)
        cm_fail("%s", content.bytes);
    state->replies[worker->job] = (struct pool_reply){content, true};
}

static void take_replies(struct pool_state *state)
{
    const struct cm_pool *pool = state->pool;
    for (; state->taken < pool->job_count && state->replies[state->taken].has_come;
         state->taken++) {
        pool->take(pool, state->taken, &state->replies[state->taken].content);
        cm_text_release(&state->replies[state->taken].content);
    }
}

void cm_pool_run(const struct cm_pool *pool)
{
    size_t count = pool->worker_count < pool->job_count ? pool->worker_count : pool->job_count;
    struct pool_state state = {.pool = pool,
                               .workers = CM_NEW(struct pool_worker, count),
                               .channels = CM_NEW(struct pollfd, count)};
    cm_require_sandbox(pool->is_sandboxed);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    for (size_t i = 0; i < count; i++)
        start_worker(&state, i);
    /* A reader of the replies who has seen enough is for `take` to notice. */
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    state.replies = CM_NEW(struct pool_reply, pool->job_count);
    for (size_t i = 0; i < count; i++)
        give_job(&state, i);
    while (state.taken < pool->job_count) {
        int ready = poll(state.channels, count, -1);
        if (ready < 0 && errno != EINTR)
            cm_fail("cannot wait for the processes that run the inputs: %s", strerror(errno));
        for (size_t i = 0; i < count && ready > 0; i++) {
            if (!state.channels[i].revents)
                continue;
            receive_reply(&state, i);
            give_job(&state, i);
        }
        take_replies(&state);
    }
    cm_release(state.workers);
    cm_release(state.channels);
    cm_release(state.replies);
}
