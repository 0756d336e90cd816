/* The option --list. */
#ifndef CM_CLI_LIST_H
#define CM_CLI_LIST_H

#include "rt/supervisor/plan.h"

/* Adds every function, and whether the plan searches it or why not, for standard output. */
/* A function whose row is settled has not changed. */
void cm_list_write(const struct cm_plan *plan, const struct cm_row *rows, bool as_json,
                   struct cm_text *text);

#endif
