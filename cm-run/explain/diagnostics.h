/* An open branch and all that it hides, in the form of a compiler's diagnostic. */
#ifndef CM_EXPLAIN_DIAGNOSTICS_H
#define CM_EXPLAIN_DIAGNOSTICS_H

#include "cm-run/explain/closest.h"

/* `guards` are from cm_guards_find. */
void cm_cause_describe(const struct cm_program *program, const uint32_t *guards,
                       const struct cm_cause *cause, const struct cm_approach *approach,
                       struct cm_text *text);

#endif
