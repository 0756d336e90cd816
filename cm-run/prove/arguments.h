/* A root's unknown arguments as the source has them: their domain, and an input from a solution. */
#ifndef CM_PROVE_ARGUMENTS_H
#define CM_PROVE_ARGUMENTS_H

#include "cm-run/prove/encode.h"
#include "rt/search/space/domain.h"

/* The truth that its scalar arguments lie in the domain; 0 if that says nothing. */
cm_term cm_root_domain(const struct cm_program *program, const struct cm_root *root,
                       const struct cm_domain *domain);
/* Adds the text of an input with the values of a solver's reply. Returns false if the root is no
 * entry, or the input lies outside the domain. */
bool cm_root_input(const struct cm_program *program, const struct cm_root *root,
                   const struct cm_domain *domain, const char *reply, struct cm_text *text);

#endif
