/* The reports for programs. docs/json.md lists their fields. */
#ifndef CM_REPORT_JSON_H
#define CM_REPORT_JSON_H

#include "rt/common/json.h"
#include "rt/report/results.h"

/* Of the output of --json. Fields may be added without changing it. */
enum { CM_JSON_FORMAT = 1 };

void cm_json_summary(const struct cm_results *results, const struct cm_invocation *invocation,
                     struct cm_text *text);

/* A function's record in report.json, on one line. It holds no times, so it is repeatable. */
void cm_json_record(const struct cm_results *results, uint32_t function, struct cm_text *text);

/* Adds the members name, key, file and line. */
void cm_json_identity(struct cm_json *json, const struct cm_function *function);
/* Adds the member "stand_ins". */
void cm_json_stand_ins(struct cm_json *json, const struct cm_program *program);

#endif
