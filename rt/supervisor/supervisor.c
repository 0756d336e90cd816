#include "rt/supervisor/supervisor.h"

#include "rt/base/clock.h"
#include "rt/base/memory.h"
#include "rt/exec/worker.h"
#include "rt/supervisor/lighten.h"
#include "rt/supervisor/signals.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* How long to sleep while nothing happens: the beat of the progress line. */
enum { TICK_MILLISECONDS = 100 };
/* After Ctrl-C, how long a search may take to end by itself. It has saved its inputs already. */
#define SECONDS_TO_STOP 0.5

/* Each has a cache line of its own, as searches write to it at every call. */
struct gauge {
    _Alignas(64) struct cm_progress progress;
};

struct worker {
    pid_t process; /* 0 if there is none */
    int channel;
    bool is_ready;
    struct cm_progress *progress;
    struct cm_text received;
    struct cm_account account;
    double task_start;
};

struct pool {
    const struct cm_plan *plan;
    const struct cm_service *service;
    struct cm_ledger *ledger;
    struct worker *workers;
    struct pollfd *polls;
    size_t worker_count, next_task;
    double start, deadline; /* the deadline is 0 until the run is told to stop */
};

static bool must_stop(const struct pool *pool)
{
    return cm_is_interrupted() || pool->ledger->failure.size > 0;
}

static bool has_work(const struct pool *pool)
{
    return pool->next_task < pool->plan->task_count && !must_stop(pool);
}

/* Leaves the cause in errno if it fails. */
static bool start_worker(const struct pool *pool, struct worker *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    pid_t process = cm_fork();
    if (process == 0) {
        cm_signals_give_back();
        cm_serve(pool->service, ends[1], worker->progress);
    }
    int cause = errno;
    close(ends[1]);
    if (process < 0)
        close(ends[0]);
    worker->process = process < 0 ? 0 : process;
    worker->channel = ends[0];
    worker->is_ready = false;
    errno = cause;
    return process > 0;
}

/* The shared memory has one size, so that -j moves no address that the code under test sees. */
static void start_workers(struct pool *pool, size_t wanted)
{
    struct gauge *gauges = cm_allocate_shared(CM_MAX_WORKERS * sizeof *gauges);
    pool->workers = CM_NEW(struct worker, wanted);
    pool->polls = CM_NEW(struct pollfd, wanted);
    for (; pool->worker_count < wanted; pool->worker_count++) {
        struct worker *worker = &pool->workers[pool->worker_count];
        worker->progress = &gauges[pool->worker_count].progress;
        if (!start_worker(pool, worker))
            cm_fail("cannot start worker %zu of %zu: %s; try a smaller -j", pool->worker_count + 1,
                    wanted, strerror(errno));
    }
}

/* Returns its status as waitpid gives it. */
static int reap(struct worker *worker)
{
    int status = 0;
    close(worker->channel);
    while (waitpid(worker->process, &status, __WALL) < 0 && errno == EINTR)
        continue;
    worker->process = 0;
    cm_text_release(&worker->received);
    return status;
}

static char *describe_end(int status)
{
    int code = WIFSIGNALED(status) ? CM_SIGNAL_STATUS + WTERMSIG(status) : WEXITSTATUS(status);
    if (code <= CM_SIGNAL_STATUS)
        return cm_format("ended with status %d", code);
    int number = code - CM_SIGNAL_STATUS;
    return cm_format("was killed by signal %d (%s)", number, strsignal(number));
}

static void abandon_task(struct pool *pool, struct worker *worker)
{
    struct cm_search_totals cost = {.calls = worker->progress->calls,
                                    .seconds = cm_now() - worker->task_start};
    cm_ledger_end(pool->ledger, &worker->account, cost, false);
}

static void kill_workers(struct pool *pool)
{
    for (size_t i = 0; i < pool->worker_count; i++) {
        struct worker *worker = &pool->workers[i];
        if (!worker->process)
            continue;
        kill(worker->process, SIGKILL);
        reap(worker);
        if (worker->account.task)
            abandon_task(pool, worker);
    }
}

static _Noreturn void give_up(struct pool *pool, const char *what, const char *why)
{
    char *message = cm_format("%s%s", what, why);
    kill_workers(pool);
    cm_meter_clear(&pool->ledger->meter);
    cm_fail("%s", message);
}

/* Its task is not tried again: what killed one worker would most likely kill the next. */
static void replace_worker(struct pool *pool, struct worker *worker)
{
    char *end = describe_end(reap(worker));
    if (!worker->is_ready && !must_stop(pool))
        give_up(pool, "a worker could not begin, perhaps because of cm_setup: it ", end);
    if (worker->account.task) {
        uint32_t entry = worker->account.task->goals[0];
        if (!cm_is_interrupted())
            pool->ledger->results.rows[entry].error = cm_format("its process %s", end);
        abandon_task(pool, worker);
    }
    cm_release(end);
    if (has_work(pool) && !start_worker(pool, worker))
        give_up(pool, "cannot start a worker: ", strerror(errno));
}

