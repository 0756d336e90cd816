/* An open branch and all that it hides, in the form of a compiler's diagnostic. */
#ifndef CM_EXPLAIN_DIAGNOSTICS_H
#define CM_EXPLAIN_DIAGNOSTICS_H

#include "cm-run/explain/closest.h"

/* `guards` are from cm_guards_find. */
void cm_cause_describe(const struct cm_program *program, const uint32_t *guards,
                       const struct cm_cause *cause, const struct cm_approach *approach,
                       struct cm_text *text);

/* Adds "PATH:LINE:COLUMN: warning: ", or the same for a note. */
void cm_diagnostic_begin(const char *path, uint32_t line, uint32_t column, bool is_warning,
                         struct cm_text *text);
/* Begins one of the lines below the quoted source. */
void cm_diagnostic_label(const char *label, struct cm_text *text);

#endif
