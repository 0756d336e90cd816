/* Puts the ending of a call in words. */
#ifndef CM_EXEC_DETAIL_H
#define CM_EXEC_DETAIL_H

#include "rt/exec/running.h"

/* Adds one line, without its line break. `last_words` is the end of the call's standard error. */
void cm_ending_describe(const struct cm_ending *ending, const char *last_words,
                        struct cm_text *text);

/* Whether the last words of an abort are the C library's, on finding memory overwritten. */
bool cm_tells_of_corruption(const char *last_words);

#endif
