#include "rt/common/text.h"

#include "rt/common/memory.h"

#include <stdio.h>
#include <string.h>

static char *extend(struct cm_text *text, size_t size)
{
    text->bytes = cm_resize(text->bytes, text->size + size + 1, 1);
    text->size += size;
    text->bytes[text->size] = '\0';
    return text->bytes + text->size - size;
}

void cm_text_add(struct cm_text *text, const void *bytes, size_t size)
{
    char *room = extend(text, size);
    if (size)
        memcpy(room, bytes, size);
}

void cm_text_put(struct cm_text *text, const char *string)
{
    cm_text_add(text, string, strlen(string));
}

void cm_text_vprintf(struct cm_text *text, const char *format, va_list arguments)
{
    char short_form[256];
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(short_form, sizeof short_form, format, arguments);
    if (size < (int)sizeof short_form)
        cm_text_add(text, short_form, size < 0 ? 0 : (size_t)size);
    else
        vsnprintf(extend(text, (size_t)size), (size_t)size + 1, format, again);
    va_end(again);
}

void cm_text_printf(struct cm_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cm_text_vprintf(text, format, arguments);
    va_end(arguments);
}

char *cm_format(const char *format, ...)
{
    struct cm_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    cm_text_vprintf(&text, format, arguments);
    va_end(arguments);
    return text.bytes;
}

size_t cm_utf8_length(const char *string)
{
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)string;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
        return 0;
    size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    unsigned code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[length] || code > 0x10ffff || surrogate ? 0 : length;
}

void cm_text_c_string(struct cm_text *text, const char *bytes, size_t size)
{
    cm_text_put(text, "\"");
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)bytes[i];
        if (byte == '"' || byte == '\\' || (byte == '?' && i > 0 && bytes[i - 1] == '?'))
            cm_text_printf(text, "\\%c", byte);
        else if (byte < ' ' || byte > '~')
            cm_text_printf(text, "\\%03o", byte);
        else
            cm_text_add(text, &byte, 1);
    }
    cm_text_put(text, "\"");
}

void cm_text_shell(struct cm_text *text, const char *word)
{
    static const char plain[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+=.,/:@%";
    if (*word && !word[strspn(word, plain)]) {
        cm_text_put(text, word);
        return;
    }
    cm_text_put(text, "'");
    for (; *word; word++) {
        if (*word == '\'')
            cm_text_put(text, "'\\''");
        else
            cm_text_add(text, word, 1);
    }
    cm_text_put(text, "'");
}

void cm_text_truncate(struct cm_text *text, size_t size)
{
    if (size < text->size) {
        text->size = size;
        text->bytes[size] = '\0';
    }
}

void cm_text_release(struct cm_text *text)
{
    cm_release(text->bytes);
    *text = (struct cm_text){0};
}

bool cm_starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool cm_ends_with(const char *string, const char *suffix)
{
    size_t size = strlen(string), suffix_size = strlen(suffix);
    return size >= suffix_size && strcmp(string + size - suffix_size, suffix) == 0;
}