/* A worker that has gone, or is told here that no task is left, soon shows as the end of its
 * channel. */
static void give_task(struct pool *pool, struct worker *worker)
{
    if (!has_work(pool)) {
        shutdown(worker->channel, SHUT_WR);
        return;
    }
    struct cm_text queue = {0};
    *worker->progress = (struct cm_progress){0};
    worker->task_start = cm_now();
    cm_ledger_begin(pool->ledger, &worker->account, &pool->plan->tasks[pool->next_task++], &queue);
    cm_message_flush(worker->channel, &queue);
}

static bool end_task(struct pool *pool, struct worker *worker, const char *content, size_t size)
{
    struct cm_search_totals cost;
    if (size != sizeof cost)
        return false;
    memcpy(&cost, content, sizeof cost);
    cm_ledger_end(pool->ledger, &worker->account, cost, pool->deadline == 0);
    give_task(pool, worker);
    return true;
}

/* Returns false if the message makes no sense. */
static bool handle(struct pool *pool, struct worker *worker, const struct cm_message *message,
                   const char *content)
{
    if (message->kind == CM_MESSAGE_REFUSAL)
        give_up(pool, "", cm_format("%.*s", (int)message->size, content));
    if (message->kind == CM_MESSAGE_READY && !worker->is_ready) {
        worker->is_ready = true;
        give_task(pool, worker);
        return true;
    }
    if (!worker->account.task)
        return false;
    if (message->kind == CM_MESSAGE_FOUND)
        return cm_ledger_found(pool->ledger, &worker->account, content, message->size);
    if (message->kind == CM_MESSAGE_MISSED)
        return cm_ledger_missed(pool->ledger, &worker->account, content, message->size);
    return message->kind == CM_MESSAGE_DONE && end_task(pool, worker, content, message->size);
}

static void listen_to(struct pool *pool, struct worker *worker)
{
    struct cm_text *received = &worker->received;
    if (!cm_message_receive(worker->channel, received)) {
        replace_worker(pool, worker);
        return;
    }
    struct cm_message message;
    size_t used = 0;
    for (const char *content; (content = cm_message_take(received, &used, &message));)
        if (!handle(pool, worker, &message, content)) {
            kill(worker->process, SIGKILL);
            replace_worker(pool, worker);
            return;
        }
    if (used > 0) {
        memmove(received->bytes, received->bytes + used, received->size - used);
        cm_text_truncate(received, received->size - used);
    }
}

/* Returns false once no worker is left. */
static bool listen_to_all(struct pool *pool)
{
    bool any = false;
    for (size_t i = 0; i < pool->worker_count; i++) {
        const struct worker *worker = &pool->workers[i];
        pool->polls[i] = (struct pollfd){worker->process ? worker->channel : -1, POLLIN, 0};
        any |= worker->process != 0;
    }
    if (any && poll(pool->polls, pool->worker_count, TICK_MILLISECONDS) > 0)
        for (size_t i = 0; i < pool->worker_count; i++)
            if (pool->polls[i].revents)
                listen_to(pool, &pool->workers[i]);
    return any;
}

static void show_progress(struct pool *pool)
{
    uint64_t calls = 0;
    pool->ledger->results.seconds = cm_now() - pool->start;
    if (pool->ledger->results.seconds < pool->ledger->meter.due)
        return;
    for (size_t i = 0; i < pool->worker_count; i++)
        if (pool->workers[i].account.task)
            calls += pool->workers[i].progress->calls;
    cm_meter_update(&pool->ledger->meter, &pool->ledger->results, calls);
}

static void stop_if_asked(struct pool *pool)
{
    if (!must_stop(pool))
        return;
    if (pool->deadline == 0)
        pool->deadline = cm_now() + SECONDS_TO_STOP;
    for (size_t i = 0; i < pool->worker_count; i++)
        pool->workers[i].progress->stop = true;
    if (cm_now() > pool->deadline)
        kill_workers(pool);
}

/* Workers start before the corpus is touched, which leaves traces in the C library's heap. */
void cm_supervise(const struct cm_plan *plan, const struct cm_service *service, size_t worker_count,
                  struct cm_ledger *ledger)
{
    struct pool pool = {.plan = plan, .service = service, .ledger = ledger, .start = cm_now()};
    struct cm_text error = {0};
    cm_signals_take();
    cm_lighten_forks(plan->program);
    start_workers(&pool, worker_count);
    if (!cm_store_create(ledger->corpus, &error))
        give_up(&pool, "", error.bytes);
    while (listen_to_all(&pool)) {
        stop_if_asked(&pool);
        show_progress(&pool);
    }
    cm_meter_clear(&ledger->meter);
    cm_ledger_close(ledger);
    ledger->results.seconds = cm_now() - pool.start;
    ledger->results.is_interrupted = cm_is_interrupted();
}
