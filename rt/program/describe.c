/* Pointers are written as indices, with CM_NONE for null. The long arrays (sites, sides and so on)
 * are objects with an array for each member, which a JSON library reads many times faster. */
#include "rt/program/describe.h"

#include "rt/base/memory.h"
#include "rt/program/types.h"

#include <inttypes.h>

/* Starts a value, which has a name if it is in an object. */
static void begin(struct cm_text *json, const char *name)
{
    if (!strchr("[{", json->bytes[json->size - 1]))
        cm_text_put(json, ",");
    if (name)
        cm_text_printf(json, "\"%s\":", name);
}

static void open_value(struct cm_text *json, const char *name, const char *bracket)
{
    begin(json, name);
    cm_text_put(json, bracket);
}

static void write_number(struct cm_text *json, const char *name, int64_t number)
{
    begin(json, name);
    cm_text_printf(json, "%" PRId64, number);
}

static void write_string(struct cm_text *json, const char *name, const char *string)
{
    open_value(json, name, string ? "\"" : "null");
    if (!string)
        return;
    for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
        if (*at < ' ' || *at > '~' || *at == '"' || *at == '\\')
            cm_text_printf(json, "\\u%04x", *at);
        else
            cm_text_add(json, at, 1);
    }
    cm_text_put(json, "\"");
}

static void write_strings(struct cm_text *json, const char *name, const char *const *strings,
                          size_t count)
{
    open_value(json, name, "[");
    for (size_t i = 0; i < count; i++)
        write_string(json, NULL, strings[i]);
    cm_text_put(json, "]");
}

static void write_member(struct cm_text *json, const char *name,
                         const struct cm_plain_member *member, const void *object)
{
    const void *place = (const char *)object + member->offset;
    int64_t number = 0;
    memcpy(&number, place, member->size);
    if (member->size)
        write_number(json, name, number);
    else
        write_string(json, name, *(const char *const *)place);
}

/* Leaves the object open for members that are not plain. */
static void open_object(struct cm_text *json, const char *name,
                        const struct cm_plain_member *members, const void *object)
{
    open_value(json, name, "{");
    for (; members->name; members++)
        write_member(json, members->name, members, object);
}

static void write_columns(struct cm_text *json, const char *name,
                          const struct cm_plain_member *members, const void *items, size_t size,
                          size_t count)
{
    open_value(json, name, "{");
    for (; members->name; members++) {
        open_value(json, members->name, "[");
        for (size_t i = 0; i < count; i++)
            write_member(json, NULL, members, (const char *)items + i * size);
        cm_text_put(json, "]\n");
    }
    cm_text_put(json, "}");
}

#define WRITE_COLUMNS(json, name, members, items, count)                                           \
    write_columns(json, name, members, items, sizeof *(items), count)

static void write_type(struct cm_text *json, struct cm_type_list *types, const struct cm_type *type)
{
    open_object(json, NULL, cm_plain_type, type);
    if (type->enumerators)
        WRITE_COLUMNS(json, "enumerators", cm_plain_enumerator, type->enumerators, type->count);
    if (cm_type_has_fields(type))
        WRITE_COLUMNS(json, "fields", cm_plain_field, type->fields, type->count);
    open_value(json, "children", "[");
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        write_number(json, NULL, cm_type_list_index(types, cm_type_child(type, i)));
    cm_text_put(json, "]}\n");
}

static void write_signatures(struct cm_text *json, const struct cm_harness *harness)
{
    struct cm_type_list types = cm_type_list_make(harness->signatures, harness->signature_count);
    open_value(json, "types", "[");
    for (uint32_t i = 0; i < types.count; i++)
        write_type(json, &types, types.items[i]);
    cm_text_put(json, "]");
    open_value(json, "signatures", "[");
    for (uint32_t i = 0; i < harness->signature_count; i++) {
        const struct cm_signature *signature = &harness->signatures[i];
        open_object(json, NULL, cm_plain_signature, signature);
        write_number(json, "parameters", cm_type_list_index(&types, signature->parameters));
        write_number(json, "result", cm_type_list_index(&types, signature->result));
        cm_text_put(json, "}\n");
    }
    cm_text_put(json, "]");
    cm_type_list_release(&types);
}

static void write_harness(struct cm_text *json, const struct cm_harness *harness)
{
    size_t word_count = 0;
    while (harness->link_arguments[word_count])
        word_count++;
    open_object(json, "harness", cm_plain_harness, harness);
    write_number(json, "has_setup", harness->setup != NULL);
    write_strings(json, "link_arguments", harness->link_arguments, word_count);
    write_signatures(json, harness);
    cm_text_put(json, "}");
}

static void write_unit(struct cm_text *json, const struct cm_unit *unit)
{
    open_object(json, NULL, cm_plain_unit, unit);
    WRITE_COLUMNS(json, "files", cm_plain_file, unit->files, unit->file_count);
    open_value(json, "arguments", "[");
    const char *word = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, word += strlen(word) + 1)
        write_string(json, NULL, word);
    cm_text_put(json, "]}\n");
}

static void write_functions(struct cm_text *json, const struct cm_program *program)
{
    struct cm_map unit_numbers = {0};
    open_value(json, "units", "[");
    for (uint32_t i = 0; i < program->unit_count; i++) {
        cm_map_add(&unit_numbers, CM_KEY(program->units[i]));
        write_unit(json, program->units[i]);
    }
    cm_text_put(json, "]");
    open_value(json, "functions", "[");
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        const struct cm_signature *signature = function->signature;
        open_object(json, NULL, cm_plain_function, function);
        write_number(json, "unit",
                     function->unit ? cm_map_number(&unit_numbers, CM_KEY(function->unit))
                                    : CM_NONE);
        write_number(json, "signature",
                     signature ? signature - program->harness->signatures : CM_NONE);
        write_strings(json, "literals", function->literals, function->literal_count);
        cm_text_put(json, "}\n");
    }
    cm_text_put(json, "]");
    cm_map_release(&unit_numbers);
}

void cm_program_describe(const struct cm_program *program, struct cm_text *json)
{
    cm_text_put(json, "{");
    write_number(json, "format", CM_DESCRIPTION_FORMAT);
    write_string(json, "version", CM_VERSION);
    write_harness(json, program->harness);
    write_functions(json, program);
    write_strings(json, "files", program->files, program->file_count);
    WRITE_COLUMNS(json, "sites", cm_plain_site, program->sites, program->site_count);
    WRITE_COLUMNS(json, "sides", cm_plain_side, program->sides, program->side_count);
    WRITE_COLUMNS(json, "cases", cm_plain_case, program->cases, program->case_count);
    WRITE_COLUMNS(json, "nexts", cm_plain_index, program->nexts, program->next_count);
    WRITE_COLUMNS(json, "site_function", cm_plain_index, program->site_function,
                  program->site_count);
    WRITE_COLUMNS(json, "side_site", cm_plain_index, program->side_site, program->side_count);
    cm_text_put(json, "}\n");
}
