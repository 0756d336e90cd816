#include "rt/corpus/members.h"

#include "rt/common/memory.h"
#include "rt/corpus/digits.h"

static const char *string_end(const char *string)
{
    for (string++; *string != '"'; string++)
        string += *string == '\\';
    return string + 1;
}

const char *cm_value_end(const char *value)
{
    for (unsigned depth = 0; depth > 0 || !strchr(",:]}", *value);) {
        depth += *value == '{' || *value == '[';
        depth -= *value == '}' || *value == ']';
        value = *value == '"' ? string_end(value) : value + 1;
    }
    return value;
}

const char *cm_first_item(const char *array)
{
    return array && array[0] == '[' && array[1] != ']' ? array + 1 : NULL;
}

const char *cm_next_item(const char *item)
{
    const char *end = item ? cm_value_end(item) : "";
    return *end == ',' ? end + strlen(", ") : NULL;
}

const char *cm_member(const char *object, const char *name)
{
    size_t size = strlen(name);
    if (!object || !cm_starts_with(object, "{\""))
        return NULL;
    for (const char *next = object + 1; next;) {
        const char *value = string_end(next) + strlen(": ");
        if (cm_starts_with(next + 1, name) && next[size + 1] == '"')
            return value;
        next = cm_next_item(value);
    }
    return NULL;
}

static unsigned read_code(const char **next)
{
    unsigned code = 0;
    for (int i = 0; i < 4; i++)
        code = code << 4 | cm_digit_value(*(*next)++);
    return code;
}

static void add_character(unsigned code, struct cm_text *text)
{
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    cm_text_add(text, &(unsigned char){leads[more] | code >> 6 * more}, 1);
    while (more--)
        cm_text_add(text, &(unsigned char){0x80 | (code >> 6 * more & 0x3f)}, 1);
}

/* `next` is past the backslash. */
static unsigned read_escape(const char **next)
{
    static const char letters[] = "bfnrt", meanings[] = "\b\f\n\r\t";
    char letter = *(*next)++;
    const char *known = strchr(letters, letter);
    if (letter != 'u')
        return (unsigned char)(known ? meanings[known - letters] : letter);
    unsigned code = read_code(next);
    if ((code & 0xfc00) != 0xd800 || !cm_starts_with(*next, "\\u"))
        return code;
    *next += strlen("\\u");
    return 0x10000 + ((code & 0x3ff) << 10 | (read_code(next) & 0x3ff));
}

char *cm_member_string(const char *object, const char *name)
{
    const char *next = cm_member(object, name);
    struct cm_text text = {0};
    if (!next || *next++ != '"')
        return NULL;
    for (;;) {
        size_t size = strcspn(next, "\"\\");
        cm_text_add(&text, next, size);
        next += size;
        if (*next++ == '"')
            return text.bytes;
        add_character(read_escape(&next), &text);
    }
}

bool cm_member_is(const char *object, const char *name, const char *string)
{
    char *value = cm_member_string(object, name);
    bool is_same = value && strcmp(value, string) == 0;
    cm_release(value);
    return is_same;
}

bool cm_member_count(const char *object, const char *name, uint32_t limit, uint32_t *count)
{
    const char *next = cm_member(object, name);
    uint64_t number = 0;
    if (!next)
        return false;
    for (; cm_digit_value(*next) < 10 && number < limit; next++)
        number = 10 * number + cm_digit_value(*next);
    *count = (uint32_t)number;
    return number < limit && (*next == ',' || *next == '}');
}
