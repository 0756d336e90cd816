#include "cm-run/names.h"

#include "rt/common/terminal.h"

/* So many names make a message clear; more make it long. */
enum { NAMES_SHOWN = 6 };

char *cm_names_join(const struct cm_arguments *names)
{
    struct cm_text text = {0};
    cm_text_put(&text, "");
    for (size_t i = 0; i < names->count && i < NAMES_SHOWN; i++) {
        cm_text_put(&text, i ? ", " : "");
        cm_text_printable(&text, names->items[i]);
    }
    if (names->count > NAMES_SHOWN)
        cm_text_printf(&text, " and %zu more", names->count - NAMES_SHOWN);
    return text.bytes;
}
