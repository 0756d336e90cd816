/* The proofs of a corpus, as diagnostics. */
#ifndef CM_EXPLAIN_REASONS_H
#define CM_EXPLAIN_REASONS_H

#include "cm-run/explain/causes.h"
#include "rt/corpus/proofs.h"

/* Shows each proof of a chosen function whose branch is not covered, and takes its side out of the
 * causes. Returns how many there are. */
size_t cm_proofs_describe(const struct cm_program *program, const struct cm_proofs *proofs,
                          const bool *is_chosen, const bool *is_covered, struct cm_causes *causes,
                          struct cm_text *text);

#endif
