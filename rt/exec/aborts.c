/* An abort costs six system calls and two signals, and its message some more: many times what the
 * call itself took. So the C library's abort and write are replaced. */
#include "rt/exec/aborts.h"

#include "rt/exec/divert.h"
#include "rt/exec/process.h"
#include "rt/exec/running.h"
#include "rt/exec/signals.h"
#include "rt/exec/system.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* The bounds of the executable's code, from the linker. */
extern const char __executable_start[] __attribute__((weak)), __etext[] __attribute__((weak));

/* The C library's own name for it, which no program takes. */
ssize_t __write(int descriptor, const void *bytes, size_t size);

static void instead_of_abort(void)
{
    if (cm_running.signals_changed || !cm_is_in_code())
        cm_system(SYS_tgkill, cm_own_id(), cm_system(SYS_gettid), SIGABRT);
    cm_end_call((struct cm_ending){.outcome = CM_ABORT, .cause = CM_BY_SIGNAL, .code = SIGABRT});
}

static ssize_t instead_of_write(int descriptor, const void *bytes, size_t size)
{
    if (descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO)
        return (ssize_t)size;
    long result = cm_system(SYS_write, descriptor, bytes, size);
    if (result < 0)
        errno = (int)-result;
    return result < 0 ? -1 : result;
}

/* One in the executable may be the program's own, or a sanitizer's. */
static void divert_if_shared(void (*function)(void), void (*target)(void))
{
    uintptr_t address = (uintptr_t)function;
    if (__etext && (address < (uintptr_t)__executable_start || address >= (uintptr_t)__etext))
        cm_divert(function, target);
}

void cm_shorten_aborts(void)
{
    static bool is_done;
    if (!is_done && cm_is_single_threaded() && cm_catches(SIGABRT)) {
        divert_if_shared(abort, instead_of_abort);
        divert_if_shared((void (*)(void))__write, (void (*)(void))instead_of_write);
    }
    is_done = true;
}
