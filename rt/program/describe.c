/* Pointers are written as indices, with CM_NONE for null. The long arrays (sites, sides and so on)
 * are objects with an array for each member, which a JSON library reads many times faster. */
#include "rt/program/describe.h"

#include "rt/common/json.h"
#include "rt/common/memory.h"
#include "rt/common/version.h"
#include "rt/program/code.h"
#include "rt/program/types.h"

static void write_strings(struct cm_json *json, const char *name, const char *const *strings,
                          size_t count)
{
    cm_json_array(json, name, CM_JSON_INLINE);
    for (size_t i = 0; i < count; i++)
        cm_json_string(json, NULL, strings[i]);
    cm_json_close(json);
}

static void write_member(struct cm_json *json, const char *name,
                         const struct cm_plain_member *member, const void *object)
{
    const void *place = (const char *)object + member->offset;
    int64_t number = 0;
    memcpy(&number, place, member->size);
    if (member->size)
        cm_json_integer(json, name, number);
    else
        cm_json_string(json, name, *(const char *const *)place);
}

/* Leaves the object open for members that are not plain. */
static void open_object(struct cm_json *json, const char *name,
                        const struct cm_plain_member *members, const void *object)
{
    cm_json_object(json, name, CM_JSON_INLINE);
    for (; members->name; members++)
        write_member(json, members->name, members, object);
}

static void write_columns(struct cm_json *json, const char *name,
                          const struct cm_plain_member *members, const void *items, size_t size,
                          size_t count)
{
    cm_json_object(json, name, CM_JSON_INLINE);
    for (; members->name; members++) {
        cm_json_array(json, members->name, CM_JSON_INLINE);
        for (size_t i = 0; i < count; i++)
            write_member(json, NULL, members, (const char *)items + i * size);
        cm_json_close(json);
    }
    cm_json_close(json);
}

#define WRITE_COLUMNS(json, name, members, items, count)                                           \
    write_columns(json, name, members, items, sizeof *(items), count)

static void write_type(struct cm_json *json, struct cm_type_list *types, const struct cm_type *type)
{
    open_object(json, NULL, cm_plain_type, type);
    if (type->enumerators)
        WRITE_COLUMNS(json, "enumerators", cm_plain_enumerator, type->enumerators, type->count);
    if (cm_type_has_fields(type))
        WRITE_COLUMNS(json, "fields", cm_plain_field, type->fields, type->count);
    if (type->callback) {
        cm_json_integer(json, "formula", type->callback->formula);
        WRITE_COLUMNS(json, "channels", cm_plain_channel, type->callback->channels,
                      type->callback->channel_count);
    }
    cm_json_array(json, "children", CM_JSON_INLINE);
    for (uint64_t i = 0; i < cm_type_child_count(type); i++)
        cm_json_integer(json, NULL, cm_type_list_index(types, cm_type_child(type, i)));
    cm_json_close(json);
    cm_json_close(json);
}

static void write_signatures(struct cm_json *json, const struct cm_harness *harness)
{
    struct cm_type_list types = cm_type_list_make(harness);
    cm_json_array(json, "types", CM_JSON_INLINE);
    for (uint32_t i = 0; i < types.count; i++)
        write_type(json, &types, types.items[i]);
    cm_json_close(json);
    cm_json_array(json, "signatures", CM_JSON_INLINE);
    for (uint32_t i = 0; i < harness->signature_count; i++) {
        const struct cm_signature *signature = &harness->signatures[i];
        open_object(json, NULL, cm_plain_signature, signature);
        cm_json_integer(json, "parameters", cm_type_list_index(&types, signature->parameters));
        cm_json_integer(json, "result", cm_type_list_index(&types, signature->result));
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_json_array(json, "globals", CM_JSON_INLINE);
    for (uint32_t i = 0; i < harness->global_count; i++) {
        open_object(json, NULL, cm_plain_global, &harness->globals[i]);
        cm_json_integer(json, "type", cm_type_list_index(&types, harness->globals[i].type));
        cm_json_integer(json, "is_linked", harness->globals[i].address != NULL);
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_type_list_release(&types);
}

static void write_harness(struct cm_json *json, const struct cm_harness *harness)
{
    size_t word_count = 0;
    while (harness->link_arguments[word_count])
        word_count++;
    open_object(json, "harness", cm_plain_harness, harness);
    cm_json_integer(json, "has_setup", harness->setup != NULL);
    write_strings(json, "link_arguments", harness->link_arguments, word_count);
    write_signatures(json, harness);
    cm_json_close(json);
}

static void write_unit(struct cm_json *json, const struct cm_unit *unit)
{
    open_object(json, NULL, cm_plain_unit, unit);
    WRITE_COLUMNS(json, "files", cm_plain_file, unit->files, unit->file_count);
    cm_json_array(json, "arguments", CM_JSON_INLINE);
    const char *word = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, word += strlen(word) + 1)
        cm_json_string(json, NULL, word);
    cm_json_close(json);
    cm_json_close(json);
}

static void write_functions(struct cm_json *json, const struct cm_program *program)
{
    struct cm_map unit_numbers = {0};
    cm_json_array(json, "units", CM_JSON_INLINE);
    for (uint32_t i = 0; i < program->unit_count; i++) {
        cm_map_add(&unit_numbers, CM_KEY(program->units[i]));
        write_unit(json, program->units[i]);
    }
    cm_json_close(json);
    cm_json_array(json, "functions", CM_JSON_INLINE);
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        const struct cm_signature *signature = function->signature;
        open_object(json, NULL, cm_plain_function, function);
        cm_json_integer(json, "unit",
                        function->unit ? cm_map_number(&unit_numbers, CM_KEY(function->unit))
                                       : CM_NONE);
        cm_json_integer(json, "signature",
                        signature ? signature - program->harness->signatures : CM_NONE);
        write_strings(json, "literals", function->literals, function->literal_count);
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_map_release(&unit_numbers);
}

void cm_program_describe(const struct cm_program *program, struct cm_text *text)
{
    struct cm_json *json = &(struct cm_json){.text = text, .is_compact = true, .keeps_bytes = true};
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_integer(json, "format", CM_DESCRIPTION_FORMAT);
    cm_json_string(json, "version", CM_VERSION);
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
    cm_json_close(json);
    cm_text_put(text, "\n");
}

static void add_sized(struct cm_text *text, const void *bytes, uint32_t size)
{
    cm_text_add(text, &size, sizeof size);
    cm_text_add(text, size ? bytes : "", size);
}

void cm_program_describe_code(const struct cm_program *program, struct cm_text *text)
{
    for (const struct cm_function *at = program->functions;
         at < program->functions + program->function_count; at++)
        add_sized(text, at->code_digest ? at->facts->code : NULL,
                  at->code_digest ? at->facts->code_size : 0);
    for (uint32_t i = 0; i < program->harness->global_count; i++) {
        const struct cm_global *global = &program->harness->globals[i];
        bool is_known = global->address && global->is_constant &&
                        global->type->size <= CM_LARGEST_CONTENT &&
                        !cm_type_has_pointer(global->type);
        add_sized(text, global->address, is_known ? global->type->size : 0);
    }
}
