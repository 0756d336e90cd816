/* The shared memory through which an attempt's process hands its evidence back. The process works
 * on a private copy, and the parent takes only what is whole, so no stray write counts. */
#ifndef CM_EXEC_REPORT_H
#define CM_EXEC_REPORT_H

#include "rt/exec/evidence.h"

/* In the parent, before each attempt. */
void cm_report_clear(const struct cm_program *program);
/* Returns whether the call was seen to its end. If not, the evidence is what was known before, and
 * its ending means nothing. Its sides are valid until the next report is read. */
bool cm_report_read(const struct cm_program *program, struct cm_evidence *evidence);

/* The count of probes so far, for the watchdog. */
volatile uint64_t *cm_report_progress(void);

/* In the attempt's process. */
void cm_report_write(const struct cm_evidence *evidence, bool is_complete);
/* In any other child. */
void cm_report_unmap(void);

#endif
