/* A growing list of words, such as a command line. Start from {0}. */
#ifndef CM_SUPPORT_ARGUMENTS_H
#define CM_SUPPORT_ARGUMENTS_H

#include "rt/common/text.h"

struct cm_arguments {
    char **items; /* copies, followed by a null pointer; null until something is added */
    size_t count;
};

void cm_arguments_add(struct cm_arguments *list, const char *word);
void cm_arguments_printf(struct cm_arguments *list, const char *format, ...) CM_PRINTF(2);
/* Adds `words`, which end in a null pointer. They may be null, as an empty list's items are. */
void cm_arguments_extend(struct cm_arguments *list, char *const *words);
#define CM_ARGUMENTS_ADD(list, ...)                                                                \
    cm_arguments_extend((list), (char *const *)(const char *const[]){__VA_ARGS__, NULL})
bool cm_arguments_contain(const struct cm_arguments *list, const char *word);
void cm_arguments_release(struct cm_arguments *list);

/* Adds the words of `text`, which has the quotes and backslashes of a response file. */
void cm_arguments_split(struct cm_arguments *list, const char *text);
/* Adds `word`, or if it is @FILE the words in that file, as a compiler does. A file that cannot be
 * read, or that includes itself, stays a word. */
void cm_arguments_expand(struct cm_arguments *list, const char *word);
/* Writes `words` as a response file. On failure the cause is in errno. */
bool cm_response_file_write(const char *path, char *const *words);

/* Adds `words` as a shell command. */
void cm_arguments_quote(char *const *words, struct cm_text *text);

#endif
