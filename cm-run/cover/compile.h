/* Compiles recorded units with GCC, each in its recorded folder. */
#ifndef CM_COVER_COMPILE_H
#define CM_COVER_COMPILE_H

#include "cm-run/cover/build.h"

/* Starts a rebuild with no units. On failure it adds the cause to `error`. */
bool cm_rebuild_begin(const struct cm_target *target, const struct cm_rebuild_options *options,
                      struct cm_rebuild *rebuild, struct cm_text *error);
void cm_rebuild_add(struct cm_rebuild *rebuild, const struct cm_unit *unit);

/* Adds the unit's recorded flags, as GCC takes them, to a command that runs in the unit's folder.
 */
void cm_rebuild_add_unit_flags(struct cm_rebuild *rebuild, const struct cm_unit *unit,
                               struct cm_process *command);

/* Compiles each unit that is not yet compiled nor in the cache, several at once. On failure it adds
 * GCC's messages for one of them to `error`. */
bool cm_rebuild_compile(struct cm_rebuild *rebuild, struct cm_text *error);

#endif
