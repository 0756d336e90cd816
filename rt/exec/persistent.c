#include "rt/exec/persistent.h"

#include "rt/common/memory.h"
#include "rt/exec/fresh.h"
#include "rt/exec/mailbox.h"
#include "rt/exec/process.h"
#include "rt/exec/recorder.h"
#include "rt/exec/report.h"
#include "rt/exec/running.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/server.h"
#include "rt/exec/system.h"

#include <linux/futex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* An attempt that is declined costs about two more forks. So the process is given up once that has
 * happened to more than this many, and to more than one in so many. */
enum { FREE_DECLINES = 2, ATTEMPTS_PER_DECLINE = 4 };
/* As much as any type asks for, so that arguments need not move. */
enum { BLOCK_ALIGNMENT = 64 };
#define CONTENTS_SIZE                                                                              \
    (CM_MAX_INPUT_SIZE + CM_MAX_BLOCKS * (sizeof(struct cm_block) + BLOCK_ALIGNMENT))

static struct {
    pid_t owner, child;
    size_t room; /* that the child has for results */
    uint64_t attempts, declines;
} persistent;

void cm_persistent_begin(void)
{
    if (cm_running.is_sandboxed && !cm_has_sanitizer() && !getenv("CM_FORK_TRIALS"))
        persistent.owner = cm_own_id();
}

static void stop_child(void)
{
    if (persistent.child)
        cm_kill(persistent.child);
    persistent.child = 0;
}

void cm_persistent_end(void)
{
    stop_child();
    persistent.owner = 0;
}

static bool post(const struct cm_attempt *attempt)
{
    static const struct cm_witness nobody;
    const struct cm_input *input = attempt->input;
    struct cm_block *blocks = (struct cm_block *)cm_mailbox->contents;
    size_t used = input->block_count * sizeof *blocks;
    for (uint32_t i = 0; i < input->block_count; i++) {
        size_t size = cm_block_room(&input->blocks[i]);
        used += -used % BLOCK_ALIGNMENT;
        if (used + size > CONTENTS_SIZE)
            return false;
        blocks[i] = input->blocks[i];
        blocks[i].bytes = cm_mailbox->contents + used;
        if (size)
            memcpy(blocks[i].bytes, input->blocks[i].bytes, size);
        used += size;
    }
    cm_mailbox->input = (struct cm_input){blocks, input->block_count};
    cm_mailbox->attempt = *attempt;
    cm_mailbox->attempt.input = &cm_mailbox->input;
    cm_mailbox->attempt.witness = &nobody;
    cm_mailbox->system_calls = 0;
    cm_mailbox->error_size = 0;
    return true;
}

/* No other child gets the mailbox. */
static bool start_child(const struct cm_attempt *attempt)
{
    size_t size = sizeof *cm_mailbox + CONTENTS_SIZE;
    cm_system(SYS_munmap, cm_mailbox, size);
    cm_share_at(CM_MAILBOX_AREA, size);
    bool is_posted = post(attempt);
    if (is_posted) {
        persistent.room = cm_recorder_room();
        persistent.child = cm_fork_for_calls();
        if (persistent.child == 0)
            cm_serve_attempts();
    }
    cm_system(SYS_madvise, cm_mailbox, size, MADV_DONTFORK);
    return is_posted;
}

static bool submit(const struct cm_attempt *attempt)
{
    if (cm_recorder_room() != persistent.room)
        stop_child();
    if (!persistent.child)
        return start_child(attempt);
    if (!post(attempt))
        return false;
    __atomic_store_n(&cm_mailbox->is_done, false, __ATOMIC_RELEASE);
    cm_system(SYS_futex, &cm_mailbox->is_done, FUTEX_WAKE, 1);
    return true;
}

static void take_error_output(struct cm_text *text)
{
    uint64_t end = cm_mailbox->error_size;
    for (uint64_t i = end > CM_ERROR_OUTPUT_SIZE ? end - CM_ERROR_OUTPUT_SIZE : 0; i < end; i++) {
        char byte = cm_mailbox->error_output[i % CM_ERROR_OUTPUT_SIZE];
        cm_text_add(text, byte ? &byte : " ", 1);
    }
}

static bool is_worthwhile(void)
{
    return persistent.declines <= FREE_DECLINES ||
           persistent.declines * ATTEMPTS_PER_DECLINE <= persistent.attempts;
}

bool cm_persistent_attempt(const struct cm_attempt *attempt, struct cm_watchdog watchdog,
                           struct cm_evidence *evidence)
{
    if (persistent.owner != cm_own_id() || !is_worthwhile() || !submit(attempt))
        return false;
    persistent.attempts++;
    watchdog.child = persistent.child;
    watchdog.asks = &cm_mailbox->is_done;
    enum cm_child_news news = cm_watchdog_wait_for_call(&watchdog);
    if (news != CM_CHILD_ASKS)
        persistent.child = 0;
    if (!cm_report_read(attempt->program, evidence)) {
        stop_child();
        persistent.declines++;
        cm_report_clear(attempt->program);
        return false;
    }
    if (attempt->error_output)
        take_error_output(attempt->error_output);
    evidence->has_error_output = true;
    return true;
}
