/* Makes gcov report each function's lines apart.
 *
 * gcov sums by source line, and names a line's function only if the line lies between that
 * function's first and last, in its own file. That fails for #line, an #included body, inlined code
 * and two functions on one line. So gcov gets a copy of the notes (.gcno) in which each function's
 * lines have numbers of their own, and a table leads back from those. The flow graphs are
 * untouched, so the branches and their counts are still gcov's. */
#ifndef CM_COVER_NOTES_H
#define CM_COVER_NOTES_H

#include "rt/common/text.h"

#include <stdint.h>

struct cm_noted_line {
    const char *symbol;
    const char *file; /* real */
    uint32_t line;
    uint32_t function; /* the place in the table of the line at which its function starts */
};

/* Number N in the copy stands for lines[N - 1]. */
struct cm_notes {
    struct cm_noted_line *lines;
    size_t count;
};

/* Renumbers `content`, which GCC of that major version wrote in `directory`. File names, which need
 * not be UTF-8 as gcov's JSON must, are blanked. Returns false if it is malformed. */
bool cm_notes_renumber(struct cm_text *content, long gcc_version, const char *directory,
                       struct cm_notes *notes);

#endif
