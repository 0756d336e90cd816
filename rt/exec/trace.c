/* A probe's fast path appends an event through a thread-local cursor. All that is rare shares one
 * test with it, because the cursor is closed whenever more has to be done: the trace is full, the
 * observer steers, no call is running (the program may define functions that the runtime calls), or
 * the thread is not the calling one.
 *
 * Probes use integers only, so they raise no floating-point flag. */
#include "rt/exec/trace.h"

#include "rt/exec/allowance.h"
#include "rt/exec/heap.h"
#include "rt/exec/running.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"

#include <errno.h>
#include <string.h>

static struct cm_high_halves high_halves[CM_MOST_EVENTS];
static const struct cm_program *traced;

/* ---- Other threads ---- */

static void record_on_other_thread(struct cm_wide_event wide)
{
    uint64_t limit = cm_has_low_limit(CM_BY_THREAD_PROBES) ? CM_FEW_THREAD_PROBES : CM_HANG_PROBES;
    uint64_t count =
        cm_threads_record(wide, cm_side_taken(traced, wide.event.tag, wide.event.left));
    if (count && cm_running.progress)
        *cm_running.progress = count;
    if (count >= limit)
        cm_end_call((struct cm_ending){.outcome = CM_HANG, .cause = CM_BY_THREAD_PROBES});
}

size_t cm_trace_add_thread_events(size_t count)
{
    cm_running.thread_event_count = cm_threads_take(cm_events + count, high_halves + count);
    return count + cm_running.thread_event_count;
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
__attribute__((always_inline)) static inline uint32_t record_slowly(struct cm_wide_event wide)
{
    uint32_t truth = cm_tag_holds(wide.event.tag);
    if (!cm_is_in_code())
        return truth;
    if (!cm_cursor.is_caller) {
        record_on_other_thread(wide);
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
    return record_slowly((struct cm_wide_event){.event = {tag, false, left, right}});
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
    return cm_tag_holds(tag);
}

static uint32_t wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                           uint64_t right_low, uint64_t left_high, uint64_t right_high)
{
    struct cm_event event = {(uint32_t)record->first_tag + tag, true, left_low, right_low};
    return record_slowly((struct cm_wide_event){event, {left_high, right_high}});
}

void cm_trace_add(uint32_t tag, cm_bits left, cm_bits right, bool is_wide)
{
    static struct cm_record whole_program;
    if (is_wide)
        wide_probe(&whole_program, tag, (uint64_t)left, (uint64_t)right, (uint64_t)(left >> 64),
                   (uint64_t)(right >> 64));
    else
        probe(&whole_program, tag, (uint64_t)left, (uint64_t)right);
}

/* Only the functions that hold a cm_assume pay for this test. */
static uint32_t assuming_probe(struct cm_record *record, uint32_t tag, uint64_t left,
                               uint64_t right)
{
    uint32_t truth = probe(record, tag, left, right);
    if (cm_site_rejects(&record->facts->sites[cm_tag_site(tag)]) && cm_is_in_code())
        cm_end_call((struct cm_ending){.outcome = CM_REJECTED});
    return truth;
}

static bool has_assumption(const struct cm_facts *facts)
{
    for (uint32_t i = 0; i < facts->site_count; i++)
        if (cm_site_rejects(&facts->sites[i]))
            return true;
    return false;
}

/* Such a program keeps its allocator: it is code under test, and may know its own blocks. */
static bool defines_malloc(const struct cm_program *program)
{
    for (const struct cm_function *at = program->functions;
         at < program->functions + program->function_count; at++)
        if (!(at->flags & CM_FUNCTION_STATIC) && strcmp(at->symbol, "malloc") == 0)
            return true;
    return false;
}

void cm_trace_attach(const struct cm_program *program)
{
    const struct cm_hooks *hooks = defines_malloc(program) ? NULL : &cm_hooks;
    traced = program;
    cm_threads_attach(program->side_count);
    for (uint32_t i = 0; i < program->record_count; i++) {
        struct cm_record *record = program->records[i];
        record->hooks = hooks;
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
    struct cm_high_halves high = {0};
    if (event->is_wide)
        high = high_halves[event - cm_events];
    *left = (cm_bits)high.left << 64 | event->left;
    *right = (cm_bits)high.right << 64 | event->right;
}
