/* Finds the parts of a record of report.json, which cm_store_read_report has checked and laid out.
 * A value is a pointer to its first character. Each function takes null for one that is missing. */
#ifndef CM_CORPUS_MEMBERS_H
#define CM_CORPUS_MEMBERS_H

#include "rt/common/text.h"

#include <stdint.h>

/* These give null if there is none. */
const char *cm_member(const char *object, const char *name);
const char *cm_first_item(const char *array);
const char *cm_next_item(const char *item);

/* Just past its last character. */
const char *cm_value_end(const char *value);

/* A new string, or null if the member is no string. */
char *cm_member_string(const char *object, const char *name);
/* Whether the member is this string. */
bool cm_member_is(const char *object, const char *name, const char *string);
/* Returns false if the member is no whole number below `limit`. */
bool cm_member_count(const char *object, const char *name, uint32_t limit, uint32_t *count);

#endif
