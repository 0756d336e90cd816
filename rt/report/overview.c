#include "rt/report/overview.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/table.h"
#include "rt/report/figures.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_ROWS = 15, /* on a short screen, scrolling is better than a table that shows less */
    OTHER_LINES = 12, /* the table's heading and foot, the rest of the summary, and a prompt */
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

static void add_line(const struct line *line, const struct cm_palette *palette,
                     struct cm_table *table)
{
    const struct cm_function *function = line->function;
    const struct cm_row *row = line->row;
    cm_table_cell(table, NULL, "%s", function->name);
    cm_table_cell(table, line->open ? palette->yellow : palette->green, "%u/%u", row->covered,
                  function->branch_count);
    if (row->is_entry) {
        cm_table_cell(table, NULL, "%u", row->inputs);
        cm_table_cell(table, NULL, "%s",
                      row->is_kept ? "kept" : cm_figure_duration(row->cost.seconds).text);
    } else {
        cm_table_cell(table, NULL, "through callers");
        cm_table_span(table);
    }
    cm_table_cell(table, palette->faint, "%s:%u", cm_base_name(function->file), function->line);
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

void cm_overview_write(const struct cm_results *results, struct cm_page *page)
{
    static const struct cm_column columns[] = {
        {.heading = "function"},          {"branches", 1, 11, CM_ALIGN_RATIO},
        {"inputs", 1, 6, CM_ALIGN_RIGHT}, {"time", 1, 10, CM_ALIGN_RIGHT},
        {"source", 2, 0, CM_ALIGN_LEFT},
    };
    struct cm_table table = {.columns = columns, .column_count = CM_COUNT(columns)};
    size_t count;
    struct line *lines = gather(results, &count);
    size_t shown = count_shown(lines, count, page);
    for (size_t i = 0; i < shown; i++)
        add_line(&lines[i], page->palette, &table);
    cm_table_write(&table, page->palette, page->width, &page->text);
    if (shown > 0 && shown < count)
        write_rest(lines + shown, count - shown, page);
    if (shown > 0)
        cm_text_put(&page->text, "\n");
    cm_release(lines);
}
