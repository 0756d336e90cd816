/* Terms in the syntax of SMT-LIB. */
#ifndef CM_PROVE_SMT_H
#define CM_PROVE_SMT_H

#include "cm-run/prove/term.h"
#include "rt/common/text.h"

/* Declares the term under the name tNUMBER, and unless it is to be an unknown, asserts what it is.
 * Its operands have to come first. */
void cm_smt_define(cm_term term, bool is_unknown, struct cm_text *text);

#endif
