#include "rt/exec/threads.h"

#include "rt/common/memory.h"
#include "rt/exec/system.h"

/* Other threads' events are all kept up to this many, and then only those that add a side. */
enum { THREAD_EVENTS_IN_FULL = 4096 };
/* A thread adds its probes to the common count this many at a time, to keep contention low. */
enum { THREAD_COUNT_STEP = 1024 };

volatile bool cm_threads_have_events;

static struct {
    bool lock;
    uint32_t call; /* counts the calls in which there were any */
    uint32_t *last_call_of_side;
    volatile size_t count;
    uint64_t probes;
    struct cm_wide_event events[CM_THREAD_EVENTS];
} threads;

static _Thread_local struct cm_wide_event latest;
static _Thread_local uint64_t own_probes;

static void lock_threads(void)
{
    while (__atomic_test_and_set(&threads.lock, __ATOMIC_ACQUIRE))
        cm_system(SYS_sched_yield);
}

static void unlock_threads(void)
{
    __atomic_clear(&threads.lock, __ATOMIC_RELEASE);
}

static void keep_latest(void)
{
    lock_threads();
    if (threads.count < CM_THREAD_EVENTS)
        threads.events[threads.count++] = latest;
    cm_threads_have_events = true;
    unlock_threads();
}

void cm_threads_attach(uint32_t side_count)
{
    threads.call = 1;
    threads.last_call_of_side = CM_NEW(uint32_t, side_count);
}

uint64_t cm_threads_record(struct cm_wide_event event, uint32_t side)
{
    latest = event;
    if (threads.count < THREAD_EVENTS_IN_FULL || threads.last_call_of_side[side] != threads.call) {
        threads.last_call_of_side[side] = threads.call;
        keep_latest();
    }
    if (++own_probes % THREAD_COUNT_STEP != 0)
        return 0;
    return __atomic_add_fetch(&threads.probes, THREAD_COUNT_STEP, __ATOMIC_RELAXED);
}

void cm_threads_end_own(void)
{
    if (own_probes)
        keep_latest();
}

size_t cm_threads_take(struct cm_event *events, struct cm_high_halves *high_halves)
{
    lock_threads();
    size_t count = threads.count;
    for (size_t i = 0; i < count; i++) {
        events[i] = threads.events[i].event;
        high_halves[i] = threads.events[i].high;
    }
    threads.count = 0;
    threads.probes = 0;
    threads.call++;
    cm_threads_have_events = false;
    unlock_threads();
    return count;
}
