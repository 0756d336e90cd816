#include "rt/supervisor/supervisor.h"

#include "rt/common/clock.h"
#include "rt/common/memory.h"
#include "rt/exec/system.h"
#include "rt/exec/worker.h"
#include "rt/supervisor/changes.h"
#include "rt/supervisor/remap.h"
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

/* Each has a page of its own, so that a worker need not have the others' mapped. */
struct progress_slot {
    _Alignas(CM_PAGE) struct cm_progress progress;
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

struct cm_supervisor {
    const struct cm_plan *plan;
    const struct cm_service *service;
    struct cm_ledger *ledger;
    struct worker *workers;
    struct pollfd *polls;
    size_t worker_count, wanted_workers, next_task;
    double start, deadline; /* the deadline is 0 until the run is told to stop */
};

static bool must_stop(const struct cm_supervisor *supervisor)
{
    return cm_is_interrupted() || supervisor->ledger->failure.size > 0;
}

static bool has_work(const struct cm_supervisor *supervisor)
{
    return supervisor->next_task < supervisor->plan->task_count && !must_stop(supervisor);
}

/* Leaves the cause in errno if it fails. */
static bool start_worker(const struct cm_supervisor *supervisor, struct worker *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    pid_t process = cm_fork();
    if (process == 0) {
        cm_signals_give_back();
        cm_unmap_shared_except(worker->progress, sizeof(struct progress_slot));
        cm_choose_cpu((size_t)(worker - supervisor->workers), supervisor->wanted_workers);
        cm_serve(supervisor->service, ends[1], worker->progress);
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
static void start_workers(struct cm_supervisor *supervisor, size_t wanted)
{
    struct progress_slot *slots = cm_allocate_shared(CM_MAX_WORKERS * sizeof *slots);
    supervisor->wanted_workers = wanted;
    supervisor->workers = CM_NEW(struct worker, wanted);
    supervisor->polls = CM_NEW(struct pollfd, wanted);
    for (; supervisor->worker_count < wanted; supervisor->worker_count++) {
        struct worker *worker = &supervisor->workers[supervisor->worker_count];
        worker->progress = &slots[supervisor->worker_count].progress;
        if (!start_worker(supervisor, worker))
            cm_fail("cannot start worker %zu of %zu: %s; try a smaller -j",
                    supervisor->worker_count + 1, wanted, strerror(errno));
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

static void abandon_task(struct cm_supervisor *supervisor, struct worker *worker)
{
    struct cm_search_totals cost = {.calls = worker->progress->calls,
                                    .seconds = cm_now() - worker->task_start};
    cm_ledger_end(supervisor->ledger, &worker->account, cost, false);
}

static void kill_workers(struct cm_supervisor *supervisor)
{
    for (size_t i = 0; i < supervisor->worker_count; i++) {
        struct worker *worker = &supervisor->workers[i];
        if (!worker->process)
            continue;
        kill(worker->process, SIGKILL);
        reap(worker);
        if (worker->account.task)
            abandon_task(supervisor, worker);
    }
}

static _Noreturn void give_up(struct cm_supervisor *supervisor, const char *what, const char *why)
{
    char *message = cm_format("%s%s", what, why);
    kill_workers(supervisor);
    cm_meter_clear(&supervisor->ledger->meter);
    cm_fail("%s", message);
}

/* Its task is not tried again: what killed one worker would most likely kill the next. */
static void replace_worker(struct cm_supervisor *supervisor, struct worker *worker)
{
    char *end = describe_end(reap(worker));
    if (!worker->is_ready && !must_stop(supervisor))
        give_up(supervisor, "a worker could not begin, perhaps because of cm_setup: it ", end);
    if (worker->account.task) {
        uint32_t entry = worker->account.task->goals[0];
        if (!cm_is_interrupted())
            supervisor->ledger->results.rows[entry].error = cm_format("its process %s", end);
        abandon_task(supervisor, worker);
    }
    cm_release(end);
    if (has_work(supervisor) && !start_worker(supervisor, worker))
        give_up(supervisor, "cannot start a worker: ", strerror(errno));
}

/* A worker that has gone, or is told here that no task is left, soon shows as the end of its
 * channel. */
static void give_task(struct cm_supervisor *supervisor, struct worker *worker)
{
    if (!has_work(supervisor)) {
        shutdown(worker->channel, SHUT_WR);
        return;
    }
    struct cm_text queue = {0};
    *worker->progress = (struct cm_progress){0};
    worker->task_start = cm_now();
    cm_ledger_begin(supervisor->ledger, &worker->account,
                    &supervisor->plan->tasks[supervisor->next_task++], &queue);
    cm_message_flush(worker->channel, &queue);
}

static bool end_task(struct cm_supervisor *supervisor, struct worker *worker, const char *content,
                     size_t size)
{
    struct cm_search_totals cost;
    if (size != sizeof cost)
        return false;
    memcpy(&cost, content, sizeof cost);
    cm_ledger_end(supervisor->ledger, &worker->account, cost, supervisor->deadline == 0);
    give_task(supervisor, worker);
    return true;
}

/* Returns false if the message makes no sense. */
static bool handle(struct cm_supervisor *supervisor, struct worker *worker,
                   const struct cm_message *message, const char *content)
{
    if (message->kind == CM_MESSAGE_REFUSAL)
        give_up(supervisor, "", cm_format("%.*s", (int)message->size, content));
    if (message->kind == CM_MESSAGE_READY && !worker->is_ready) {
        worker->is_ready = true;
        give_task(supervisor, worker);
        return true;
    }
    if (!worker->account.task)
        return false;
    if (message->kind == CM_MESSAGE_FOUND)
        return cm_ledger_found(supervisor->ledger, &worker->account, content, message->size);
    if (message->kind == CM_MESSAGE_HAZARD)
        return cm_ledger_hazard(supervisor->ledger, &worker->account, content, message->size);
    if (message->kind == CM_MESSAGE_MISSED)
        return cm_ledger_missed(supervisor->ledger, &worker->account, content, message->size);
    return message->kind == CM_MESSAGE_DONE && end_task(supervisor, worker, content, message->size);
}

static void listen_to(struct cm_supervisor *supervisor, struct worker *worker)
{
    struct cm_text *received = &worker->received;
    if (!cm_message_receive(worker->channel, received)) {
        replace_worker(supervisor, worker);
        return;
    }
    struct cm_message message;
    size_t used = 0;
    for (const char *content; (content = cm_message_take(received, &used, &message));)
        if (!handle(supervisor, worker, &message, content)) {
            kill(worker->process, SIGKILL);
            replace_worker(supervisor, worker);
            return;
        }
    if (used > 0) {
        memmove(received->bytes, received->bytes + used, received->size - used);
        cm_text_truncate(received, received->size - used);
    }
}

/* Returns false once no worker is left. */
static bool listen_to_all(struct cm_supervisor *supervisor)
{
    bool any = false;
    for (size_t i = 0; i < supervisor->worker_count; i++) {
        const struct worker *worker = &supervisor->workers[i];
        supervisor->polls[i] = (struct pollfd){worker->process ? worker->channel : -1, POLLIN, 0};
        any |= worker->process != 0;
    }
    if (any && poll(supervisor->polls, supervisor->worker_count, TICK_MILLISECONDS) > 0)
        for (size_t i = 0; i < supervisor->worker_count; i++)
            if (supervisor->polls[i].revents)
                listen_to(supervisor, &supervisor->workers[i]);
    return any;
}

static void show_progress(struct cm_supervisor *supervisor)
{
    uint64_t calls = 0;
    supervisor->ledger->results.seconds = cm_now() - supervisor->start;
    if (supervisor->ledger->results.seconds < supervisor->ledger->meter.due)
        return;
    for (size_t i = 0; i < supervisor->worker_count; i++)
        if (supervisor->workers[i].account.task)
            calls += supervisor->workers[i].progress->calls;
    cm_meter_update(&supervisor->ledger->meter, &supervisor->ledger->results, calls);
}

static void stop_if_asked(struct cm_supervisor *supervisor)
{
    if (!must_stop(supervisor))
        return;
    if (supervisor->deadline == 0)
        supervisor->deadline = cm_now() + SECONDS_TO_STOP;
    for (size_t i = 0; i < supervisor->worker_count; i++)
        supervisor->workers[i].progress->stop = true;
    if (cm_now() > supervisor->deadline)
        kill_workers(supervisor);
}

struct cm_supervisor *cm_supervisor_start(const struct cm_service *service, size_t worker_count,
                                          struct cm_ledger *ledger)
{
    struct cm_supervisor *supervisor = CM_NEW(struct cm_supervisor, 1);
    struct cm_text error = {0};
    *supervisor = (struct cm_supervisor){.service = service, .ledger = ledger, .start = cm_now()};
    cm_signals_take();
    cm_remap_tables(service->program);
    start_workers(supervisor, worker_count);
    if (!cm_store_create(ledger->corpus, &error))
        give_up(supervisor, "", error.bytes);
    return supervisor;
}

void cm_supervisor_run(struct cm_supervisor *supervisor, const struct cm_plan *plan)
{
    struct cm_ledger *ledger = supervisor->ledger;
    supervisor->plan = plan;
    while (listen_to_all(supervisor)) {
        stop_if_asked(supervisor);
        show_progress(supervisor);
    }
    cm_meter_clear(&ledger->meter);
    cm_changes_record(plan, supervisor->service->options, ledger->corpus, &ledger->results);
    cm_ledger_close(ledger);
    ledger->results.seconds = cm_now() - supervisor->start;
    ledger->results.is_interrupted = cm_is_interrupted();
}
