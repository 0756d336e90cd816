#include "rt/common/terminal.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool cm_is_terminal(int descriptor)
{
    const char *kind = getenv("TERM");
    return kind && *kind && strcmp(kind, "dumb") != 0 && isatty(descriptor);
}

const struct cm_palette *cm_palette_for(int descriptor)
{
    static const struct cm_palette plain = {"", "", "", "", "", ""};
    static const struct cm_palette coloured = {"\033[1m",  "\033[2m",  "\033[31m",
                                               "\033[33m", "\033[32m", "\033[0m"};
    const char *refusal = getenv("NO_COLOR");
    return cm_is_terminal(descriptor) && !(refusal && *refusal) ? &coloured : &plain;
}

static struct winsize size_of(int descriptor)
{
    struct winsize size;
    return ioctl(descriptor, TIOCGWINSZ, &size) == 0 ? size : (struct winsize){0};
}

size_t cm_terminal_width(int descriptor)
{
    return size_of(descriptor).ws_col;
}

size_t cm_terminal_height(int descriptor)
{
    return size_of(descriptor).ws_row;
}

size_t cm_display_width(const char *bytes, size_t size)
{
    size_t width = 0;
    for (size_t i = 0; i < size; i++)
        width += (bytes[i] & 0xc0) != 0x80;
    return width;
}

void cm_text_printable(struct cm_text *text, const char *string)
{
    size_t start = text->size;
    cm_text_put(text, string);
    for (size_t i = start; i < text->size; i++)
        if ((unsigned char)text->bytes[i] < ' ' || text->bytes[i] == '\177')
            text->bytes[i] = '?';
}

void cm_text_wrap(struct cm_text *text, const char *string, size_t indent, size_t width)
{
    size_t column = indent;
    for (char separator = '\0';; separator = *string++) {
        size_t size = strcspn(string, " \n"), word_width = cm_display_width(string, size);
        if (separator == '\n' || (separator == ' ' && column + 1 + word_width > width)) {
            cm_text_printf(text, "\n%*s", (int)indent, "");
            column = indent;
        } else if (separator == ' ') {
            cm_text_put(text, " ");
            column++;
        }
        cm_text_add(text, string, size);
        column += word_width;
        string += size;
        if (!*string)
            break;
    }
    cm_text_put(text, "\n");
}

const char *cm_short_path(const char *path)
{
    char folder[PATH_MAX];
    if (!getcwd(folder, sizeof folder) || !cm_starts_with(path, folder))
        return path;
    size_t size = strlen(folder);
    return path[size] == '/' ? path + size + 1 : path;
}
