/* Text for people: colour, widths and wrapping. */
#ifndef CM_COMMON_TERMINAL_H
#define CM_COMMON_TERMINAL_H

#include "rt/common/text.h"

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

/* The columns that UTF-8 takes, at one for each character. */
size_t cm_display_width(const char *bytes, size_t size);
/* Adds a name of the user's, with `?` for each control character. */
void cm_text_printable(struct cm_text *text, const char *string);
/* Adds `string` and a line break to a line that has reached column `indent`. Breaks it at spaces
 * to fit `width`, and indents the further lines. */
void cm_text_wrap(struct cm_text *text, const char *string, size_t indent, size_t width);

/* The part of `path` below the current folder, or all of it if it lies elsewhere. */
const char *cm_short_path(const char *path);

#endif
