#include "rt/corpus/lines.h"

#include "rt/common/memory.h"

#include <stdint.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, REPLACEMENT = 0xfffd };

struct encoding {
    unsigned unit_size;
    bool is_big_endian;
};

static uint32_t unit_at(const struct encoding *encoding, const char *bytes)
{
    uint32_t unit = 0;
    for (unsigned i = 0; i < encoding->unit_size; i++)
        unit = unit << 8 |
               (unsigned char)bytes[encoding->is_big_endian ? i : encoding->unit_size - 1 - i];
    return unit;
}

/* A file starts with a mark, or else nearly always with an ASCII character. Null for UTF-8. */
static const struct encoding *wide_encoding(const char *bytes, size_t size)
{
    static const struct encoding encodings[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < CM_COUNT(encodings); i++) {
        if (size < encodings[i].unit_size || size % encodings[i].unit_size)
            continue;
        uint32_t first = unit_at(&encodings[i], bytes);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return &encodings[i];
    }
    return NULL;
}

static void add_character(struct cm_text *utf8, uint32_t code)
{
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (code > 0x10ffff)
        code = REPLACEMENT;
    unsigned char bytes[4];
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = 0x80 | (code & 0x3f);
    bytes[0] = leads[length] | code;
    cm_text_add(utf8, bytes, length);
}

void cm_decode(const char *bytes, size_t size, struct cm_text *utf8)
{
    const struct encoding *encoding = wide_encoding(bytes, size);
    if (!encoding) {
        cm_text_add(utf8, bytes, size);
        return;
    }
    for (size_t i = 0; i < size; i += encoding->unit_size) {
        uint32_t code = unit_at(encoding, bytes + i);
        size_t after = i + encoding->unit_size;
        uint32_t low = after < size ? unit_at(encoding, bytes + after) : 0;
        if (code >> 10 == 0xd800 >> 10 && low >> 10 == 0xdc00 >> 10) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
            i = after;
        }
        add_character(utf8, code);
    }
}

/* What text picks up from word processors, web pages and old systems. */
static const struct lookalike {
    const char *written, *meant;
} lookalikes[] = {
    {"\t", " "},     {"\f", " "},     {"\v", " "},     {"\032", " "},   {"\u00a0", " "},
    {"\u2009", " "}, {"\u202f", " "}, {"\u3000", " "}, {"\u200b", ""},  {"\u200e", ""},
    {"\u2060", ""},  {"\ufeff", ""},  {"\u2212", "-"}, {"\u2013", "-"}, {"\u221e", "inf"},
};

/* Adds the character at `next`, and returns how many bytes it took. */
static size_t add_plain(struct cm_text *line, const char *next)
{
    const char *meant = next;
    size_t size = 1, meant_size = 1;
    for (size_t i = 0; (*next < ' ' || *next > '~') && i < CM_COUNT(lookalikes); i++) {
        if (cm_starts_with(next, lookalikes[i].written)) {
            size = strlen(lookalikes[i].written);
            meant = lookalikes[i].meant;
            meant_size = strlen(meant);
        }
    }
    if (line->size || *meant != ' ')
        cm_text_add(line, meant, meant_size);
    return size;
}

/* Up to and with the closing quote, if the line has one. */
static size_t quoted_size(const char *start, const char *end)
{
    const char *next = start + 1;
    while (next < end && *next != *start)
        next += *next == '\\' && next + 1 < end ? 2 : 1;
    return next - start + (next < end);
}

static void trim(struct cm_text *line)
{
    size_t size = line->size;
    while (size && (line->bytes[size - 1] == ' ' || line->bytes[size - 1] == ';'))
        size--;
    cm_text_truncate(line, size);
}

enum cm_line_status cm_lines_take(struct cm_lines *lines, struct cm_text *line)
{
    if (lines->next == lines->end)
        return CM_LINE_NONE;
    const char *next = lines->next, *end = next + strcspn(next, "\r\n");
    lines->number++;
    if (!*end && end != lines->end)
        return CM_LINE_BINARY;
    lines->next = end + (cm_starts_with(end, "\r\n") ? 2 : *end != '\0');
    cm_text_truncate(line, 0);
    while (next < end && *next != '#' && !(next[0] == '/' && next[1] == '/')) {
        if (*next == '"' || *next == '\'') {
            size_t size = quoted_size(next, end);
            cm_text_add(line, next, size);
            next += size;
        } else {
            next += add_plain(line, next);
        }
    }
    trim(line);
    return CM_LINE_TAKEN;
}
