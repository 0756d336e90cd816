/* The limits on a call, and where its memory lies. docs/safety.md states the limits. */
#ifndef CM_EXEC_TUNING_H
#define CM_EXEC_TUNING_H

#include <stdint.h>

/* A call that passes this many probes is a hang. */
enum { CM_HANG_PROBES = 10000000 };

/* As much as a main thread usually has. */
#define CM_STACK_SIZE (UINT64_C(8) << 20)
/* Lies below that, so that an observer always has room to run. */
#define CM_OBSERVER_STACK_SIZE (UINT64_C(128) << 10)

/* Above the fresh state: ample for one call, and filled in a fraction of a second. */
#define CM_MEMORY_ALLOWANCE (UINT64_C(256) << 20)

/* Threads' stacks count against that only beyond this: 512 of the usual size, more than a large
 * machine has processors. */
#define CM_THREAD_STACKS_SIZE (UINT64_C(4) << 30)

/* Once a call has run into a limit, many in the search of that function will. Where the observer
 * cannot cut them short, they get these far lower limits. Trials keep the full ones. */
#define CM_SMALL_MEMORY_ALLOWANCE (UINT64_C(8) << 20)
#define CM_FEW_THREAD_PROBES 4096
#define CM_FEW_SLEEPS 8

/* Reading the floating-point modes stalls the processor for a tenth of a short call. So it is done
 * after a process's first call, then this rarely until one has changed them. */
#define CM_CALLS_PER_MODE_CHECK 16

/* An engine measures how near each of a call's first operations comes to a hazard, and then one in
 * a period, which is a prime so as not to fall in step with a loop. It cuts the call at the most.
 */
#define CM_MEASURED_OPERATIONS 2048
#define CM_MEASURING_PERIOD 61
#define CM_MOST_OPERATIONS (1 << 18)

/* Seconds in user mode without a sign of progress: the time of some 10^9 instructions. */
#define CM_STILL_SECONDS 0.25
/* Processor seconds of any kind, for a loop whose probes are too far apart to reach their limit. */
#define CM_BUSY_SECONDS 2.0
/* Stands for both in a build without probes, which is not optimised either. */
#define CM_UNPROBED_SECONDS 5.0
/* How many times longer a call may take under a sanitizer. */
#define CM_SANITIZER_SLOWNESS 3
/* Spent asleep or blocked. */
#define CM_SLEEP_SECONDS 1.0
/* Processor seconds for cm_setup, which runs once and may build large tables. */
#define CM_SETUP_SECONDS 60

/* These lie below where a position-independent program is loaded, which every sanitizer leaves to
 * the application. Nothing is mapped around them, so what is no stack or buffer there is a guard. A
 * 32-bit index into one area cannot reach another. */
#define CM_TRACE_AREA UINT64_C(0x54c000000000)
#define CM_CHECKPOINT_AREA UINT64_C(0x54c000100000)
#define CM_REPORT_AREA UINT64_C(0x54c000400000)
#define CM_MAILBOX_AREA UINT64_C(0x54c080000000) /* within the former */
#define CM_REPORT_AREA_SIZE UINT64_C(0x100000000)
#define CM_STACK_TOP UINT64_C(0x550800000000)
#define CM_POISON_AREA UINT64_C(0x551400000000)
#define CM_BUFFER_AREA UINT64_C(0x552000000000)
#define CM_BUFFER_AREA_SIZE UINT64_C(0x2000000000)
#define CM_HEAP_AREA (CM_BUFFER_AREA + CM_BUFFER_AREA_SIZE)
#define CM_HEAP_AREA_SIZE UINT64_C(0x80000000)

#endif
