/* The option --list. */
#ifndef CM_CLI_LIST_H
#define CM_CLI_LIST_H

#include "rt/supervisor/plan.h"

/* Adds every function, and whether the plan searches it or why not, for standard output. */
void cm_list_write(const struct cm_plan *plan, bool as_json, struct cm_text *text);

#endif
