/* The child that makes many calls. It wakes its parent with SIGCHLD, as its death would, so the
 * parent has one thing to wait for. */
#include "rt/exec/worker.h"

#include "rt/base/memory.h"
#include "rt/exec/allowance.h"
#include "rt/exec/attempt.h"
#include "rt/exec/fresh.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <signal.h>

/* This many leaked descriptors are worth a new process. */
enum { LEAKED_DESCRIPTORS = 64 };

static struct {
    struct mailbox {
        volatile uint32_t asks;
        volatile bool is_done;
    } * mailbox;
    pid_t parent, child;
    bool awaits_answer;
    uint64_t fresh_handlers;
} family;

static _Noreturn void live(void (*body)(void *context), void *context)
{
    cm_running.hurried = cm_attempts_causes();
    bool is_greedy = cm_is_hurried(CM_BY_EXHAUSTION);
    family.fresh_handlers = cm_handlers_digest();
    if (cm_has_sanitizer())
        cm_sanitizer_skip_reports();
    cm_allowance_set(cm_memory_in_use(),
                     is_greedy ? CM_SMALL_MEMORY_ALLOWANCE : CM_MEMORY_ALLOWANCE);
    body(context);
    family.mailbox->is_done = true;
    cm_vanish(0);
}

void cm_child_start(void (*body)(void *context), void *context)
{
    if (family.parent != cm_own_id()) {
        family.parent = cm_own_id();
        family.mailbox = cm_allocate_shared(sizeof *family.mailbox);
    }
    *family.mailbox = (struct mailbox){0};
    family.awaits_answer = false;
    family.child = cm_fork_for_calls();
    if (family.child == 0)
        live(body, context);
}

enum cm_child_news cm_child_wait(const volatile uint64_t *progress)
{
    if (family.awaits_answer) {
        family.mailbox->asks = false;
        cm_system(SYS_futex, &family.mailbox->asks, FUTEX_WAKE, 1);
    }
    struct cm_vigil vigil = cm_vigil_over(family.child, progress);
    vigil.asks = &family.mailbox->asks;
    enum cm_child_news news = cm_keep_vigil(&vigil);
    family.awaits_answer = news == CM_CHILD_ASKS;
    if (news == CM_CHILD_STUCK)
        cm_kill(family.child);
    return news == CM_CHILD_DIED && family.mailbox->is_done ? CM_CHILD_DONE : news;
}

void cm_child_end(void)
{
    cm_kill(family.child);
}

void cm_child_ask(void)
{
    family.mailbox->asks = true;
    cm_system(SYS_kill, family.parent, SIGCHLD);
    while (family.mailbox->asks)
        cm_system(SYS_futex, &family.mailbox->asks, FUTEX_WAIT, true, 0L);
}

bool cm_process_is_worn(void)
{
    return cm_running.is_damaged || cm_system(SYS_fcntl, LEAKED_DESCRIPTORS, F_GETFD) >= 0 ||
           cm_allowance_is_dented() || cm_handlers_digest() != family.fresh_handlers;
}
