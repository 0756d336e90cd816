/* The probes, and the trace of events that they leave for whoever makes the call. */
#ifndef CM_EXEC_TRACE_H
#define CM_EXEC_TRACE_H

#include "rt/common/bits.h"
#include "rt/exec/event.h"
#include "rt/program/program.h"

/* Switches on the probes of every record. They record nothing outside a call. */
void cm_trace_attach(const struct cm_program *program);
/* Sets the observer for the calls to come. Cheap enough to do before each. */
void cm_trace_observe(const struct cm_observer *observer);

/* Adds an event that no probe has made, from inside a call. */
void cm_trace_add(uint32_t tag, cm_bits left, cm_bits right, bool is_wide);

/* The whole operands of an event that a callback has just been given. */
void cm_event_operands(const struct cm_event *event, cm_bits *left, cm_bits *right);

/* Adds the events of other threads to the `count` in cm_events, and returns the new count. */
size_t cm_trace_add_thread_events(size_t count);

#endif
