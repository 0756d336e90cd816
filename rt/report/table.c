#include "rt/report/table.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"
#include "rt/report/figures.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_ROWS = 15, /* on a short screen, scrolling is better than a table that shows less */
    OTHER_LINES = 9,  /* the table's heading and foot, the rest of the summary, and a prompt */
};

struct line {
    const struct cm_function *function;
    const struct cm_row *row;
    uint32_t open;
};

static int by_attention(const void *first, const void *second)
{
    const struct line *a = first, *b = second;
    if (a->open != b->open)
        return a->open > b->open ? -1 : 1;
    int order = strcmp(a->function->name, b->function->name);
    return order ? order : strcmp(a->function->key, b->function->key);
}

/* A helper says nothing without branches, and neither does a function whose turn never came. */
static bool deserves_line(const struct cm_function *function, const struct cm_row *row)
{
    if (row->is_entry)
        return row->stage != CM_STAGE_WAITING;
    return function->branch_count > 0 && (row->is_settled || row->covered > 0);
}

static struct line *gather(const struct cm_results *results, size_t *count)
{
    struct line *lines = CM_NEW(struct line, results->program->function_count);
    *count = 0;
    for (uint32_t i = 0; i < results->program->function_count; i++) {
        const struct cm_function *function = &results->program->functions[i];
        const struct cm_row *row = &results->rows[i];
        if (deserves_line(function, row))
            lines[(*count)++] = (struct line){function, row, function->branch_count - row->covered};
    }
    qsort(lines, *count, sizeof *lines, by_attention);
    return lines;
}

static size_t name_width(const struct line *lines, size_t count, const struct cm_page *page)
{
    size_t width = strlen("function");
    for (size_t i = 0; i < count; i++)
        width = cm_column_widen(width, lines[i].function->name, page->width);
    return width;
}

static void write_line(const struct line *line, size_t width, struct cm_page *page)
{
    const struct cm_palette *palette = page->palette;
    const struct cm_function *function = line->function;
    const struct cm_row *row = line->row;
    cm_text_first_cell(&page->text, function->name, width);
    cm_text_printf(&page->text, " %s%5u/%-5u%s", line->open ? palette->yellow : palette->green,
                   row->covered, function->branch_count, palette->reset);
    if (row->is_entry)
        cm_text_printf(&page->text, " %6u %10s", row->inputs,
                       cm_figure_duration(row->cost.seconds).text);
    else
        cm_text_printf(&page->text, " %17s", "through callers");
    cm_text_printf(&page->text, "  %s", palette->faint);
    cm_text_printable(&page->text, cm_base_name(function->file));
    cm_text_printf(&page->text, ":%u%s\n", function->line, palette->reset);
}

static size_t count_open(const struct line *lines, size_t count)
{
    size_t open = 0;
    while (open < count && lines[open].open > 0)
        open++;
    return open;
}

static size_t room_left(const struct cm_page *page)
{
    size_t used = OTHER_LINES;
    for (size_t i = 0; i < page->text.size; i++)
        used += page->text.bytes[i] == '\n';
    return page->height > used + FEWEST_ROWS ? page->height - used : FEWEST_ROWS;
}

static size_t count_shown(const struct line *lines, size_t count, const struct cm_page *page)
{
    size_t room = page->height ? room_left(page) : count, open = count_open(lines, count);
    if (count <= room)
        return count;
    return open < room ? open : room;
}

static void write_rest(const struct line *lines, size_t count, struct cm_page *page)
{
    size_t open = count_open(lines, count);
    cm_text_put(&page->text, "... and ");
    if (open > 0)
        cm_text_printf(&page->text, "%zu more with open branches%s", open,
                       open < count ? ", " : "");
    if (open < count)
        cm_text_printf(&page->text, "%zu fully covered", count - open);
    cm_text_put(&page->text, CM_SEE_ALL "\n");
}

void cm_table_write(const struct cm_results *results, struct cm_page *page)
{
    size_t count;
    struct line *lines = gather(results, &count);
    size_t shown = count_shown(lines, count, page), width = name_width(lines, shown, page);
    if (shown > 0)
        cm_text_printf(&page->text, "%s%-*s   branches  inputs       time  source%s\n",
                       page->palette->bold, (int)width, "function", page->palette->reset);
    for (size_t i = 0; i < shown; i++)
        write_line(&lines[i], width, page);
    if (shown > 0 && shown < count)
        write_rest(lines + shown, count - shown, page);
    if (shown > 0)
        cm_text_put(&page->text, "\n");
    cm_release(lines);
}
