/* A call runs on a stack of its own, so one jump gets back from a signal handler, an exit handler
 * or an observer, with no setjmp to pay for and nothing that the code could have overwritten. The
 * handlers block no signal, so the jump needs no system call either. */
#include "rt/exec/call.h"

#include "rt/exec/aborts.h"
#include "rt/exec/allowance.h"
#include "rt/exec/blocks.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/sanitizer.h"
#include "rt/exec/system.h"
#include "rt/exec/trace.h"
#include "rt/exec/traps.h"
#include "rt/exec/tuning.h"

#include <errno.h>
#include <signal.h>
#include <sys/mman.h>

#define STACK_EXTENT (CM_STACK_SIZE + CM_OBSERVER_STACK_SIZE)
#define STACK_BOTTOM (CM_STACK_TOP - STACK_EXTENT)

bool cm_call_prepare(void)
{
    cm_cursor.is_caller = true;
    cm_running.error = &errno;
    cm_running.fresh_modes = cm_float_modes();
    cm_sanitizer_name_stack(STACK_BOTTOM, STACK_EXTENT);
    return cm_map_at(STACK_BOTTOM, STACK_EXTENT) &&
           cm_map_at(CM_TRACE_AREA, CM_MOST_EVENTS * sizeof *cm_events);
}

void cm_call_set_fresh_state(void)
{
    cm_running.is_set_up = true;
    cm_running.calls_until_mode_check = 0;
    cm_running.thread_event_count = 0;
    cm_running.fresh_modes = cm_running.left_modes;
    cm_running.fresh_modes_are_unusual =
        !cm_float_modes_equal(cm_running.fresh_modes, cm_default_float_modes());
    cm_system(SYS_madvise, STACK_BOTTOM, STACK_EXTENT, MADV_DONTNEED);
}

static inline void close_trace(void)
{
    cm_running.phase = CM_BETWEEN_CALLS;
    cm_cursor.end = NULL;
}

static void check_float_modes(void)
{
    cm_running.left_modes = cm_float_modes();
    if (!cm_float_modes_equal(cm_running.left_modes, cm_default_float_modes())) {
        cm_set_float_modes(cm_default_float_modes());
        cm_running.modes_vary = true;
    }
    cm_running.calls_until_mode_check = cm_running.modes_vary ? 0 : CM_CALLS_PER_MODE_CHECK - 1;
}

double cm_distance(void)
{
    if (cm_running.has_more_steps)
        return 0;
    close_trace();
    if (cm_running.calls_until_mode_check-- == 0)
        check_float_modes();
    cm_running.lacked_memory = *cm_running.error == ENOMEM;
    size_t count = (size_t)(cm_cursor.next - cm_events);
    if (cm_threads_have_events)
        count = cm_trace_add_thread_events(count);
    return cm_running.observer->consume(cm_events, count, true);
}

void cm_leave(enum cm_outcome outcome)
{
    cm_end_call((struct cm_ending){.outcome = outcome});
}

/* What goes wrong after an allocation has failed is put down to the lack of memory. */
static void blame_memory(struct cm_ending *ending)
{
    bool lacked = cm_running.lacked_memory;
    enum cm_outcome outcome = ending->outcome;
    if (outcome > CM_HANG)
        return;
    if ((lacked || ending->cause == CM_BY_CLOCK) && cm_allowance_is_spent())
        *ending = (struct cm_ending){.outcome = CM_MEMORY, .cause = CM_BY_EXHAUSTION};
    else if (lacked && outcome != CM_RETURNED && outcome != CM_EXIT)
        ending->outcome = CM_MEMORY;
}

__attribute__((noinline)) static void recover(struct cm_call *call)
{
    struct cm_ending *ending = &cm_running.ending;
    cm_running.has_more_steps = false;
    close_trace();
    bool is_on_stack = ending->stack - STACK_BOTTOM < STACK_EXTENT;
    uintptr_t deepest = is_on_stack ? ending->stack : STACK_BOTTOM;
    cm_sanitizer_forget_frames(deepest, CM_STACK_TOP - deepest);
    cm_running.is_damaged |= !cm_is_single_threaded();
    call->distance = cm_distance();
    call->code = ending->code;
    cm_running.low_limits |= 1U << ending->cause;
    bool is_fault = ending->cause == CM_BY_SIGNAL && ending->code == SIGSEGV;
    if (is_fault && cm_find_overrun(ending->address, &call->overrun))
        ending->outcome = CM_OVERRUN;
}

__attribute__((noinline)) static enum cm_outcome finish_unusually(struct cm_call *call,
                                                                  bool has_returned)
{
    if (has_returned)
        cm_running.ending = (struct cm_ending){.outcome = CM_RETURNED};
    else
        recover(call);
    if (cm_running.signals_changed)
        cm_undo_signal_changes();
    if (cm_running.ending.code == SIGABRT && cm_running.only_proposes && cm_running.is_sandboxed)
        cm_shorten_aborts();
    blame_memory(&cm_running.ending);
    return cm_running.ending.outcome;
}

enum cm_outcome cm_call(struct cm_call *call)
{
    const struct cm_function *function = call->function;
    if (cm_running.fresh_modes_are_unusual)
        cm_set_float_modes(cm_running.fresh_modes);
    *cm_running.error = 0;
    cm_running.asleep = (struct cm_sleep_account){0};
    cm_running.must_end = false;
    cm_cursor.next = cm_events;
    cm_cursor.end = cm_running.observer->steer ? NULL : cm_events + CM_TRACE_CAPACITY;
    cm_running.phase = CM_IN_CODE;
    call->distance = cm_stack_call(function->address, call->arguments, call->result,
                                   function->signature->represent, (void *)CM_STACK_TOP);
    bool has_returned = cm_running.phase == CM_BETWEEN_CALLS;
    if (has_returned && !cm_running.lacked_memory && !cm_running.signals_changed)
        return CM_RETURNED;
    return finish_unusually(call, has_returned);
}
