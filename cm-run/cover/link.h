/* Links the rebuilt units, with all else that the recorded link had, into one executable. */
#ifndef CM_COVER_LINK_H
#define CM_COVER_LINK_H

#include "cm-run/cover/build.h"

/* Adds the flags and libraries that follow the objects to a link in the recorded folder. */
void cm_rebuild_add_link_inputs(struct cm_rebuild *rebuild, struct cm_process *link);

/* `extras` are further objects and sources. Returns false, and adds their names to `undefined`, if
 * symbols are missing. Fails on any other error. */
bool cm_rebuild_link(struct cm_rebuild *rebuild, const struct cm_arguments *extras,
                     struct cm_arguments *undefined);

#endif
