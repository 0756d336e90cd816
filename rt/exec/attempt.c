#include "rt/exec/attempt.h"

#include "rt/common/memory.h"
#include "rt/exec/allowance.h"
#include "rt/exec/fresh.h"
#include "rt/exec/persistent.h"
#include "rt/exec/process.h"
#include "rt/exec/recorder.h"
#include "rt/exec/report.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"
#include "rt/exec/watchdog.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Measuring the parent's memory costs a tenth of an attempt, and it grows slowly. */
enum { ATTEMPTS_PER_MEASURE = 64 };

static struct {
    uint64_t count, memory_in_use;
    unsigned causes;
} attempts;

unsigned cm_attempts_causes(void)
{
    return attempts.causes;
}

static struct cm_watchdog watchdog_for(const struct cm_attempt *attempt, pid_t child)
{
    struct cm_watchdog watchdog = cm_watchdog_for(child, cm_report_progress());
    if (attempt->function->site_count == 0 && !attempt->witness->expects_hang)
        watchdog.still_seconds = watchdog.busy_seconds = CM_UNPROBED_SECONDS;
    return watchdog;
}

static struct cm_ending await(const struct cm_attempt *attempt, pid_t child)
{
    struct cm_watchdog watchdog = watchdog_for(attempt, child);
    if (cm_watchdog_wait_for_call(&watchdog) == CM_CHILD_STUCK)
        return (struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_CLOCK};
    if (WIFEXITED(watchdog.status))
        return (struct cm_ending){.outcome = CM_EXIT, .code = WEXITSTATUS(watchdog.status)};
    int signal = WTERMSIG(watchdog.status);
    return (struct cm_ending){
        .outcome = signal == SIGABRT ? CM_ABORT : CM_CRASH, .cause = CM_BY_SIGNAL, .code = signal};
}

static void read_error_output(long descriptor, struct cm_text *message)
{
    char *bytes = cm_allocate(CM_ERROR_OUTPUT_SIZE, 1);
    long start = cm_system(SYS_lseek, descriptor, 0L, SEEK_END) - CM_ERROR_OUTPUT_SIZE;
    long size = cm_system(SYS_pread64, descriptor, bytes, (long)CM_ERROR_OUTPUT_SIZE,
                          start < 0 ? 0 : start);
    for (long i = 0; i < size; i++)
        cm_text_add(message, bytes[i] ? &bytes[i] : " ", 1);
    cm_release(bytes);
    cm_system(SYS_close, descriptor);
}

static bool is_witnessed(const struct cm_attempt *attempt)
{
    return attempt->witness->before || attempt->witness->see || attempt->witness->after_step ||
           attempt->witness->after;
}

static _Noreturn void be_child(const struct cm_attempt *attempt, long errors)
{
    if (errors >= 0) {
        cm_system(SYS_dup2, errors, STDERR_FILENO);
        cm_system(SYS_close, errors);
    }
    if (!is_witnessed(attempt))
        cm_unmap_shared_except(NULL, 0);
    cm_allowance_set(attempts.memory_in_use, CM_MEMORY_ALLOWANCE);
    cm_recorder_run();
    cm_exit_now(0);
}

static bool needs_error_output(const struct cm_attempt *attempt)
{
    return attempt->error_output && !attempt->can_spare_error_output;
}

/* Returns how the child ended. */
static struct cm_ending call_in_child(const struct cm_attempt *attempt)
{
    if (attempts.count++ % ATTEMPTS_PER_MEASURE == 0)
        attempts.memory_in_use = cm_memory_in_use();
    long errors = needs_error_output(attempt) ? cm_system(SYS_memfd_create, "stderr", 0) : -1;
    pid_t child = cm_fork_for_calls();
    if (child == 0)
        be_child(attempt, errors);
    struct cm_ending death = await(attempt, child);
    if (errors >= 0)
        read_error_output(errors, attempt->error_output);
    return death;
}

static struct cm_evidence run_once(const struct cm_attempt *attempt)
{
    struct cm_evidence evidence;
    struct cm_ending death = {.outcome = CM_CRASH, .cause = CM_BY_SIGNAL, .code = SIGSEGV};
    if (!cm_recorder_prepare(attempt))
        return (struct cm_evidence){
            .ending.outcome = CM_OVERRUN, .overrun.block = CM_NONE, .place = CM_NONE};
    if (attempt->witness->is_in_place)
        cm_recorder_run();
    else
        death = call_in_child(attempt);
    if (!cm_report_read(attempt->program, &evidence))
        evidence.ending = death;
    evidence.has_error_output = needs_error_output(attempt);
    return evidence;
}

struct cm_evidence cm_attempt_run(const struct cm_attempt *attempt)
{
    struct cm_evidence evidence;
    cm_report_clear(attempt->program);
    cm_recorder_reserve(attempt);
    if (is_witnessed(attempt) || attempt->witness->is_in_place ||
        !cm_persistent_attempt(attempt, watchdog_for(attempt, 0), &evidence))
        evidence = run_once(attempt);
    attempts.causes |= 1U << evidence.ending.cause;
    return evidence;
}
