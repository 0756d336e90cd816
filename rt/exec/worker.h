/* A worker is a sandboxed process that holds the program's fresh state and never calls the code
 * under test itself: its children do. No process here outlives its parent. */
#ifndef CM_EXEC_WORKER_H
#define CM_EXEC_WORKER_H

#include "rt/exec/child.h"
#include "rt/exec/persistent.h"
#include "rt/exec/process.h"
#include "rt/exec/sandbox.h"
#include "rt/program/program.h"

/* Turns a process from cm_fork into a worker: leaves the terminal's process group, mutes output,
 * empties input, closes every descriptor but `channel`, enters the sandbox if asked, runs cm_setup
 * and attaches the probes. Returns null, or why it could not (cm_setup crashed, say). The code
 * under test never sees `channel`. A fork of a worker is a worker. */
const char *cm_worker_begin(const struct cm_program *program, bool sandboxed, int channel);

/* Makes this very process ready for cm_call, for a debugger's sake: its output and its process
 * group stay. Returns null, or why it could not. */
const char *cm_begin_in_place(const struct cm_program *program, bool sandboxed);

#endif
