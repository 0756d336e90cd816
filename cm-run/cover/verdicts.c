#include "cm-run/cover/verdicts.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"

#include <string.h>

/* The lines that one marker is for. */
struct marked {
    uint32_t first, last;
    const char *marker; /* with the rest of its comment */
};

struct markers {
    struct marked *items;
    size_t count;
};

/* Returns where the marker of that ending starts in the line, or null. */
static const char *find_marker(const char *line, const char *ending)
{
    static const char *const tools[] = {"LCOV", "GCOVR", "GCOV"};
    for (const char *at = line; (at = strstr(at, "_EXCL_")); at++) {
        const char *rest = at + strlen("_EXCL_");
        rest += cm_starts_with(rest, "BR_") ? strlen("BR_") : 0;
        for (size_t i = 0; cm_starts_with(rest, ending) && i < CM_COUNT(tools); i++)
            if ((size_t)(at - line) >= strlen(tools[i]) &&
                cm_starts_with(at - strlen(tools[i]), tools[i]))
                return at - strlen(tools[i]);
    }
    return NULL;
}

static void add_marked(struct markers *markers, uint32_t first, uint32_t last, const char *marker)
{
    const char *end = strstr(marker, "*/");
    int size = (int)(end ? (size_t)(end - marker) : strcspn(marker, "\r"));
    while (marker[size - 1] == ' ')
        size--;
    CM_APPEND(markers->items, markers->count,
              (struct marked){first, last, cm_format("%.*s", size, marker)});
}

/* A region that never ends justifies nothing, as it would be the rest of the file. */
static struct markers read_markers(const char *path)
{
    struct markers markers = {0};
    struct cm_text content = {0};
    const char *start = NULL, *marker;
    uint32_t first = 0, number = 1;
    cm_file_read(path, SIZE_MAX / 8, &content);
    for (char *rest = content.bytes, *line; (line = strsep(&rest, "\n")); number++) {
        if ((marker = find_marker(line, "LINE")))
            add_marked(&markers, number, number, marker);
        if (!start && (start = find_marker(line, "START")))
            first = number;
        if (start && find_marker(line, "STOP")) {
            add_marked(&markers, first, number - 1, start);
            start = NULL;
        }
    }
    if (start)
        cm_warn("%s:%u: this marker has no _STOP after it, and so justifies nothing",
                cm_short_path(path), first);
    cm_text_release(&content);
    return markers;
}

/* Returns whether the marker is stale. */
static bool justify(struct cm_gcov_file *file, const struct marked *marked)
{
    size_t branches = 0, untaken = 0;
    for (struct cm_gcov_line *line = file->lines; line < file->lines + file->line_count; line++) {
        if (line->number < marked->first || line->number > marked->last)
            continue;
        branches += line->branch_count;
        untaken += cm_line_untaken(line) + !line->count;
        line->justified = cm_line_untaken(line) - line->proved;
        line->marker = marked->marker;
    }
    if (branches && !untaken)
        cm_warn("%s:%u: this justification is stale: all of its branches are covered",
                cm_short_path(file->path), marked->first);
    return branches && !untaken;
}

size_t cm_verdicts_settle(struct cm_figures *figures)
{
    size_t stale = 0;
    for (struct cm_gcov_file *file = figures->files; file < figures->files + figures->file_count;
         file++) {
        struct markers markers = read_markers(file->path);
        for (size_t i = 0; i < markers.count; i++)
            stale += justify(file, &markers.items[i]);
        for (const struct cm_gcov_line *line = file->lines; line < file->lines + file->line_count;
             line++) {
            struct cm_counts *sums[] = {&line->function->counts, &file->counts, &figures->counts};
            for (size_t i = 0; i < CM_COUNT(sums); i++) {
                sums[i]->proved += line->proved;
                sums[i]->justified += line->justified;
            }
        }
        cm_release(markers.items);
    }
    return stale;
}
