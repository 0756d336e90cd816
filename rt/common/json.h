/* Writes JSON as it goes, and sees to commas, indentation and escapes:
 *
 *     struct cm_json json = {.text = &text};
 *     cm_json_object(&json, NULL, CM_JSON_INLINE);
 *     cm_json_string(&json, "name", "erf");
 *     cm_json_close(&json);
 *
 * `name` is the value's name in an object, and null anywhere else. No line break follows the
 * outermost value. */
#ifndef CM_COMMON_JSON_H
#define CM_COMMON_JSON_H

#include "rt/common/text.h"

#include <stdint.h>

/* Deeper than any report, and than any record that report.json accepts. */
enum { CM_JSON_MAX_DEPTH = 40 };

enum cm_json_layout {
    CM_JSON_INLINE,
    CM_JSON_LINES, /* each part on a line of its own, indented */
};

struct cm_json {
    struct cm_text *text;
    bool is_compact; /* no space after a comma or a colon */
    /* Each byte of a string becomes the character of that number, so that a reader can restore a
     * path that is not UTF-8. Otherwise a malformed byte becomes U+FFFD. */
    bool keeps_bytes;

    /* The rest is the writer's own. */
    struct {
        char closer;
        bool has_lines, has_part;
    } open[CM_JSON_MAX_DEPTH];
    unsigned depth, indentation;
};

void cm_json_object(struct cm_json *json, const char *name, enum cm_json_layout layout);
void cm_json_array(struct cm_json *json, const char *name, enum cm_json_layout layout);
/* Ends the innermost object or array. */
void cm_json_close(struct cm_json *json);

/* A null string becomes null. */
void cm_json_string(struct cm_json *json, const char *name, const char *string);
/* A string of two hexadecimal digits for each byte. */
void cm_json_hex(struct cm_json *json, const char *name, const void *bytes, size_t size);
void cm_json_count(struct cm_json *json, const char *name, uint64_t count);
void cm_json_integer(struct cm_json *json, const char *name, int64_t integer);
void cm_json_bool(struct cm_json *json, const char *name, bool truth);
void cm_json_null(struct cm_json *json, const char *name);
/* Starts a value that the caller spells itself, such as a float, and returns where to add it. */
struct cm_text *cm_json_value(struct cm_json *json, const char *name);

#endif
