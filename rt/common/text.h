/* A growing string of bytes. Start from {0}. */
#ifndef CM_COMMON_TEXT_H
#define CM_COMMON_TEXT_H

#include "rt/common/message.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

struct cm_text {
    char *bytes; /* followed by a zero byte; null until something is added */
    size_t size;
};

void cm_text_add(struct cm_text *text, const void *bytes, size_t size);
void cm_text_put(struct cm_text *text, const char *string);
void cm_text_printf(struct cm_text *text, const char *format, ...) CM_PRINTF(2);
void cm_text_vprintf(struct cm_text *text, const char *format, va_list arguments);
/* Adds the bytes as a C string literal, in ASCII and without trigraphs. */
void cm_text_c_string(struct cm_text *text, const char *bytes, size_t size);
/* Adds `word`, quoted if a POSIX shell needs that. */
void cm_text_shell(struct cm_text *text, const char *word);
void cm_text_truncate(struct cm_text *text, size_t size);
void cm_text_release(struct cm_text *text);

static inline const char *cm_text_string(const struct cm_text *text)
{
    return text->bytes ? text->bytes : "";
}

/* A new string, for cm_release. */
char *cm_format(const char *format, ...) CM_PRINTF(1);

bool cm_starts_with(const char *string, const char *prefix);
bool cm_ends_with(const char *string, const char *suffix);
/* The length of the UTF-8 character at `string`, or 0 if it is malformed. */
size_t cm_utf8_length(const char *string);

#endif
