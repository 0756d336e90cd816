/* Text for people: colour, widths and wrapping. */
#ifndef CM_OPTIONS_TERMINAL_H
#define CM_OPTIONS_TERMINAL_H

#include "rt/base/text.h"

/* Escape sequences. All are empty unless colour is wanted. */
struct cm_palette {
    const char *bold, *faint, *red, *yellow, *green, *reset;
};

/* Whether the descriptor is a terminal that understands escape sequences. */
bool cm_is_terminal(int descriptor);
/* Has colours on such a terminal, unless NO_COLOR is set and not empty. */
const struct cm_palette *cm_palette_for(int descriptor);
/* Each is 0 if the descriptor is no terminal or its size is unknown. */
size_t cm_terminal_width(int descriptor);
size_t cm_terminal_height(int descriptor);

/* Adds a name of the user's, with `?` for each control character. */
void cm_text_printable(struct cm_text *text, const char *string);
/* The width of a table's first column, which was `width`, once it holds `name` too. It stays the
 * same if the name would leave too little of a screen of `screen_width`; 0 is no screen. */
size_t cm_column_widen(size_t width, const char *name, size_t screen_width);
/* Starts a row with that column. A name that is wider gets a line of its own. */
void cm_text_first_cell(struct cm_text *text, const char *name, size_t width);
/* Adds `string` and a line break to a line that has reached column `indent`. Breaks it at spaces
 * to fit `width`, and indents the further lines. */
void cm_text_wrap(struct cm_text *text, const char *string, size_t indent, size_t width);

/* The part of `path` below the current folder, or all of it if it lies elsewhere. */
const char *cm_short_path(const char *path);

#endif
