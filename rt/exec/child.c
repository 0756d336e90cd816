/* The child that makes many calls. It wakes its parent with SIGCHLD, as its death would, so the
 * parent has one thing to wait for. */
#include "rt/exec/child.h"

#include "rt/common/memory.h"
#include "rt/exec/actions.h"
#include "rt/exec/allowance.h"
#include "rt/exec/attempt.h"
#include "rt/exec/fresh.h"
#include "rt/exec/process.h"
#include "rt/exec/report.h"
#include "rt/exec/running.h"
#include "rt/exec/sanitizer.h"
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
} children;

static _Noreturn void run_body(void (*body)(void *context), void *context)
{
    cm_report_unmap();
    cm_running.only_proposes = true;
    cm_running.low_limits = cm_attempts_causes();
    bool is_greedy = cm_has_low_limit(CM_BY_EXHAUSTION);
    children.fresh_handlers = cm_handlers_digest();
    if (cm_has_sanitizer())
        cm_sanitizer_skip_reports();
    cm_allowance_set(cm_memory_in_use(),
                     is_greedy ? CM_SMALL_MEMORY_ALLOWANCE : CM_MEMORY_ALLOWANCE);
    body(context);
    children.mailbox->is_done = true;
    cm_exit_now(0);
}

void cm_child_start(void (*body)(void *context), void *context)
{
    if (children.parent != cm_own_id()) {
        children.parent = cm_own_id();
        children.mailbox = cm_allocate_shared(sizeof *children.mailbox);
    }
    *children.mailbox = (struct mailbox){0};
    children.awaits_answer = false;
    children.child = cm_fork_for_calls();
    if (children.child == 0)
        run_body(body, context);
}

enum cm_child_news cm_child_wait(const volatile uint64_t *progress)
{
    if (children.awaits_answer) {
        children.mailbox->asks = false;
        cm_system(SYS_futex, &children.mailbox->asks, FUTEX_WAKE, 1);
    }
    struct cm_watchdog watchdog = cm_watchdog_for(children.child, progress);
    watchdog.asks = &children.mailbox->asks;
    enum cm_child_news news = cm_watchdog_wait(&watchdog);
    children.awaits_answer = news == CM_CHILD_ASKS;
    if (news == CM_CHILD_STUCK)
        cm_kill(children.child);
    return news == CM_CHILD_DIED && children.mailbox->is_done ? CM_CHILD_DONE : news;
}

void cm_child_ask(void)
{
    children.mailbox->asks = true;
    cm_system(SYS_kill, children.parent, SIGCHLD);
    while (children.mailbox->asks)
        cm_system(SYS_futex, &children.mailbox->asks, FUTEX_WAIT, true, 0L);
}

bool cm_process_needs_restart(void)
{
    return cm_running.is_damaged || cm_system(SYS_fcntl, LEAKED_DESCRIPTORS, F_GETFD) >= 0 ||
           cm_allowance_has_leaked() || cm_handlers_digest() != children.fresh_handlers;
}
