/* How comparisons and their operands are put in words. */
#ifndef CM_GOAL_OPERAND_H
#define CM_GOAL_OPERAND_H

#include "rt/common/bits.h"
#include "rt/common/text.h"
#include "rt/program/site.h"

/* The site's C operator, such as "<=", or null for a switch or a plain truth value. */
const char *cm_operator_wording(const struct cm_site *site);

/* Adds an operand of the site's comparison: a float as the shortest decimal that is exact, an
 * integer in hexadecimal if it is masked or large. */
void cm_operand_write(const struct cm_site *site, cm_bits bits, struct cm_text *text);

#endif
