/* Hazards in the summary and in JSON. */
#ifndef CM_REPORT_HAZARDS_H
#define CM_REPORT_HAZARDS_H

#include "rt/common/json.h"
#include "rt/report/overview.h"

/* Of operations and kinds, each once however many entries reach it. */
struct cm_hazard_totals {
    uint64_t all, escaping, ordinary; /* the last are those of the second */
};

struct cm_hazard_totals cm_hazards_total(const struct cm_results *results);
/* Lists those that escape, the ordinary ones first, and counts the rest. */
void cm_hazards_summarise(const struct cm_results *results, const struct cm_invocation *invocation,
                          struct cm_page *page);
void cm_hazards_json(struct cm_json *json, const struct cm_program *program,
                     const struct cm_hazards *hazards);

#endif
