/* Static functions that nothing refers to, which only GCC emits. */
#ifndef CM_EXPLAIN_UNUSED_H
#define CM_EXPLAIN_UNUSED_H

#include "cm-run/target.h"
#include "cm-run/work.h"

/* Adds a note on those that the selection leaves. It asks GCC, and adds none if that fails. */
void cm_unused_describe(const struct cm_target *target, const struct cm_selection *selection,
                        const struct cm_work_options *work, struct cm_text *text);

#endif
