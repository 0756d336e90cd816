/* The events of threads that a call starts. They wait here until the call ends. */
#ifndef CM_EXEC_THREADS_H
#define CM_EXEC_THREADS_H

#include "rt/exec/event.h"

/* How many events of other threads a call can deliver. */
enum { CM_THREAD_EVENTS = 16384 };

extern volatile bool cm_threads_have_events;

void cm_threads_attach(uint32_t side_count);
/* Now and then returns how many probes all such threads have passed in this call, and else 0. */
uint64_t cm_threads_record(struct cm_wide_event event, uint32_t side);
/* Makes this thread's latest event the last of the call. */
void cm_threads_end_own(void);
/* Moves the events out, and returns their count. */
size_t cm_threads_take(struct cm_event *events, struct cm_high_halves *high_halves);

#endif
