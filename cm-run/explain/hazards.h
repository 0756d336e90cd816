/* The stored hazards that escape, as diagnostics. */
#ifndef CM_EXPLAIN_HAZARDS_H
#define CM_EXPLAIN_HAZARDS_H

#include "cm-run/observe.h"

/* Runs the files of the chosen functions, and shows each operation that still goes wrong once. */
void cm_hazards_describe(const struct cm_target *target, const struct cm_input_files *hazards,
                         const bool *is_chosen, const struct cm_work_options *work,
                         struct cm_text *text);

#endif
