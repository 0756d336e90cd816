/* Keeps the best example of each of an entry's hazards, and saves those when its search ends. */
#ifndef CM_SUPERVISOR_HAZARD_BOOK_H
#define CM_SUPERVISOR_HAZARD_BOOK_H

#include "rt/goal/hazard.h"
#include "rt/report/results.h"

/* `path` is null unless the input is a stored one. */
void cm_hazards_enter(const struct cm_program *program, const struct cm_function *entry,
                      const struct cm_hazard_discovery *discovery, const char *path,
                      struct cm_hazards *hazards);
/* Drops those that it cannot save, and does not try once `failure` has a cause. */
void cm_hazards_save(const char *corpus, const struct cm_function *entry,
                     struct cm_hazards *hazards, struct cm_text *failure);

#endif
