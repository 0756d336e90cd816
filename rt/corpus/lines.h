/* The lines of a file that a person may have typed, however their editor saved it. */
#ifndef CM_CORPUS_LINES_H
#define CM_CORPUS_LINES_H

#include "rt/common/text.h"

/* Adds the bytes to `utf8`, converted if they are UTF-16 or UTF-32. */
void cm_decode(const char *bytes, size_t size, struct cm_text *utf8);

struct cm_lines {
    const char *next, *end; /* `end` points to a zero byte */
    unsigned number;        /* of the line last taken, from 1 */
};

enum cm_line_status { CM_LINE_TAKEN, CM_LINE_BINARY, CM_LINE_NONE };

/* Sets `line` to the next one, without its comment, a closing semicolon and the spaces around.
 * Outside quotes, every kind of space becomes ' ' and every kind of minus '-'. */
enum cm_line_status cm_lines_take(struct cm_lines *lines, struct cm_text *line);

#endif
