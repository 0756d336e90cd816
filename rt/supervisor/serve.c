/* Each entry is searched in a new fork of the worker, which reads its own task. So the worker's
 * memory never changes, and a search sees the same process whatever ran before it, in whichever
 * worker. A fork that dies may leave half a message in the channel; the worker then ends too, and
 * the supervisor starts another. */
#include "rt/supervisor/serve.h"

#include "rt/common/memory.h"
#include "rt/exec/worker.h"
#include "rt/supervisor/channel.h"
#include "rt/supervisor/cpus.h"

#include <errno.h>
#include <sys/wait.h>
#include <unistd.h>

struct outbox {
    int channel;
    struct cm_text queue;
};

static void flush(struct outbox *outbox)
{
    if (!cm_message_flush(outbox->channel, &outbox->queue))
        _exit(CM_EXIT_BAD_INPUT);
}

static void send_found(void *context, const struct cm_discovery *discovery)
{
    struct outbox *outbox = context;
    const struct cm_trial *trial = discovery->trial;
    struct cm_found found = {*trial, discovery->place, discovery->class, discovery->start,
                             discovery->criterion};
    struct cm_text head = {0};
    cm_text_add(&head, &found, sizeof found);
    cm_text_add(&head, trial->sides, trial->side_count * sizeof *trial->sides);
    cm_message_add(&outbox->queue, CM_MESSAGE_FOUND, head.bytes, head.size, discovery->input);
    cm_text_release(&head);
    flush(outbox);
}

static void queue_missed(void *context, const struct cm_closest *closest)
{
    struct outbox *outbox = context;
    cm_message_add(&outbox->queue, CM_MESSAGE_MISSED, closest, sizeof *closest, closest->input);
}

static void send_hazard(void *context, const struct cm_hazard_discovery *discovery)
{
    struct outbox *outbox = context;
    cm_message_add(&outbox->queue, CM_MESSAGE_HAZARD, discovery, sizeof *discovery,
                   discovery->input);
    flush(outbox);
}

/* Receives up to the message that names the entry. The supervisor closes the channel to say that
 * no more will come. */
static void receive_task(int channel, struct cm_text *task)
{
    struct cm_message message;
    for (size_t offset = 0;;) {
        const char *content = cm_message_take(task, &offset, &message);
        if (content && message.kind == CM_MESSAGE_SEARCH)
            return;
        if (!content && !cm_message_receive(channel, task))
            _exit(CM_EXIT_BAD_INPUT);
    }
}

static struct cm_assignment unpack_task(const struct cm_program *program,
                                        const struct cm_text *task)
{
    struct cm_start *starts = NULL;
    size_t start_count = 0, offset = 0;
    uint32_t entry;
    struct cm_message message;
    const char *content = cm_message_take(task, &offset, &message);
    for (; message.kind == CM_MESSAGE_START; content = cm_message_take(task, &offset, &message)) {
        struct cm_start start;
        memcpy(&start, content, sizeof start);
        if (!cm_input_unpack(content + sizeof start, message.size - sizeof start, &start.input))
            _exit(CM_EXIT_BAD_INPUT);
        CM_APPEND(starts, start_count, start);
    }
    memcpy(&entry, content, sizeof entry);
    return (struct cm_assignment){&program->functions[entry], starts, start_count};
}

static _Noreturn void search_one(const struct cm_service *service, int channel,
                                 struct cm_progress *progress)
{
    struct cm_text task = {0};
    receive_task(channel, &task);
    /* A search's processes take turns, and waking one on another CPU costs more than a trial. */
    cm_stay_on_this_cpu();
    cm_memory_start_afresh();
    struct cm_assignment assignment = unpack_task(service->program, &task);
    struct outbox outbox = {.channel = channel};
    struct cm_listener listener = {send_found, queue_missed, send_hazard, &outbox};
    cm_persistent_begin();
    struct cm_search_totals totals =
        cm_search(service->program, &assignment, service->options, progress, &listener);
    cm_persistent_end();
    cm_message_add(&outbox.queue, CM_MESSAGE_DONE, &totals, sizeof totals, NULL);
    flush(&outbox);
    _exit(CM_EXIT_DONE);
}

static _Noreturn void refuse(struct outbox *outbox, const char *reason)
{
    cm_message_add(&outbox->queue, CM_MESSAGE_REFUSAL, reason, strlen(reason) + 1, NULL);
    flush(outbox);
    _exit(CM_EXIT_BAD_INPUT);
}

static void outlive(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, __WALL) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(status))
        _exit(CM_SIGNAL_STATUS + WTERMSIG(status));
    if (WEXITSTATUS(status) != CM_EXIT_DONE)
        _exit(WEXITSTATUS(status));
}

void cm_serve(const struct cm_service *service, int channel, struct cm_progress *progress)
{
    struct outbox outbox = {.channel = channel};
    const char *obstacle =
        cm_worker_begin(service->program, service->options->is_sandboxed, channel);
    if (obstacle)
        refuse(&outbox, obstacle);
    cm_message_add(&outbox.queue, CM_MESSAGE_READY, NULL, 0, NULL);
    flush(&outbox);
    for (;;) {
        pid_t child = cm_fork();
        if (child < 0)
            refuse(&outbox, cm_format("cannot start a process: %s", strerror(errno)));
        if (child == 0)
            search_one(service, channel, progress);
        outlive(child);
    }
}
