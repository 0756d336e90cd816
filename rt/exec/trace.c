/* A probe's fast path appends an event through a thread-local cursor. All that is rare shares one
 * test with it, because the cursor is closed whenever more has to be done: the trace is full, the
 * observer steers, no call is running (the program may define functions that the runtime calls), or
 * the thread is not the calling one.
 *
 * Probes use integers only, so they raise no floating-point flag. */
#include "rt/exec/trace.h"

#include "rt/base/memory.h"
#include "rt/exec/allowance.h"
#include "rt/exec/running.h"
#include "rt/exec/system.h"
#include "rt/exec/trial.h"
#include "rt/exec/tuning.h"

#include <errno.h>

/* Other threads' events are all kept up to this many, and then only those that add a side. */
enum { THREAD_EVENTS_IN_FULL = 4096 };
/* A thread adds its probes to the common count this many at a time, to keep contention low. */
enum { THREAD_COUNT_STEP = 1024 };

struct high_halves {
    uint64_t left, right;
};

struct wide_event {
    struct cm_event event;
    struct high_halves high;
};

_Thread_local struct cm_cursor cm_cursor;
struct cm_event cm_events[CM_TRACE_CAPACITY + CM_THREAD_EVENTS];
static struct high_halves high_halves[CM_COUNT(cm_events)];
static const struct cm_program *traced;

/* ---- Other threads ---- */

static struct {
    bool lock;
    uint32_t call; /* counts the calls in which there were any */
    uint32_t *last_call_of_side;
    volatile size_t count;
    uint64_t probes;
    struct wide_event events[CM_THREAD_EVENTS];
} threads;

static _Thread_local struct wide_event latest;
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
    cm_running.threads_have_events = true;
    unlock_threads();
}

static void record_on_other_thread(void)
{
    uint32_t side = cm_side_taken(traced, latest.event.tag, latest.event.left);
    if (threads.count < THREAD_EVENTS_IN_FULL || threads.last_call_of_side[side] != threads.call) {
        threads.last_call_of_side[side] = threads.call;
        keep_latest();
    }
    if (++own_probes % THREAD_COUNT_STEP != 0)
        return;
    uint64_t limit = cm_is_hurried(CM_BY_THREAD_PROBES) ? CM_FEW_THREAD_PROBES : CM_HANG_PROBES;
    if (__atomic_add_fetch(&threads.probes, THREAD_COUNT_STEP, __ATOMIC_RELAXED) >= limit)
        cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_THREAD_PROBES});
}

void cm_trace_end_thread(void)
{
    if (own_probes)
        keep_latest();
}

size_t cm_trace_add_thread_events(size_t count)
{
    lock_threads();
    for (size_t i = 0; i < threads.count; i++, count++) {
        cm_events[count] = threads.events[i].event;
        high_halves[count] = threads.events[i].high;
    }
    cm_running.thread_event_count = threads.count;
    threads.count = 0;
    threads.probes = 0;
    threads.call++;
    cm_running.threads_have_events = false;
    unlock_threads();
    return count;
}

/* ---- The calling thread ---- */

struct aside {
    struct cm_float_environment floats;
    struct cm_event *end;
    int error;
};

static inline struct aside enter_observer(void)
{
    uintptr_t depth = CM_STACK_TOP - (uintptr_t)__builtin_frame_address(0);
    if (depth - CM_STACK_SIZE < CM_OBSERVER_STACK_SIZE)
        cm_end_call((struct cm_ending){.outcome = CM_CRASH, .cause = CM_BY_STACK});
    cm_running.phase = CM_IN_OBSERVER;
    struct aside aside = {cm_put_floats_aside(), cm_cursor.end, *cm_running.error};
    cm_cursor.end = NULL;
    return aside;
}

static inline void leave_observer(const struct aside *aside)
{
    cm_take_floats_back(aside->floats);
    *cm_running.error = aside->error;
    cm_cursor.end = aside->end;
    cm_running.phase = CM_IN_CODE;
    if (cm_running.must_end)
        cm_stack_return();
}

