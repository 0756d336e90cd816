/* Source lines, quoted as a compiler quotes them. */
#ifndef CM_EXPLAIN_SOURCE_H
#define CM_EXPLAIN_SOURCE_H

#include "rt/common/text.h"

#include <stdint.h>

/* Adds the numbered line, and below it a caret at the byte `column`; no caret if that is 0. Adds
 * nothing if the file has no such line. */
void cm_source_quote(const char *path, uint32_t line, uint32_t column, struct cm_text *text);

/* Whether the source has `word` at that place. */
bool cm_source_has(const char *path, uint32_t line, uint32_t column, const char *word);

#endif
