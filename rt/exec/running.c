#include "rt/exec/running.h"

#include "rt/exec/process.h"
#include "rt/exec/system.h"

struct cm_running cm_running;
_Thread_local struct cm_cursor cm_cursor;

static _Noreturn void end_from_other_thread(const struct cm_ending *ending)
{
    static bool is_ending;
    if (!__atomic_test_and_set(&is_ending, __ATOMIC_ACQUIRE)) {
        if (!cm_running.must_end) {
            cm_threads_end_own();
            cm_running.ending = *ending;
            cm_running.ending.is_from_thread = true;
            __atomic_store_n(&cm_running.must_end, true, __ATOMIC_RELEASE);
        }
        __atomic_clear(&is_ending, __ATOMIC_RELEASE);
    }
    cm_running.is_damaged = true;
    cm_interrupt(cm_own_id());
    for (;;)
        cm_system(SYS_exit, 0);
}

void cm_end_call(struct cm_ending ending)
{
    /* A runaway write may have wiped the cursor, so the kernel has the last say. */
    if (!cm_cursor.is_caller && cm_system(SYS_gettid) != cm_system(SYS_getpid))
        end_from_other_thread(&ending);
    cm_running.phase = CM_IN_OBSERVER; /* so that no later signal ends it a second time */
    cm_cursor.end = NULL;
    if (!ending.stack)
        ending.stack = (uintptr_t)__builtin_frame_address(0);
    cm_running.ending = ending;
    cm_stack_return();
}
