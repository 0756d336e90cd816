/* A helper that entries of several shards call has a record in each. Its branch is open in the
 * union only if it is open in all, and then the closest of their inputs stands. */
#include "cm-run/merge.h"

#include "rt/common/json.h"
#include "rt/common/memory.h"

#include <jansson.h>
#include <math.h>

static bool agree_on(const json_t *left, const json_t *right, const char *name)
{
    return json_equal(json_object_get(left, name), json_object_get(right, name));
}

static double distance_of(const json_t *item)
{
    const json_t *distance = json_object_get(item, "distance");
    return json_is_number(distance) ? json_number_value(distance) : INFINITY;
}

static const char *entry_of(const json_t *item)
{
    const char *entry = json_string_value(json_object_get(item, "entry"));
    return entry ? entry : "";
}

static json_t *closer(json_t *left, json_t *right)
{
    if (distance_of(left) != distance_of(right))
        return distance_of(left) < distance_of(right) ? left : right;
    return strcmp(entry_of(left), entry_of(right)) <= 0 ? left : right;
}

static json_t *open_in_both(const json_t *lefts, const json_t *rights)
{
    json_t *both = json_array(), *left, *right;
    size_t i, j;
    json_array_foreach(lefts, i, left)
    {
        json_array_foreach(rights, j, right)
        {
            if (agree_on(left, right, "site") && agree_on(left, right, "side"))
                json_array_append(both, closer(left, right));
        }
    }
    return both;
}

/* The first release wrote no digests. */
static bool is_same_code(const json_t *left, const json_t *right)
{
    bool has_digests = json_object_get(left, "digest") && json_object_get(right, "digest");
    return agree_on(left, right, "branches") && agree_on(left, right, "line") &&
           (!has_digests || agree_on(left, right, "digest"));
}

/* Records of different builds cannot be joined, and the later one stands. */
static json_t *join(const json_t *earlier, json_t *later)
{
    const json_t *open = json_object_get(later, "open");
    if (!json_object_get(later, "search") && json_object_get(earlier, "search"))
        json_object_set(later, "search", json_object_get(earlier, "search"));
    if (!is_same_code(earlier, later) || !json_is_array(open) ||
        !json_is_array(json_object_get(earlier, "open")))
        return later;
    json_t *both = open_in_both(json_object_get(earlier, "open"), open);
    json_int_t branches = json_integer_value(json_object_get(later, "branches"));
    json_object_set_new(later, "covered",
                        json_integer(branches - (json_int_t)json_array_size(both)));
    json_object_set_new(later, "open", both);
    return later;
}

/* Spells numbers and strings as a search does, so that shards and one run give the same bytes. */
static void write_json(struct cm_json *json, const char *name, json_t *value)
{
    const char *part_name;
    json_t *part;
    if (json_is_object(value)) {
        cm_json_object(json, name, CM_JSON_INLINE);
        json_object_foreach(value, part_name, part)
        {
            write_json(json, part_name, part);
        }
        cm_json_close(json);
    } else if (json_is_array(value)) {
        cm_json_array(json, name, CM_JSON_INLINE);
        for (size_t i = 0; i < json_array_size(value); i++)
            write_json(json, NULL, json_array_get(value, i));
        cm_json_close(json);
    } else if (json_is_number(value)) {
        double number = json_number_value(value);
        cm_float_write_decimal(64, cm_bits_load(&number, 0, 64), cm_json_value(json, name));
    } else if (json_is_boolean(value)) {
        cm_json_bool(json, name, json_is_true(value));
    } else {
        cm_json_string(json, name, json_string_value(value));
    }
}

static void add_report(const char *corpus, json_t *joined)
{
    struct cm_report_records records;
    struct cm_text error = {0};
    if (!cm_store_read_report(corpus, &records, &error))
        cm_fail("%s", error.bytes);
    for (size_t i = 0; i < records.count; i++) {
        const char *key = records.items[i].key;
        json_error_t flaw;
        json_t *record = json_loads(records.items[i].json, 0, &flaw);
        if (record)
            json_object_set_new(joined, key, join(json_object_get(joined, key), record));
        else
            cm_warn("the report of %s on %s is left out: %s", corpus, key, flaw.text);
    }
    cm_report_records_release(&records);
}

void cm_merge_reports(const char *destination, const struct cm_words *corpora)
{
    struct cm_report_records records = {0};
    struct cm_text error = {0};
    json_t *joined = json_object(), *record;
    const char *key;
    add_report(destination, joined);
    for (size_t i = 0; i < corpora->count; i++)
        add_report(corpora->words[i], joined);
    json_object_foreach(joined, key, record)
    {
        struct cm_text json = {0};
        write_json(&(struct cm_json){.text = &json}, NULL, record);
        CM_APPEND(records.items, records.count,
                  (struct cm_report_record){cm_duplicate_string(key), json.bytes});
    }
    if (records.count && !cm_store_update_report(destination, records.items, records.count, &error))
        cm_fail("%s", error.bytes);
    cm_report_records_release(&records);
    json_decref(joined);
}
