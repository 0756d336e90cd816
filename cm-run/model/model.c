#include "cm-run/model/model.h"

#include "rt/common/memory.h"
#include "rt/common/version.h"
#include "rt/program/describe.h"
#include "rt/program/types.h"

#include <jansson.h>

/* Each character is one byte, and so takes at most two in UTF-8. */
static char *read_string(const json_t *json)
{
    const unsigned char *at = (const unsigned char *)json_string_value(json);
    if (!at)
        return NULL;
    char *string = cm_allocate(json_string_length(json) + 1, 1);
    for (char *end = string; *at; at += *at < 0x80 ? 1 : 2)
        *end++ = (char)(*at < 0x80 ? *at : *at << 6 | (at[1] & 0x3f));
    return string;
}

/* They end in a null pointer. */
static const char **read_strings(const json_t *array, uint32_t *count)
{
    *count = json_array_size(array);
    const char **strings = CM_NEW(const char *, *count + 1);
    for (uint32_t i = 0; i < *count; i++)
        strings[i] = read_string(json_array_get(array, i));
    return strings;
}

static void read_member(const json_t *json, const struct cm_plain_member *member, void *object)
{
    void *place = (char *)object + member->offset;
    json_int_t number = json_integer_value(json);
    if (member->size)
        memcpy(place, &number, member->size);
    else
        *(char **)place = read_string(json);
}

static void read_object(const json_t *json, const struct cm_plain_member *members, void *object)
{
    for (; members->name; members++)
        read_member(json_object_get(json, members->name), members, object);
}

static void *read_columns(const json_t *parent, const char *name,
                          const struct cm_plain_member *members, size_t size, uint32_t *count)
{
    const json_t *columns = json_object_get(parent, name);
    *count = json_array_size(json_object_get(columns, members->name));
    char *items = cm_allocate(*count, size);
    for (; members->name; members++) {
        const json_t *column = json_object_get(columns, members->name);
        for (uint32_t i = 0; i < *count; i++)
            read_member(json_array_get(column, i), members, items + i * size);
    }
    return items;
}

/* The item that an index stands for, or null. */
static const void *item_at(const json_t *index, const void *items, size_t size, size_t count)
{
    size_t number = (size_t)json_integer_value(index);
    return number < count ? (const char *)items + number * size : NULL;
}

#define ITEM_AT(index, items, count) item_at(index, items, sizeof *(items), count)

static void read_type(const json_t *json, struct cm_type *types, size_t count, struct cm_type *type)
{
    const json_t *children = json_object_get(json, "children");
    uint32_t length;
    read_object(json, cm_plain_type, type);
    if (json_object_get(json, "enumerators"))
        type->enumerators = read_columns(json, "enumerators", cm_plain_enumerator,
                                         sizeof *type->enumerators, &length);
    if (cm_type_has_fields(type)) {
        struct cm_field *fields =
            read_columns(json, "fields", cm_plain_field, sizeof *fields, &length);
        for (uint32_t i = 0; i < length; i++)
            fields[i].type = ITEM_AT(json_array_get(children, i), types, count);
        type->fields = fields;
    } else if (json_array_size(children)) {
        type->element = ITEM_AT(json_array_get(children, 0), types, count);
    }
    if (type->flags & CM_TYPE_CALLBACK) {
        struct cm_callback *callback = CM_NEW(struct cm_callback, 1);
        callback->parameters = ITEM_AT(json_array_get(children, 1), types, count);
        if (json_array_size(children) > 2)
            callback->result = ITEM_AT(json_array_get(children, 2), types, count);
        callback->formula = (uint32_t)json_integer_value(json_object_get(json, "formula"));
        callback->channels = read_columns(json, "channels", cm_plain_channel,
                                          sizeof *callback->channels, &callback->channel_count);
        type->callback = callback;
    }
}

/* A variable's address is in another process, so here it only says whether there is one. */
static void read_globals(const json_t *array, const struct cm_type *types, size_t type_count,
                         struct cm_harness *harness)
{
    struct cm_global *globals = CM_NEW(struct cm_global, json_array_size(array));
    const json_t *item;
    for (size_t i = 0; (item = json_array_get(array, i)); i++) {
        read_object(item, cm_plain_global, &globals[i]);
        globals[i].type = ITEM_AT(json_object_get(item, "type"), types, type_count);
        globals[i].address =
            json_integer_value(json_object_get(item, "is_linked")) ? globals : NULL;
    }
    harness->globals = globals;
    harness->global_count = json_array_size(array);
}

