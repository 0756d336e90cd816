/* How branches and the values that they compare are put in words. */
#ifndef CM_REPORT_WORDING_H
#define CM_REPORT_WORDING_H

#include "rt/base/bits.h"
#include "rt/base/text.h"
#include "rt/contract.h"

/* Adds "true", "false", "default", "case 3" or "case 1, 4 ... 6". `cases` is the array that the
 * site's first_case indexes, and `side` counts from the site's first. */
void cm_side_wording(const struct cm_site *site, const struct cm_case *cases, uint32_t side,
                     struct cm_text *text);

/* The site's C operator, such as "<=", or null for a switch or a plain truth value. */
const char *cm_operator_wording(const struct cm_site *site);

/* Adds an operand of the site's comparison: a float as the shortest decimal that is exact, an
 * integer in hexadecimal if it is masked or large. */
void cm_operand_write(const struct cm_site *site, cm_bits bits, struct cm_text *text);

#endif
