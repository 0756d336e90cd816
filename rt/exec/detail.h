/* Puts the ending of a call in words. */
#ifndef CM_EXEC_DETAIL_H
#define CM_EXEC_DETAIL_H

#include "rt/common/text.h"
#include "rt/exec/outcome.h"

/* Adds one line, without its line break. `error_output` is the end of the call's standard error. */
void cm_ending_describe(const struct cm_ending *ending, const char *error_output,
                        struct cm_text *text);

/* Whether the error output of an abort is the C library's, on finding memory overwritten. */
bool cm_tells_of_corruption(const char *error_output);

#endif
