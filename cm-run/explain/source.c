#include "cm-run/explain/source.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Of a longer line, as generated code has them, only so many bytes around the caret are shown. */
enum { LONGEST_LINE = 160, TAB_WIDTH = 8 };

/* Diagnostics come in the order of their files, so keeping the last one is enough. */
static struct {
    const char *path;
    struct cm_text content;
    const char **lines;
    size_t line_count;
} kept;

static void keep(const char *path)
{
    if (kept.path && strcmp(kept.path, path) == 0)
        return;
    kept.path = path;
    kept.line_count = 0;
    cm_text_truncate(&kept.content, 0);
    if (!cm_file_read(path, SIZE_MAX / 8, &kept.content))
        return;
    for (const char *line = cm_text_string(&kept.content); *line;) {
        CM_APPEND(kept.lines, kept.line_count, line);
        line += strcspn(line, "\r\n");
        line += cm_starts_with(line, "\r\n") ? 2 : *line != '\0';
    }
}

/* Adds the characters from `start` to `end`, and returns the width of those before `mark`. */
static size_t add_characters(const char *start, const char *end, const char *mark,
                             struct cm_text *text)
{
    size_t width = 0, marked = 0;
    while (start < end) {
        size_t length = cm_utf8_length(start), columns = 1;
        if (*start == '\t') {
            columns = TAB_WIDTH - width % TAB_WIDTH;
            cm_text_printf(text, "%*s", (int)columns, "");
        } else if (length == 0 || (unsigned char)*start < ' ') {
            cm_text_put(text, "?");
        } else {
            cm_text_add(text, start, length);
        }
        width += columns;
        marked = start < mark ? width : marked;
        start += length ? length : 1;
    }
    return marked;
}

void cm_source_quote(const char *path, uint32_t line, uint32_t column, struct cm_text *text)
{
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    keep(path);
    if (line == 0 || line > kept.line_count)
        return;
    const char *start = kept.lines[line - 1];
    size_t size = strcspn(start, "\r\n"), place = column && column <= size ? column - 1 : 0;
    size_t first = size > LONGEST_LINE && place > LONGEST_LINE / 2 ? place - LONGEST_LINE / 2 : 0;
    size_t last = size - first > LONGEST_LINE ? first + LONGEST_LINE : size;
    const char *cut = first ? "..." : "";
    cm_text_printf(text, "%5" PRIu32 " | %s", line, cut);
    size_t width = add_characters(start + first, start + last, start + place, text);
    cm_text_put(text, last < size ? "...\n" : "\n");
    if (column)
        cm_text_printf(text, "%*s | %*s%s^%s\n", snprintf(NULL, 0, "%5" PRIu32, line), "",
                       (int)(strlen(cut) + width), "", palette->green, palette->reset);
}

bool cm_source_has(const char *path, uint32_t line, uint32_t column, const char *word)
{
    keep(path);
    if (line == 0 || line > kept.line_count || column == 0)
        return false;
    const char *start = kept.lines[line - 1];
    return column <= strcspn(start, "\r\n") && cm_starts_with(start + column - 1, word);
}
