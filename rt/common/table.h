/* Tables for people. The first column holds names, and is as wide as they need:
 *
 *     static const struct cm_column columns[] = {{.heading = "function"},
 *                                                {"branches", 2, 9, CM_ALIGN_RATIO}};
 *     struct cm_table table = {.columns = columns, .column_count = CM_COUNT(columns)};
 *     cm_table_cell(&table, NULL, "%s", name);
 *     cm_table_cell(&table, palette->green, "%u/%u", covered, branches);
 *     cm_table_write(&table, palette, screen_width, &text);
 */
#ifndef CM_COMMON_TABLE_H
#define CM_COMMON_TABLE_H

#include "rt/common/terminal.h"

enum cm_alignment {
    CM_ALIGN_LEFT,
    CM_ALIGN_RIGHT,
    CM_ALIGN_RATIO, /* "3/10", with the stroke in the middle */
};

struct cm_column {
    const char *heading;
    unsigned gap;   /* the spaces before it */
    unsigned width; /* a wider cell pushes the rest of its row to the right */
    enum cm_alignment alignment;
};

struct cm_table {
    const struct cm_column *columns;
    size_t column_count;
    struct cm_table_cell *cells; /* the table's own */
    size_t cell_count;
};

/* Adds the next cell; a row ends with the last column. `colour` is one of a palette's, or null.
 * Control characters become `?`. */
void cm_table_cell(struct cm_table *table, const char *colour, const char *format, ...)
    CM_PRINTF(3);
/* Lets the cell that was added last take the next column too. */
void cm_table_span(struct cm_table *table);

/* Adds the headings and the rows, or nothing if there is no row, and empties the table. A name that
 * would leave too little of the screen gets a line of its own; a width of 0 is no screen. */
void cm_table_write(struct cm_table *table, const struct cm_palette *palette, size_t screen_width,
                    struct cm_text *text);

#endif