static void read_signatures(const json_t *json, struct cm_harness *harness)
{
    const json_t *type_array = json_object_get(json, "types");
    const json_t *array = json_object_get(json, "signatures"), *item;
    size_t type_count = json_array_size(type_array);
    struct cm_type *types = CM_NEW(struct cm_type, type_count);
    struct cm_signature *signatures = CM_NEW(struct cm_signature, json_array_size(array));
    for (size_t i = 0; i < type_count; i++)
        read_type(json_array_get(type_array, i), types, type_count, &types[i]);
    for (size_t i = 0; (item = json_array_get(array, i)); i++) {
        read_object(item, cm_plain_signature, &signatures[i]);
        signatures[i].parameters = ITEM_AT(json_object_get(item, "parameters"), types, type_count);
        signatures[i].result = ITEM_AT(json_object_get(item, "result"), types, type_count);
    }
    harness->signatures = signatures;
    harness->signature_count = json_array_size(array);
    read_globals(json_object_get(json, "globals"), types, type_count, harness);
}

/* Stands for the program's cm_setup, which is in another process. */
static void distant_setup(void)
{
}

static const struct cm_harness *read_harness(const json_t *json)
{
    struct cm_harness *harness = CM_NEW(struct cm_harness, 1);
    uint32_t word_count;
    read_object(json, cm_plain_harness, harness);
    harness->setup = json_integer_value(json_object_get(json, "has_setup")) ? distant_setup : NULL;
    harness->link_arguments = read_strings(json_object_get(json, "link_arguments"), &word_count);
    read_signatures(json, harness);
    return harness;
}

static void read_unit(const json_t *json, struct cm_unit *unit)
{
    struct cm_text arguments = {0};
    const json_t *words = json_object_get(json, "arguments");
    read_object(json, cm_plain_unit, unit);
    unit->files =
        read_columns(json, "files", cm_plain_file, sizeof *unit->files, &unit->file_count);
    unit->argument_count = json_array_size(words);
    for (uint32_t i = 0; i < unit->argument_count; i++) {
        char *word = read_string(json_array_get(words, i));
        cm_text_add(&arguments, word, word ? strlen(word) + 1 : 0);
        cm_release(word);
    }
    unit->arguments = cm_text_string(&arguments);
}

static void read_functions(const json_t *json, struct cm_program *program)
{
    const json_t *unit_array = json_object_get(json, "units");
    const json_t *array = json_object_get(json, "functions"), *item;
    const struct cm_harness *harness = program->harness;
    struct cm_unit *units = CM_NEW(struct cm_unit, json_array_size(unit_array));
    for (size_t i = 0; (item = json_array_get(unit_array, i)); i++) {
        read_unit(item, &units[i]);
        CM_APPEND(program->units, program->unit_count, &units[i]);
    }
    program->functions = CM_NEW(struct cm_function, json_array_size(array));
    while ((item = json_array_get(array, program->function_count))) {
        struct cm_function *function = &program->functions[program->function_count++];
        read_object(item, cm_plain_function, function);
        function->unit = ITEM_AT(json_object_get(item, "unit"), units, program->unit_count);
        function->signature = ITEM_AT(json_object_get(item, "signature"), harness->signatures,
                                      harness->signature_count);
        function->literals =
            read_strings(json_object_get(item, "literals"), &function->literal_count);
    }
}

static struct cm_program *read_program(const json_t *json)
{
    struct cm_program *program = CM_NEW(struct cm_program, 1);
    program->harness = read_harness(json_object_get(json, "harness"));
    read_functions(json, program);
    program->files = read_strings(json_object_get(json, "files"), &program->file_count);
#define READ_COLUMNS(array, members, count)                                                        \
    program->array = read_columns(json, #array, members, sizeof *program->array, &program->count)
    READ_COLUMNS(sites, cm_plain_site, site_count);
    READ_COLUMNS(sides, cm_plain_side, side_count);
    READ_COLUMNS(cases, cm_plain_case, case_count);
    READ_COLUMNS(nexts, cm_plain_index, next_count);
    READ_COLUMNS(site_function, cm_plain_index, site_count);
    READ_COLUMNS(side_site, cm_plain_index, side_count);
    return program;
}

struct cm_program *cm_model_read(const char *path, struct cm_text *error)
{
    json_error_t failure;
    json_t *json = json_load_file(path, 0, &failure);
    struct cm_program *program = NULL;
    if (!json)
        cm_text_put(error, failure.text);
    else if (json_integer_value(json_object_get(json, "format")) != CM_DESCRIPTION_FORMAT)
        cm_text_put(error, "another version of cm-clang built it; rebuild it with " CM_VERSION);
    else
        program = read_program(json);
    json_decref(json);
    return program;
}
