/* The readers of options' values. */
#include "rt/common/options.h"

#include "rt/common/memory.h"
#include "rt/common/suggest.h"

#include <float.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

bool cm_read_count(const char *word, uint64_t *count)
{
    *count = 0;
    for (const char *digit = word; *digit; digit++)
        if (*digit < '0' || *digit > '9' || __builtin_mul_overflow(*count, 10, count) ||
            __builtin_add_overflow(*count, *digit - '0', count))
            return false;
    return *word != '\0';
}

bool cm_read_number(const char *word, double *number)
{
    if (strspn(word, "0123456789.") == 0 || word[strspn(word, "0123456789.eE+-")] != '\0')
        return false;
    char *end;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    *number = strtod_l(word, &end, plain);
    freelocale(plain);
    return *end == '\0' && *number <= DBL_MAX;
}

void cm_option_refuse(const struct cm_option *option, const char *word, const char *expected)
{
    cm_fail("%s needs %s, not '%s'", option->name, expected, word);
}

static _Noreturn void refuse_number(const struct cm_option *option, const char *word,
                                    const char *kind)
{
    struct cm_text expected = {0};
    cm_text_printf(&expected, "%s from %" PRIu64, kind, option->least);
    if (option->most)
        cm_text_printf(&expected, " to %" PRIu64, option->most);
    else
        cm_text_put(&expected, " up");
    cm_option_refuse(option, word, expected.bytes);
}

void cm_option_flag(const struct cm_option *option, const char *word, void *field)
{
    (void)option;
    (void)word;
    *(bool *)field = true;
}

void cm_option_string(const struct cm_option *option, const char *word, void *field)
{
    if (!*word)
        cm_fail("the %s of %s is empty", option->value, option->name);
    *(const char **)field = word;
}

void cm_option_strings(const struct cm_option *option, const char *word, void *field)
{
    struct cm_words *list = field;
    const char *string;
    cm_option_string(option, word, &string);
    CM_APPEND(list->words, list->count, string);
}

void cm_option_count(const struct cm_option *option, const char *word, void *field)
{
    uint64_t *count = field;
    if (!cm_read_count(word, count) || *count < option->least ||
        (option->most && *count > option->most))
        refuse_number(option, word, "a whole number");
}

void cm_option_number(const struct cm_option *option, const char *word, void *field)
{
    double *number = field;
    if (!cm_read_number(word, number) || *number < (double)option->least ||
        (option->most && *number > (double)option->most))
        refuse_number(option, word, "a number");
}

void cm_option_choice(const struct cm_option *option, const char *word, void *field)
{
    struct cm_suggestion suggestion = {.word = word};
    const char *rest = option->value;
    for (unsigned place = 0; *rest; place++) {
        size_t size = strcspn(rest, "|");
        if (strlen(word) == size && strncmp(rest, word, size) == 0) {
            memcpy(field, &place, sizeof place);
            return;
        }
        cm_suggestion_offer(&suggestion, cm_format("%.*s", (int)size, rest));
        rest += size + (rest[size] != '\0');
    }
    cm_fail("%s needs one of %s, not '%s'%s", option->name, option->value, word,
            cm_suggestion_question(&suggestion));
}
