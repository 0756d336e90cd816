/* report.json, as a set of records whose content is not our business. The scanner here copies JSON
 * into one fixed layout, a record a line, so the file has the same bytes whichever runs wrote it
 * and whatever reformatted it since. */
#include "rt/common/file.h"
#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/corpus/digits.h"
#include "rt/corpus/folder.h"
#include "rt/corpus/lines.h"
#include "rt/corpus/members.h"
#include "rt/corpus/store.h"

#include <errno.h>

enum { REPORT_FORMAT = 1 };

/* Far deeper than a record goes, and far larger than the report of any real program. */
enum { MAX_DEPTH = 32, MAX_REPORT_FILE = 1 << 30 };

static void skip_spaces(const char **next)
{
    *next += strspn(*next, " \t\r\n");
}

static bool take(const char **next, char mark)
{
    skip_spaces(next);
    if (**next != mark)
        return false;
    ++*next;
    return true;
}

static bool skip_escape(const char **next)
{
    if (**next != 'u')
        return **next && strchr("\"\\/bfnrt", *(*next)++);
    for (int i = 0; i < 4; i++)
        if (cm_digit_value(*++*next) > 15)
            return false;
    ++*next;
    return true;
}

static bool copy_string(const char **next, struct cm_text *copy)
{
    if (!take(next, '"'))
        return false;
    const char *start = *next - 1;
    while (**next != '"') {
        size_t length = cm_utf8_length(*next);
        if (!length || (unsigned char)**next < ' ')
            return false;
        *next += length;
        if (length == 1 && (*next)[-1] == '\\' && !skip_escape(next))
            return false;
    }
    cm_text_add(copy, start, ++*next - start);
    return true;
}

static bool skip_digits(const char **next)
{
    size_t count = strspn(*next, "0123456789");
    *next += count;
    return count;
}

static bool skip_number(const char **next)
{
    *next += **next == '-';
    if (**next == '0')
        ++*next;
    else if (!skip_digits(next))
        return false;
    if (**next == '.' && (++*next, !skip_digits(next)))
        return false;
    if (cm_lower(**next) != 'e')
        return true;
    ++*next;
    cm_scan_sign(next);
    return skip_digits(next);
}

static bool copy_word(const char **next, struct cm_text *copy)
{
    const char *start = *next;
    if (cm_starts_with(start, "true") || cm_starts_with(start, "null"))
        *next += strlen("true");
    else if (cm_starts_with(start, "false"))
        *next += strlen("false");
    else if (!skip_number(next))
        return false;
    cm_text_add(copy, start, *next - start);
    return true;
}

static bool copy_value(const char **next, unsigned depth, struct cm_text *copy);

/* Copies an object or array, whose opening mark has been taken. If `key` is not null, the value of
 * the member "key" goes there instead. */
static bool copy_items(const char **next, const char *marks, unsigned depth, struct cm_text *copy,
                       struct cm_text *key)
{
    cm_text_add(copy, marks, 1);
    size_t start = copy->size;
    for (bool is_first = true; !take(next, marks[1]); is_first = false) {
        if (!is_first && !take(next, ','))
            return false;
        skip_spaces(next);
        if (key && !key->size && cm_starts_with(*next, "\"key\"")) {
            *next += strlen("\"key\"");
            if (!take(next, ':') || !copy_string(next, key))
                return false;
            continue;
        }
        cm_text_put(copy, copy->size > start ? ", " : "");
        if (*marks == '{' && !(copy_string(next, copy) && take(next, ':')))
            return false;
        cm_text_put(copy, *marks == '{' ? ": " : "");
        if (!copy_value(next, depth + 1, copy))
            return false;
    }
    cm_text_add(copy, marks + 1, 1);
    return true;
}

static bool copy_value(const char **next, unsigned depth, struct cm_text *copy)
{
    if (depth > MAX_DEPTH)
        return false;
    if (take(next, '{'))
        return copy_items(next, "{}", depth, copy, NULL);
    if (take(next, '['))
        return copy_items(next, "[]", depth, copy, NULL);
    return **next == '"' ? copy_string(next, copy) : copy_word(next, copy);
}

static void add_record(struct cm_report_records *records, const char *key, const char *json)
{
    struct cm_report_record record = {cm_duplicate_string(key),
                                      json ? cm_duplicate_string(json) : NULL};
    CM_APPEND(records->items, records->count, record);
}

static void release_record(const struct cm_report_record *record)
{
    cm_release((char *)record->key);
    cm_release((char *)record->json);
}

/* Takes the record that starts at `next`, if one does. A key is a folder's name, which needs no
 * escapes. */
static bool take_record(const char **next, struct cm_report_records *records)
{
    struct cm_text key = {0}, json = {0};
    const char *end = *next;
    bool is_record = take(&end, '{') && copy_items(&end, "{}", 0, &json, &key) && key.size &&
                     !strchr(key.bytes, '\\');
    if (is_record) {
        cm_text_truncate(&key, key.size - 1);
        add_record(records, key.bytes + 1, json.bytes);
        *next = end;
    }
    cm_text_release(&key);
    cm_text_release(&json);
    return is_record;
}

