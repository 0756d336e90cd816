#include "rt/common/table.h"

#include "rt/common/memory.h"

#include <string.h>

enum {
    OTHER_COLUMNS = 48, /* of the screen: the figures, and a short place in the source */
    ALWAYS_FITS = 24,   /* on a narrow screen, most rows would otherwise take two lines */
    NEVER_FITS = 100,   /* one C++ template would otherwise push every figure out of sight */
};

struct cm_table_cell {
    char *content; /* null where the cell before it goes on */
    const char *colour;
};

void cm_table_cell(struct cm_table *table, const char *colour, const char *format, ...)
{
    struct cm_text raw = {0}, printable = {0};
    va_list arguments;
    va_start(arguments, format);
    cm_text_vprintf(&raw, format, arguments);
    va_end(arguments);
    cm_text_printable(&printable, raw.bytes);
    cm_text_release(&raw);
    CM_APPEND(table->cells, table->cell_count, (struct cm_table_cell){printable.bytes, colour});
}

void cm_table_span(struct cm_table *table)
{
    CM_APPEND(table->cells, table->cell_count, (struct cm_table_cell){0});
}

static size_t width_of(const char *string)
{
    return cm_display_width(string, strlen(string));
}

static size_t name_width(const struct cm_table *table, size_t screen_width)
{
    size_t width = width_of(table->columns[0].heading);
    for (size_t i = 0; i < table->cell_count; i += table->column_count) {
        size_t used = width_of(table->cells[i].content);
        bool fits = used <= ALWAYS_FITS ||
                    (used < NEVER_FITS && (!screen_width || used + OTHER_COLUMNS <= screen_width));
        if (fits && used > width)
            width = used;
    }
    return width;
}

static size_t room(size_t width, size_t used)
{
    return width > used ? width - used : 0;
}

static void add_aligned(const char *content, struct cm_column column, struct cm_text *text)
{
    size_t spare = room(column.width, width_of(content));
    size_t before = column.alignment == CM_ALIGN_RIGHT ? spare : 0, after = spare - before;
    const char *stroke = strchr(content, '/');
    if (column.alignment == CM_ALIGN_RATIO) {
        before = stroke ? room(column.width / 2, (size_t)(stroke - content)) : (spare + 1) / 2;
        after = stroke ? room(column.width / 2, strlen(stroke + 1)) : spare / 2;
    }
    cm_text_printf(text, "%*s%s%*s", (int)before, "", content, (int)after, "");
}

static void add_row(const struct cm_table *table, const struct cm_table_cell *cells,
                    size_t first_width, const char *reset, struct cm_text *text)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct cm_table_cell *cell = &cells[i];
        struct cm_column column = table->columns[i];
        bool is_name = i == 0;
        if (is_name)
            column.width = (unsigned)first_width;
        for (; i + 1 < table->column_count && !cells[i + 1].content; i++)
            column.width += table->columns[i + 1].gap + table->columns[i + 1].width;
        cm_text_printf(text, "%*s%s", (int)column.gap, "", cell->colour ? cell->colour : "");
        add_aligned(cell->content, column, text);
        cm_text_put(text, cell->colour ? reset : "");
        if (is_name && width_of(cell->content) > column.width)
            cm_text_printf(text, "\n%*s", (int)column.width, "");
    }
}

static void add_headings(const struct cm_table *table, size_t first_width,
                         const struct cm_palette *palette, struct cm_text *text)
{
    struct cm_table_cell *cells = CM_NEW(struct cm_table_cell, table->column_count);
    for (size_t i = 0; i < table->column_count; i++)
        cells[i].content = (char *)table->columns[i].heading;
    cm_text_put(text, palette->bold);
    add_row(table, cells, first_width, palette->reset, text);
    cm_text_printf(text, "%s\n", palette->reset);
    cm_release(cells);
}

void cm_table_write(struct cm_table *table, const struct cm_palette *palette, size_t screen_width,
                    struct cm_text *text)
{
    size_t first_width = name_width(table, screen_width);
    if (table->cell_count > 0)
        add_headings(table, first_width, palette, text);
    for (size_t i = 0; i + table->column_count <= table->cell_count; i += table->column_count) {
        add_row(table, &table->cells[i], first_width, palette->reset, text);
        cm_text_put(text, "\n");
    }
    for (size_t i = 0; i < table->cell_count; i++)
        cm_release(table->cells[i].content);
    cm_release(table->cells);
    table->cells = NULL;
    table->cell_count = 0;
}
