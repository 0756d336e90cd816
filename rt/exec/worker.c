#include "rt/exec/worker.h"

#include "rt/common/memory.h"
#include "rt/exec/actions.h"
#include "rt/exec/allowance.h"
#include "rt/exec/call.h"
#include "rt/exec/detail.h"
#include "rt/exec/fresh.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/sandbox.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"
#include "rt/exec/trace.h"
#include "rt/exec/tuning.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static void close_from(unsigned first, unsigned last)
{
    enum { CLOSE_RANGE = 436 };
    if (first > last || cm_system(CLOSE_RANGE, first, last, 0) == 0)
        return;
    unsigned limit = (unsigned)getdtablesize();
    for (unsigned descriptor = first; descriptor <= last && descriptor < limit; descriptor++)
        cm_system(SYS_close, descriptor);
}

static bool replace_by_null(int first, int last)
{
    int null = open("/dev/null", O_RDWR);
    for (int descriptor = first; null >= 0 && descriptor <= last; descriptor++)
        dup2(null, descriptor);
    if (null > last)
        close(null);
    return null >= 0;
}

static void forbid_core_dumps(void)
{
    /* Unlike 0, a limit of 1 also stops a dump that would go to a program. */
    if (setrlimit(RLIMIT_CORE, &(struct rlimit){1, 1}) != 0)
        prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L);
}

static double ignore_events(const struct cm_event *events, size_t count, bool is_last)
{
    (void)events, (void)count, (void)is_last;
    return 0;
}

static double exit_on_return(const struct cm_event *events, size_t count, bool is_last)
{
    if (is_last)
        cm_exit_now(0);
    return ignore_events(events, count, is_last);
}

/* Without the sandbox the code can fork. Its child must not come back as a second runtime. */
static void after_fork(void)
{
    static const struct cm_observer stray = {.consume = exit_on_return};
    if (!cm_is_forking())
        cm_trace_observe(&stray);
}

static double represent_setup(void (*setup)(void), const void *arguments, void *result)
{
    (void)arguments, (void)result;
    if (setup)
        setup();
    return cm_distance();
}

static const char *run_setup(void (*setup)(void))
{
    static const struct cm_observer observer = {.consume = ignore_events};
    const struct cm_signature signature = {.represent = represent_setup};
    const struct cm_function function = {.signature = &signature, .address = setup};
    struct sigevent interruption = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGSYS};
    struct itimerspec limit = {.it_value = {.tv_sec = CM_SETUP_SECONDS}};
    int timer = -1;
    cm_system(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &interruption, &timer);
    cm_system(SYS_timer_settime, timer, 0, &limit, 0L);
    cm_trace_observe(&observer);
    enum cm_outcome outcome = cm_call(&(struct cm_call){.function = &function});
    cm_system(SYS_timer_delete, timer);
    if (outcome == CM_RETURNED)
        return NULL;
    struct cm_text why = {0};
    cm_text_put(&why, "cm_setup did not return: ");
    cm_ending_describe(&cm_running.ending, "", &why);
    if (outcome == CM_BLOCKED)
        cm_text_put(&why, "; --no-sandbox allows that");
    return why.bytes;
}

static const char *reach_fresh_state(const struct cm_program *program, bool sandboxed,
                                     bool is_for_debugger)
{
    cm_note_own_id();
    forbid_core_dumps();
    if (!cm_call_prepare())
        return "cannot map a stack for the code under test";
    cm_catch_signals();
    cm_catch_exit();
    cm_sanitizer_catch_reports();
    if (!sandboxed)
        pthread_atfork(NULL, NULL, after_fork);
    else if (!cm_sandbox_enter(is_for_debugger))
        return cm_format("cannot enter the sandbox: %s; use --no-sandbox", strerror(errno));
    cm_running.is_sandboxed = sandboxed;
    const char *failure = run_setup(program->harness->setup);
    if (failure)
        return failure;
    cm_call_set_fresh_state();
    cm_catch_exit();
    cm_trace_attach(program);
    return NULL;
}

const char *cm_worker_begin(const struct cm_program *program, bool sandboxed, int channel)
{
    setpgid(0, 0);
    if (!replace_by_null(STDIN_FILENO, STDERR_FILENO))
        return cm_format("cannot open /dev/null: %s", strerror(errno));
    if (channel > STDERR_FILENO)
        close_from(STDERR_FILENO + 1, (unsigned)channel - 1);
    close_from((unsigned)(channel > STDERR_FILENO ? channel : STDERR_FILENO) + 1, ~0U);
    const char *failure = reach_fresh_state(program, sandboxed, false);
    cm_note_descriptors(channel);
    cm_hold_child_signal();
    return failure;
}

const char *cm_begin_in_place(const struct cm_program *program, bool sandboxed)
{
    replace_by_null(STDIN_FILENO, STDIN_FILENO);
    close_from(STDERR_FILENO + 1, ~0U);
    const char *failure = reach_fresh_state(program, sandboxed, true);
    cm_allowance_set(cm_memory_in_use(), CM_MEMORY_ALLOWANCE);
    return failure;
}
