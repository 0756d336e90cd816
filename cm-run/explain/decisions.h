/* The truth table of each decision of several conditions, with an input for each row. */
#ifndef CM_EXPLAIN_DECISIONS_H
#define CM_EXPLAIN_DECISIONS_H

#include "cm-run/observe.h"

void cm_decisions_describe(const struct cm_target *target, const struct cm_input_files *files,
                           const bool *is_chosen, const struct cm_work_options *work,
                           struct cm_text *text);

#endif
