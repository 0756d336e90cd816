/* What `prove` prints. */
#ifndef CM_PROVE_SUMMARY_H
#define CM_PROVE_SUMMARY_H

#include "cm-run/prove/prover.h"

/* Both are of the chosen functions. */
void cm_prove_print(const struct cm_prover *prover, const bool *is_chosen, double seconds);
void cm_prove_print_json(const struct cm_prover *prover, const bool *is_chosen, double seconds);

#endif
