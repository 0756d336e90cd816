#include "cm-clang/support/arguments.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define SPACES " \t\r\n"

void cm_arguments_add(struct cm_arguments *list, const char *word)
{
    list->items = cm_resize(list->items, list->count + 2, sizeof *list->items);
    list->items[list->count++] = cm_duplicate_string(word);
    list->items[list->count] = NULL;
}

void cm_arguments_printf(struct cm_arguments *list, const char *format, ...)
{
    char *word;
    va_list values;
    va_start(values, format);
    if (vasprintf(&word, format, values) < 0)
        cm_fail("out of memory");
    va_end(values);
    cm_arguments_add(list, word);
    free(word);
}

void cm_arguments_extend(struct cm_arguments *list, char *const *words)
{
    for (; words && *words; words++)
        cm_arguments_add(list, *words);
}

bool cm_arguments_contain(const struct cm_arguments *list, const char *word)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], word) == 0)
            return true;
    return false;
}

void cm_arguments_release(struct cm_arguments *list)
{
    for (size_t i = 0; i < list->count; i++)
        cm_release(list->items[i]);
    cm_release(list->items);
    *list = (struct cm_arguments){0};
}

/* Returns the end of the word that starts at `text`. */
static const char *read_word(const char *text, struct cm_text *word)
{
    char quote = 0;
    for (; *text && (quote || !strchr(SPACES, *text)); text++) {
        if (*text == '\\' && text[1])
            cm_text_add(word, ++text, 1);
        else if (*text == quote)
            quote = 0;
        else if (!quote && (*text == '"' || *text == '\''))
            quote = *text;
        else
            cm_text_add(word, text, 1);
    }
    return text;
}

void cm_arguments_split(struct cm_arguments *list, const char *text)
{
    while (*(text += strspn(text, SPACES))) {
        struct cm_text word = {0};
        text = read_word(text, &word);
        if (word.size)
            cm_arguments_add(list, word.bytes);
        cm_text_release(&word);
    }
}

/* The response files that are being read, innermost first. */
struct inclusion {
    struct stat file;
    const struct inclusion *outer;
};

static bool includes_itself(const struct inclusion *inner)
{
    for (const struct inclusion *outer = inner->outer; outer; outer = outer->outer)
        if (outer->file.st_dev == inner->file.st_dev && outer->file.st_ino == inner->file.st_ino)
            return true;
    return false;
}

static void expand(struct cm_arguments *list, const char *word, const struct inclusion *outer)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    struct inclusion inclusion = {.outer = outer};
    struct cm_text content = {0};
    struct cm_arguments words = {0};
    if (word[0] != '@' || stat(word + 1, &inclusion.file) != 0 || includes_itself(&inclusion) ||
        !cm_file_read(word + 1, SIZE_MAX / 8, &content)) {
        cm_arguments_add(list, word);
    } else {
        const char *text = cm_text_string(&content);
        cm_arguments_split(&words, text + (cm_starts_with(text, byte_order_mark) ? 3 : 0));
    }
    for (size_t i = 0; i < words.count; i++)
        expand(list, words.items[i], &inclusion);
    cm_arguments_release(&words);
    cm_text_release(&content);
}

void cm_arguments_expand(struct cm_arguments *list, const char *word)
{
    expand(list, word, NULL);
}

bool cm_response_file_write(const char *path, char *const *words)
{
    struct cm_text text = {0};
    for (; words && *words; words++) {
        cm_text_put(&text, "\"");
        for (const char *letter = *words; *letter; letter++) {
            if (*letter == '"' || *letter == '\\')
                cm_text_put(&text, "\\");
            cm_text_add(&text, letter, 1);
        }
        cm_text_put(&text, "\"\n");
    }
    bool written = cm_file_write(path, text.bytes, text.size);
    cm_text_release(&text);
    return written;
}

void cm_arguments_quote(char *const *words, struct cm_text *text)
{
    for (size_t i = 0; words && words[i]; i++) {
        if (i > 0)
            cm_text_put(text, " ");
        cm_text_shell(text, words[i]);
    }
}