/* Every object with a key is a record, wherever it stands: damage costs only those that it hits. */
static void take_records(const struct cm_text *content, struct cm_report_records *records)
{
    const char *end = content->bytes + content->size;
    for (const char *next = content->bytes; (next = memchr(next, '{', end - next));)
        if (!take_record(&next, records))
            next++;
}

static bool is_json(const struct cm_text *content)
{
    struct cm_text copy = {0};
    const char *next = content->bytes;
    next += cm_starts_with(next, "\ufeff") ? strlen("\ufeff") : 0;
    bool is_value = copy_value(&next, 0, &copy);
    skip_spaces(&next);
    cm_text_release(&copy);
    return is_value && next == content->bytes + content->size;
}

/* Only an entry's own search writes the member "search", and its digest says whether it holds. So a
 * run that reaches the function through a caller leaves it alone. */
static void inherit_search(const struct cm_report_record *earlier, struct cm_report_record *later)
{
    const char *search = cm_member(earlier->json, "search");
    if (!search || !later->json || strcmp(later->json, "{}") == 0 ||
        cm_member(later->json, "search"))
        return;
    char *json = cm_format("%.*s, \"search\": %.*s}", (int)strlen(later->json) - 1, later->json,
                           (int)(cm_value_end(search) - search), search);
    cm_release((char *)later->json);
    later->json = json;
}

/* Of the records with one key the last stands, unless it is a removal. */
static void settle(struct cm_report_records *records)
{
    size_t kept = 0;
    cm_sort_by_name(records->items, records->count, sizeof *records->items);
    for (size_t i = 0; i < records->count; i++) {
        struct cm_report_record record = records->items[i];
        bool is_replaced = i + 1 < records->count && !strcmp(record.key, records->items[i + 1].key);
        if (is_replaced)
            inherit_search(&record, &records->items[i + 1]);
        if (!record.json || is_replaced)
            release_record(&record);
        else
            records->items[kept++] = record;
    }
    records->count = kept;
}

bool cm_store_read_report(const char *corpus, struct cm_report_records *records,
                          struct cm_text *error)
{
    char *path = cm_folder_join(corpus, "report.json");
    struct cm_text file = {0}, content = {0};
    *records = (struct cm_report_records){0};
    bool is_there = cm_file_read(path, MAX_REPORT_FILE, &file);
    bool is_read = is_there || errno == ENOENT || cm_folder_refuse("read", path, error);
    if (is_there) {
        cm_decode(file.bytes, file.size, &content);
        take_records(&content, records);
        settle(records);
        if (!is_json(&content))
            cm_warn("%s is damaged; keeping the records that are whole (%zu). A search writes the "
                    "others again",
                    path, records->count);
    }
    cm_text_release(&file);
    cm_text_release(&content);
    cm_release(path);
    return is_read;
}

void cm_report_records_release(struct cm_report_records *records)
{
    for (size_t i = 0; i < records->count; i++)
        release_record(&records->items[i]);
    cm_release(records->items);
    *records = (struct cm_report_records){0};
}

static bool add_given(struct cm_report_records *records, const struct cm_report_record *given,
                      struct cm_text *error)
{
    struct cm_text json = {0}, own_key = {0};
    const char *next = given->json;
    bool is_valid = !next || (take(&next, '{') && copy_items(&next, "{}", 0, &json, &own_key));
    if (is_valid)
        add_record(records, given->key, json.bytes);
    else
        cm_text_printf(error, "the report on %s is not a JSON object", given->key);
    cm_text_release(&json);
    cm_text_release(&own_key);
    return is_valid;
}

static void write_record(const struct cm_report_record *record, struct cm_json *json)
{
    size_t size = strlen(record->json) - strlen("{}");
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_string(json, "key", record->key);
    if (size > 0)
        cm_text_add(cm_json_value(json, NULL), record->json + 1, size);
    cm_json_close(json);
}

static bool write_report(const char *corpus, const struct cm_report_records *records,
                         struct cm_text *error)
{
    struct cm_text text = {0};
    struct cm_json json = {.text = &text};
    cm_json_object(&json, NULL, CM_JSON_INLINE);
    cm_json_count(&json, "format", REPORT_FORMAT);
    cm_json_array(&json, "functions", CM_JSON_LINES);
    for (size_t i = 0; i < records->count; i++)
        write_record(&records->items[i], &json);
    cm_json_close(&json);
    cm_json_close(&json);
    cm_text_put(&text, "\n");
    char *path = cm_folder_join(corpus, "report.json");
    bool is_written =
        cm_folder_publish(corpus, path, &text, true) || cm_folder_refuse("write", path, error);
    cm_release(path);
    cm_text_release(&text);
    return is_written;
}

bool cm_store_update_report(const char *corpus, const struct cm_report_record *records,
                            size_t count, struct cm_text *error)
{
    struct cm_report_records all;
    int lock = cm_folder_lock(corpus, true);
    bool is_updated = cm_store_read_report(corpus, &all, error);
    for (size_t i = 0; is_updated && i < count; i++)
        is_updated = add_given(&all, &records[i], error);
    settle(&all);
    is_updated = is_updated && write_report(corpus, &all, error);
    cm_folder_unlock(lock);
    cm_report_records_release(&all);
    return is_updated;
}
