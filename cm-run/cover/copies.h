/* Which function of the program GCC has compiled, given a symbol in a unit. One source line can
 * make several functions, by macros, and one function can have copies in many units. */
#ifndef CM_COVER_COPIES_H
#define CM_COVER_COPIES_H

#include "cm-run/cover/notes.h"
#include "rt/common/map.h"
#include "rt/program/program.h"

struct cm_originals {
    const struct cm_program *program;
    struct cm_map by_name;                /* by symbol and file, the last function of that name */
    const struct cm_function **namesakes; /* for each function, the one before it, or null */
    struct cm_map signatures;             /* by symbol and unit */
};

struct cm_originals cm_originals_index(const struct cm_program *program);
/* The function that starts at `start` in the unit, or null if only GCC emits it. */
const struct cm_function *cm_original_of(const struct cm_originals *originals,
                                         const struct cm_unit *unit,
                                         const struct cm_noted_line *start);
void cm_originals_release(struct cm_originals *originals);

#endif