static void deliver_batch(void)
{
    if (*cm_running.error == ENOMEM && cm_allowance_is_spent())
        cm_end_call((struct cm_ending){.outcome = CM_MEMORY, .cause = CM_BY_EXHAUSTION});
    struct aside aside = enter_observer();
    cm_cursor.next = cm_events;
    cm_running.observer->consume(cm_events, CM_TRACE_CAPACITY, false);
    leave_observer(&aside);
}

static bool steer(const struct cm_event *event)
{
    struct aside aside = enter_observer();
    bool truth = cm_running.observer->steer(event);
    leave_observer(&aside);
    return truth;
}

/* Inlined, so that the operands stay in registers: a search that steers spends its time here. */
__attribute__((always_inline)) static inline uint32_t record_slowly(struct wide_event wide)
{
    uint32_t truth = wide.event.tag & 1;
    if (!cm_is_in_code())
        return truth;
    if (!cm_cursor.is_caller) {
        latest = wide;
        record_on_other_thread();
        return truth;
    }
    if (cm_cursor.next == cm_events + CM_TRACE_CAPACITY)
        deliver_batch();
    struct cm_event *event = cm_cursor.next;
    *event = wide.event;
    if (wide.event.is_wide)
        high_halves[event - cm_events] = wide.high;
    cm_cursor.next = event + 1;
    return cm_running.observer->steer ? steer(event) : truth;
}

/* ---- The probes ---- */

__attribute__((noinline)) static uint32_t slow_probe(uint32_t tag, uint64_t left, uint64_t right)
{
    return record_slowly((struct wide_event){.event = {tag, false, left, right}});
}

static uint32_t probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right)
{
    struct cm_event *event = cm_cursor.next;
    tag += (uint32_t)record->first_tag;
    if (__builtin_expect((uintptr_t)event >= (uintptr_t)cm_cursor.end, 0))
        return slow_probe(tag, left, right);
    memcpy(event, &(uint64_t){tag}, sizeof(uint64_t)); /* one store, for is_wide too */
    event->left = left;
    event->right = right;
    /* A signal that ends the call must not find the cursor past an unwritten event. */
    __atomic_signal_fence(__ATOMIC_RELEASE);
    cm_cursor.next = event + 1;
    return tag & 1;
}

static uint32_t wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                           uint64_t right_low, uint64_t left_high, uint64_t right_high)
{
    struct cm_event event = {(uint32_t)record->first_tag + tag, true, left_low, right_low};
    return record_slowly((struct wide_event){event, {left_high, right_high}});
}

/* Only the functions that hold a cm_assume pay for this test. */
static uint32_t assuming_probe(struct cm_record *record, uint32_t tag, uint64_t left,
                               uint64_t right)
{
    uint32_t truth = probe(record, tag, left, right);
    if (record->facts->sites[tag / 2].kind == CM_SITE_REJECT && cm_is_in_code())
        cm_leave(CM_REJECTED);
    return truth;
}

static bool has_assumption(const struct cm_facts *facts)
{
    for (uint32_t i = 0; i < facts->site_count; i++)
        if (facts->sites[i].kind == CM_SITE_REJECT)
            return true;
    return false;
}

void cm_trace_attach(const struct cm_program *program)
{
    traced = program;
    threads.call = 1;
    threads.last_call_of_side = CM_NEW(uint32_t, program->side_count);
    for (uint32_t i = 0; i < program->record_count; i++) {
        struct cm_record *record = program->records[i];
        record->wide_probe = wide_probe;
        record->probe = has_assumption(record->facts) ? assuming_probe : probe;
    }
}

void cm_trace_observe(const struct cm_observer *observer)
{
    cm_running.observer = observer;
}

void cm_event_operands(const struct cm_event *event, cm_bits *left, cm_bits *right)
{
    struct high_halves high = {0};
    if (event->is_wide)
        high = high_halves[event - cm_events];
    *left = (cm_bits)high.left << 64 | event->left;
    *right = (cm_bits)high.right << 64 | event->right;
}
