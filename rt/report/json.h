/* The reports for programs. docs/json.md lists their fields. */
#ifndef CM_REPORT_JSON_H
#define CM_REPORT_JSON_H

#include "rt/report/results.h"

/* Of the output of --json. Fields may be added without changing it. */
enum { CM_JSON_FORMAT = 1 };

void cm_json_summary(const struct cm_results *results, const struct cm_invocation *invocation,
                     struct cm_text *json);

/* A function's record in report.json, on one line. It holds no times, so it is repeatable. */
void cm_json_record(const struct cm_results *results, uint32_t function, struct cm_text *json);

/* Each adds one member to the object that `json` has open. A null string becomes null. */
void cm_json_string(struct cm_text *json, const char *name, const char *string);
void cm_json_count(struct cm_text *json, const char *name, uint64_t count);
/* Adds the members name, key, file and line. */
void cm_json_identity(struct cm_text *json, const struct cm_function *function);
/* Opens an array as a member. */
void cm_json_array(struct cm_text *json, const char *name);
/* Opens an object in that array, after `space`. */
void cm_json_item(struct cm_text *json, const char *space);

#endif
