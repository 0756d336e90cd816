#include "rt/common/json.h"

enum { INDENTATION_STEP = 2 };

/* How many bytes of the first character need no escape: all of them, or 0. */
static size_t plain_length(const struct cm_json *json, const char *string)
{
    unsigned char byte = (unsigned char)*string;
    if (byte < ' ' || byte == '"' || byte == '\\' || (json->keeps_bytes && byte > '~'))
        return 0;
    return cm_utf8_length(string);
}

static void add_escape(const struct cm_json *json, unsigned char byte)
{
    if (json->keeps_bytes || (byte < ' ' && byte != '\n'))
        cm_text_printf(json->text, "\\u%04x", byte);
    else if (byte == '"' || byte == '\\')
        cm_text_printf(json->text, "\\%c", byte);
    else if (byte == '\n')
        cm_text_put(json->text, "\\n");
    else
        cm_text_put(json->text, "\\ufffd");
}

static void add_quoted(const struct cm_json *json, const char *string)
{
    cm_text_put(json->text, "\"");
    while (*string) {
        const char *start = string;
        for (size_t length; (length = plain_length(json, string));)
            string += length;
        cm_text_add(json->text, start, (size_t)(string - start));
        if (*string)
            add_escape(json, (unsigned char)*string++);
    }
    cm_text_put(json->text, "\"");
}

static void start_line(const struct cm_json *json)
{
    cm_text_printf(json->text, "\n%*s", (int)json->indentation, "");
}

static void separate(struct cm_json *json)
{
    bool has_lines = json->open[json->depth - 1].has_lines;
    if (json->open[json->depth - 1].has_part)
        cm_text_put(json->text, has_lines || json->is_compact ? "," : ", ");
    if (has_lines)
        start_line(json);
    json->open[json->depth - 1].has_part = true;
}

struct cm_text *cm_json_value(struct cm_json *json, const char *name)
{
    if (json->depth > 0)
        separate(json);
    if (name) {
        add_quoted(json, name);
        cm_text_put(json->text, json->is_compact ? ":" : ": ");
    }
    return json->text;
}

static void open_value(struct cm_json *json, const char *name, const char *brackets,
                       enum cm_json_layout layout)
{
    if (json->depth == CM_JSON_MAX_DEPTH)
        cm_fail("cannot write JSON that is nested more than %d deep", CM_JSON_MAX_DEPTH);
    cm_text_add(cm_json_value(json, name), brackets, 1);
    json->open[json->depth].closer = brackets[1];
    json->open[json->depth].has_lines = layout == CM_JSON_LINES;
    json->open[json->depth++].has_part = false;
    json->indentation += layout == CM_JSON_LINES ? INDENTATION_STEP : 0;
}

void cm_json_object(struct cm_json *json, const char *name, enum cm_json_layout layout)
{
    open_value(json, name, "{}", layout);
}

void cm_json_array(struct cm_json *json, const char *name, enum cm_json_layout layout)
{
    open_value(json, name, "[]", layout);
}

void cm_json_close(struct cm_json *json)
{
    if (json->open[--json->depth].has_lines) {
        json->indentation -= INDENTATION_STEP;
        start_line(json);
    }
    cm_text_add(json->text, &json->open[json->depth].closer, 1);
}

void cm_json_string(struct cm_json *json, const char *name, const char *string)
{
    cm_json_value(json, name);
    if (string)
        add_quoted(json, string);
    else
        cm_text_put(json->text, "null");
}

void cm_json_hex(struct cm_json *json, const char *name, const void *bytes, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    cm_text_put(cm_json_value(json, name), "\"");
    for (size_t i = 0; i < size; i++) {
        unsigned byte = ((const unsigned char *)bytes)[i];
        cm_text_add(json->text, (char[]){digits[byte >> 4], digits[byte & 15]}, 2);
    }
    cm_text_put(json->text, "\"");
}

/* Without printf, as a program's description has millions of numbers. */
static void add_digits(struct cm_text *text, uint64_t number)
{
    char digits[sizeof "18446744073709551615"], *end = digits + sizeof digits, *start = end;
    do
        *--start = (char)('0' + number % 10);
    while (number /= 10);
    cm_text_add(text, start, (size_t)(end - start));
}

void cm_json_count(struct cm_json *json, const char *name, uint64_t count)
{
    add_digits(cm_json_value(json, name), count);
}

void cm_json_integer(struct cm_json *json, const char *name, int64_t integer)
{
    cm_json_value(json, name);
    if (integer < 0)
        cm_text_put(json->text, "-");
    add_digits(json->text, integer < 0 ? -(uint64_t)integer : (uint64_t)integer);
}

void cm_json_bool(struct cm_json *json, const char *name, bool truth)
{
    cm_text_put(cm_json_value(json, name), truth ? "true" : "false");
}

void cm_json_null(struct cm_json *json, const char *name)
{
    cm_json_string(json, name, NULL);
}
