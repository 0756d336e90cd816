/* Waits run on virtual time. With one thread and no timer, nothing can happen while a call waits:
 * so a wait is tried once without blocking, its timeout is added to the call's account, and it ends
 * at once. A full account is a hang. Where something could happen, the wait is real and the
 * parent's clock looks after it. */
#include "rt/exec/sleep.h"

#include "rt/common/memory.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/time.h>
#include <time.h>

#define SECOND INT64_C(1000000000)
#define LIMIT ((int64_t)(CM_SLEEP_SECONDS * SECOND))
#define FOR_EVER (INT64_MAX / 2)
#define INVALID INT64_C(-1)

enum timeout_form { NO_TIMEOUT, MILLISECONDS, TIMEVAL, TIMESPEC };

static const struct wait {
    short number, timeout_argument;
    enum timeout_form form;
    int on_timeout; /* its result */
    bool is_sleep;  /* it waits for no event */
} waits[] = {
    {SYS_nanosleep, 0, TIMESPEC, 0, true},
    {SYS_clock_nanosleep, 2, TIMESPEC, 0, true},
    {SYS_pause, 0, NO_TIMEOUT, 0, true},
    {SYS_rt_sigsuspend, 0, NO_TIMEOUT, 0, false},
    {SYS_rt_sigtimedwait, 2, TIMESPEC, -EAGAIN, false},
    {SYS_select, 4, TIMEVAL, 0, false},
    {SYS_pselect6, 4, TIMESPEC, 0, false},
    {SYS_poll, 2, MILLISECONDS, 0, false},
    {SYS_ppoll, 2, TIMESPEC, 0, false},
    {SYS_epoll_wait, 3, MILLISECONDS, 0, false},
    {SYS_epoll_pwait, 3, MILLISECONDS, 0, false},
    {SYS_futex, 3, TIMESPEC, -ETIMEDOUT, false},
};

static int64_t nanoseconds(int64_t seconds, int64_t fraction, int64_t fractions_a_second)
{
    if (seconds < 0 || fraction < 0 || fraction >= fractions_a_second)
        return INVALID;
    if (seconds >= FOR_EVER / SECOND)
        return FOR_EVER;
    return seconds * SECOND + fraction * (SECOND / fractions_a_second);
}

static int64_t timeout_of(const struct wait *wait, const struct cm_system_call *request)
{
    long given = request->arguments[wait->timeout_argument];
    if (wait->form == MILLISECONDS)
        return (int)given < 0 ? FOR_EVER : (int)given * (SECOND / 1000);
    if (wait->form == NO_TIMEOUT || !given)
        return FOR_EVER;
    const struct timespec *time = (const struct timespec *)given; /* a timeval is laid out alike */
    return nanoseconds(time->tv_sec, time->tv_nsec, wait->form == TIMEVAL ? 1000000 : SECOND);
}

/* Whether the timeout is a point in time, and then on which clock. */
static bool is_deadline(const struct cm_system_call *request, clockid_t *clock)
{
    long flags = request->arguments[1];
    if (request->number == SYS_clock_nanosleep) {
        *clock = (clockid_t)request->arguments[0];
        return flags & TIMER_ABSTIME;
    }
    *clock = flags & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    return request->number == SYS_futex && (flags & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET;
}

static void charge(const struct cm_system_call *request, int64_t timeout)
{
    int64_t asleep = cm_running.asleep.nanoseconds, after = asleep + timeout;
    clockid_t clock;
    if (is_deadline(request, &clock)) {
        struct timespec now = {0};
        cm_system(SYS_clock_gettime, clock, &now);
        after = timeout - nanoseconds(now.tv_sec, now.tv_nsec, SECOND);
    }
    if (after >= LIMIT ||
        (++cm_running.asleep.count > CM_FEW_SLEEPS && cm_has_low_limit(CM_BY_SLEEP)))
        cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_SLEEP});
    if (after > asleep)
        cm_running.asleep.nanoseconds = (uint32_t)after;
}

static bool can_be_woken(void)
{
    struct itimerval timer = {0};
    uint64_t pending = 0;
    cm_system(SYS_getitimer, ITIMER_REAL, &timer);
    cm_system(SYS_rt_sigpending, &pending, sizeof pending);
    bool rings_soon = timer.it_value.tv_sec == 0 && timer.it_value.tv_usec != 0;
    return rings_soon || pending || !cm_is_single_threaded();
}

static long try_at_once(const struct wait *wait, struct cm_system_call request)
{
    struct timespec no_time = {0};
    if (wait->is_sleep || wait->form == NO_TIMEOUT)
        return wait->on_timeout;
    request.arguments[wait->timeout_argument] = wait->form == MILLISECONDS ? 0 : (long)&no_time;
    /* The kernel would let even this wait run into its timer slack. */
    if (request.number == SYS_futex)
        return *(int *)request.arguments[0] == (int)request.arguments[2] ? -ETIMEDOUT : -EAGAIN;
    return cm_carry_out(&request);
}

static long wait_virtually(const struct wait *wait, const struct cm_system_call *request)
{
    int64_t timeout = timeout_of(wait, request);
    if (timeout == INVALID || can_be_woken()) {
        if (wait->is_sleep && timeout >= LIMIT && !cm_is_single_threaded())
            charge(request, timeout);
        return cm_carry_out(request);
    }
    long result = try_at_once(wait, *request);
    if (result == wait->on_timeout)
        charge(request, timeout);
    return result;
}

bool cm_answer_wait(const struct cm_system_call *request, long *result)
{
    long command = request->arguments[1] & FUTEX_CMD_MASK;
    bool can_wait =
        request->number != SYS_futex || command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
    for (const struct wait *wait = waits; wait < waits + CM_COUNT(waits); wait++) {
        if (wait->number == request->number) {
            bool is_virtual = can_wait && cm_cursor.is_caller && cm_is_in_code();
            *result = is_virtual ? wait_virtually(wait, request) : cm_carry_out(request);
            return true;
        }
    }
    return false;
}
