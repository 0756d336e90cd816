/* A harness has three parts: each function's FOO_R, the tables that describe types, and the
 * signatures that join the two. A FOO_R gets its function's address from the runtime, so the
 * harness names no function of the program, and functions of one shape can share their code. */
#include "cm-clang/harness/declare.h"
#include "cm-clang/harness/harness.h"
#include "rt/common/memory.h"
#include "rt/common/version.h"
#include "rt/program/types.h"

#include <inttypes.h>

struct harness_writer {
    const struct cm_harness *harness;
    struct cm_text *source;
    struct cm_declarations declarations;
    struct cm_type_list types;
    struct cm_map shapes;
    char **representing; /* the name of each signature's FOO_R, or null */
};

static void write_string(struct cm_text *source, const char *before, const char *string)
{
    cm_text_put(source, before);
    if (string)
        cm_text_c_string(source, string, strlen(string));
    else
        cm_text_put(source, "0");
}

/* Nothing in the text can end the comment. */
static void write_comment(struct cm_text *source, const char *text)
{
    cm_text_put(source, "/* ");
    for (const char *at = text; *at; at++) {
        bool is_plain = *at >= ' ' && *at <= '~' && *at != '/';
        cm_text_add(source, is_plain ? at : "_", 1);
    }
    cm_text_put(source, " */\n");
}

/* ---- FOO_R ---- */

static void write_call(struct harness_writer *writer, const struct cm_signature *signature,
                       struct cm_text *code)
{
    cm_text_put(code, "    ");
    if (signature->result) {
        cm_text_put(code, "*(");
        cm_declare(&writer->declarations, signature->result, "*", code);
        cm_text_put(code, ")result = ");
    }
    cm_text_put(code, "((function *)target)(");
    for (uint64_t i = 0; i < signature->parameters->count; i++) {
        char *name = cm_c_name(signature->parameters->fields[i].name);
        cm_text_printf(code, "%sinput->%s", i > 0 ? ", " : "", name);
        cm_release(name);
    }
    cm_text_put(code, ");\n");
}

static void write_body(struct harness_writer *writer, const struct cm_signature *signature,
                       const char *name, struct cm_text *code)
{
    cm_text_printf(code,
                   "static double %s(void (*target)(void), const void *arguments, void *result)\n"
                   "{\n    typedef ",
                   name);
    cm_declare_function(&writer->declarations, signature, "function", code);
    cm_text_put(code, ";\n");
    if (signature->parameters->count) {
        cm_text_put(code, "    const ");
        cm_declare(&writer->declarations, signature->parameters, "*input = arguments;\n", code);
    }
    write_call(writer, signature, code);
    cm_text_put(code, "    return cm_distance();\n}\n\n");
}

static char *write_representing(struct harness_writer *writer, const struct cm_signature *signature)
{
    char *wish = cm_format("%s_R", signature->name);
    char *name = cm_unique_c_name(&writer->declarations, wish);
    const uintptr_t shape[] = {(uintptr_t)signature->parameters, (uintptr_t)signature->result,
                               signature->flags};
    void **first = cm_map_place(&writer->shapes, CM_KEY(shape));
    struct cm_text code = {0}, *definitions = &writer->declarations.definitions;
    write_comment(&code, signature->declaration);
    if (*first) {
        cm_text_printf(&code, "static cm_representing %s __attribute__((alias(\"%s\")));\n\n", name,
                       (const char *)*first);
    } else {
        write_body(writer, signature, name, &code);
        *first = name;
    }
    cm_text_printf(writer->source, "%s%s", cm_text_string(definitions), code.bytes);
    cm_text_truncate(definitions, 0);
    cm_text_release(&code);
    cm_release(wish);
    return name;
}

/* ---- Callbacks ---- */

static void write_trampoline(struct harness_writer *writer, uint32_t index, unsigned number,
                             struct cm_text *code)
{
    const struct cm_callback *callback = writer->types.items[index]->callback;
    char *name = cm_format("cm_trampoline_%" PRIu32 "_%u", index, number);
    cm_text_put(code, "static ");
    cm_declare_callback(&writer->declarations, callback, name, code);
    cm_text_put(code, "\n{\n    ");
    cm_declare(&writer->declarations, callback->parameters, "arguments = {", code);
    for (uint64_t i = 0; i < callback->parameters->count; i++)
        cm_text_printf(code, "%s%s", i ? ", " : "", callback->parameters->fields[i].name);
    cm_text_put(code, "};\n    ");
    if (callback->result)
        cm_declare(&writer->declarations, callback->result, "result = {0};\n    ", code);
    cm_text_printf(code, "cm_answer(&cm_callback_%" PRIu32 ", %u, &arguments, %s);\n%s}\n\n", index,
                   number, callback->result ? "&result" : "0",
                   callback->result ? "    return result;\n" : "");
    cm_release(name);
}

static void write_trampolines(struct harness_writer *writer, uint32_t index)
{
    struct cm_text code = {0}, *definitions = &writer->declarations.definitions;
    write_comment(&code, writer->types.items[index]->name);
    cm_text_printf(&code, "static const struct cm_callback cm_callback_%" PRIu32 ";\n\n", index);
    for (unsigned i = 0; i < CM_TRAMPOLINES; i++)
        write_trampoline(writer, index, i, &code);
    cm_text_printf(writer->source, "%s%s", cm_text_string(definitions), code.bytes);
    cm_text_truncate(definitions, 0);
    cm_text_release(&code);
}

/* ---- Types ---- */

static void write_type_reference(struct harness_writer *writer, const char *before,
                                 const struct cm_type *type)
{
    if (type)
        cm_text_printf(writer->source, "%s&cm_types[%" PRIu32 "]", before,
                       cm_type_list_index(&writer->types, type));
}

static void write_fields(struct harness_writer *writer, const struct cm_type *type)
{
    cm_text_put(writer->source, ",\n        .fields = (const struct cm_field[]){\n");
    for (const struct cm_field *field = type->fields; field < type->fields + type->count; field++) {
        write_string(writer->source, "            {", field->name);
        write_type_reference(writer, ", ", field->type);
        cm_text_printf(writer->source, ", %" PRIu64 ", %" PRIu32 ", %" PRIu32 "},\n", field->offset,
                       field->bit_offset, field->bit_count);
    }
    cm_text_put(writer->source, "        }");
}

static void write_enumerators(struct cm_text *source, const struct cm_type *type)
{
    cm_text_put(source, ",\n        .enumerators = (const struct cm_enumerator[]){\n");
    for (uint64_t i = 0; i < type->count; i++) {
        write_string(source, "            {", type->enumerators[i].name);
        if (type->enumerators[i].value == INT64_MIN)
            cm_text_put(source, ", INT64_MIN},\n");
        else
            cm_text_printf(source, ", %" PRId64 "},\n", type->enumerators[i].value);
    }
    cm_text_put(source, "        }");
}

static void write_type(struct harness_writer *writer, uint32_t index)
{
    static const char *const kinds[] = {
        [CM_TYPE_BOOL] = "BOOL",   [CM_TYPE_SIGNED] = "SIGNED",   [CM_TYPE_UNSIGNED] = "UNSIGNED",
        [CM_TYPE_FLOAT] = "FLOAT", [CM_TYPE_STRUCT] = "STRUCT",   [CM_TYPE_UNION] = "UNION",
        [CM_TYPE_ARRAY] = "ARRAY", [CM_TYPE_POINTER] = "POINTER", [CM_TYPE_OPAQUE] = "OPAQUE"};
    const struct cm_type *type = writer->types.items[index];
    struct cm_text *source = writer->source;
    cm_text_printf(source, "    [%" PRIu32 "] = {CM_TYPE_%s, %#" PRIx32, index, kinds[type->kind],
                   type->flags);
    write_string(source, ", ", type->name);
    cm_text_printf(source, ", .size = %" PRIu64 ", .alignment = %" PRIu64, type->size,
                   type->alignment);
    if (type->width)
        cm_text_printf(source, ", .width = %" PRIu32, type->width);
    if (type->count)
        cm_text_printf(source, ", .count = %" PRIu64, type->count);
    write_type_reference(writer, ", .element = ", type->element);
    if (type->object)
        cm_text_printf(source, ", .object = %" PRIu32, type->object);
    if (type->callback)
        cm_text_printf(source, ", .callback = &cm_callback_%" PRIu32, index);
    if (type->fields && type->count)
        write_fields(writer, type);
    if (type->enumerators && type->count)
        write_enumerators(source, type);
    cm_text_put(source, "},\n");
}

static void write_callback(struct harness_writer *writer, uint32_t index)
{
    const struct cm_callback *callback = writer->types.items[index]->callback;
    struct cm_text *source = writer->source;
    cm_text_printf(source, "static const struct cm_callback cm_callback_%" PRIu32 " = {\n", index);
    write_type_reference(writer, "    .parameters = ", callback->parameters);
    write_type_reference(writer, ", .result = ", callback->result);
    cm_text_printf(source, ", .formula = %#" PRIx32 ", .channel_count = %" PRIu32 ",\n",
                   callback->formula, callback->channel_count);
    cm_text_put(source, "    .channels = (const struct cm_channel[]){");
    for (const struct cm_channel *channel = callback->channels;
         channel < callback->channels + callback->channel_count; channel++)
        cm_text_printf(source, "{%#" PRIx32 ", %" PRIu32 ", %#" PRIx32 ", %#" PRIx32 "}, ",
                       channel->parameter, channel->values, channel->count, channel->through);
    cm_text_put(source, "{0}},\n    .trampolines = {");
    for (unsigned i = 0; i < CM_TRAMPOLINES; i++)
        cm_text_printf(source, "(void (*)(void))cm_trampoline_%" PRIu32 "_%u, ", index, i);
    cm_text_put(source, "},\n};\n\n");
}

static void write_types(struct harness_writer *writer)
{
    if (writer->types.count == 0)
        return;
    for (uint32_t i = 0; i < writer->types.count; i++)
        if (writer->types.items[i]->callback)
            write_trampolines(writer, i);
    cm_text_printf(writer->source, "static const struct cm_type cm_types[%" PRIu32 "] = {\n",
                   writer->types.count);
    for (uint32_t i = 0; i < writer->types.count; i++)
        write_type(writer, i);
    cm_text_put(writer->source, "};\n\n");
    for (uint32_t i = 0; i < writer->types.count; i++)
        if (writer->types.items[i]->callback)
            write_callback(writer, i);
}

/* ---- Globals and objects ---- */

/* A weak reference adds nothing to a link, and is null for what a shared library hides. */
static void write_globals(struct harness_writer *writer)
{
    const struct cm_global *globals = writer->harness->globals;
    struct cm_text *source = writer->source;
    for (uint32_t i = 0; i < writer->harness->global_count; i++) {
        cm_text_printf(source, "extern char cm_variable_%" PRIu32 "[]", i);
        write_string(source, " __asm__(", globals[i].symbol);
        cm_text_put(source, ") __attribute__((weak));\n");
    }
    cm_text_put(source, "\nstatic const struct cm_global cm_globals[] = {\n");
    for (uint32_t i = 0; i < writer->harness->global_count; i++) {
        write_string(source, "    {", globals[i].name);
        write_string(source, ", ", globals[i].symbol);
        write_type_reference(writer, ", ", globals[i].type);
        cm_text_printf(source, ", cm_variable_%" PRIu32 ", %" PRIu32 "},\n", i,
                       globals[i].is_constant);
    }
    cm_text_put(source, "    {0},\n};\n\n");
}

static void write_objects(struct harness_writer *writer)
{
    cm_text_put(writer->source, "static const struct cm_object cm_objects[] = {\n");
    for (uint32_t i = 0; i < writer->harness->object_count; i++) {
        const struct cm_object *object = &writer->harness->objects[i];
        write_string(writer->source, "    {", object->name);
        cm_text_printf(writer->source, ", %" PRIu64, object->size);
        write_type_reference(writer, ", ", object->type);
        cm_text_put(writer->source, "},\n");
    }
    cm_text_put(writer->source, "    {0},\n};\n\n");
}

/* ---- Signatures ---- */

/* The names are ours, so that they clash with nothing that the compiler or the contract declares.
 */
static void write_addresses(struct harness_writer *writer, const char *const *addresses)
{
    for (uint32_t i = 0; i < writer->harness->signature_count; i++) {
        if (!addresses[i])
            continue;
        cm_text_printf(writer->source, "void cm_target_%" PRIu32 "(void)", i);
        write_string(writer->source, " __asm__(", addresses[i]);
        cm_text_put(writer->source, ");\n");
    }
    cm_text_put(writer->source, "\n");
}

static void write_signature(struct harness_writer *writer, uint32_t index, bool has_address)
{
    const struct cm_signature *signature = &writer->harness->signatures[index];
    struct cm_text *source = writer->source;
    write_string(source, "    {", signature->unit);
    write_string(source, ", ", signature->symbol);
    write_string(source, ", ", signature->name);
    write_string(source, ", ", signature->declaration);
    cm_text_printf(source, ",\n        .flags = %#" PRIx32, signature->flags);
    write_type_reference(writer, ", .parameters = ", signature->parameters);
    write_type_reference(writer, ", .result = ", signature->result);
    if (signature->obstacle)
        write_string(source, ", .obstacle = ", signature->obstacle);
    else
        cm_text_printf(source, ", .represent = %s", writer->representing[index]);
    if (has_address)
        cm_text_printf(source, ", .address = cm_target_%" PRIu32, index);
    cm_text_put(source, "},\n");
}

static void write_signatures(struct harness_writer *writer, const char *const *addresses)
{
    if (addresses)
        write_addresses(writer, addresses);
    cm_text_put(writer->source, "static const struct cm_signature cm_signatures[] = {\n");
    for (uint32_t i = 0; i < writer->harness->signature_count; i++)
        write_signature(writer, i, addresses && addresses[i]);
    cm_text_put(writer->source, "    {0},\n};\n\n");
}

static void write_harness(const struct cm_harness *harness, struct cm_text *source)
{
    cm_text_put(source, "static const char *const cm_link_arguments[] = {\n");
    for (const char *const *word = harness->link_arguments; word && *word; word++) {
        write_string(source, "    ", *word);
        cm_text_put(source, ",\n");
    }
    cm_text_printf(source,
                   "    0,\n};\n\n"
                   "const struct cm_harness cm_harness = {\n"
                   "    .version = CM_CONTRACT_VERSION,\n"
                   "    .has_main = CM_HAS_MAIN,\n"
                   "    .members_left_out = %" PRIu32 ",\n"
                   "    .signature_count = %" PRIu32 ",\n"
                   "    .signatures = cm_signatures,\n"
                   "    .global_count = %" PRIu32 ",\n"
                   "    .globals = cm_globals,\n"
                   "    .object_count = %" PRIu32 ",\n"
                   "    .objects = cm_objects,\n"
                   "    .setup = cm_setup,\n",
                   harness->members_left_out, harness->signature_count, harness->global_count,
                   harness->object_count);
    write_string(source, "    .link_directory = ", harness->link_directory);
    cm_text_put(source, ",\n    .link_arguments = cm_link_arguments,\n};\n");
}

void cm_harness_write(const struct cm_harness *harness, const char *const *addresses,
                      struct cm_text *source)
{
    uint32_t count = harness->signature_count;
    struct harness_writer writer = {.harness = harness,
                                    .source = source,
                                    .declarations = {.hides_pointees = true},
                                    .types = cm_type_list_make(harness),
                                    .representing = CM_NEW(char *, count)};
    cm_text_printf(source,
                   "/* Generated by cm-clang " CM_VERSION ". */\n"
                   "#define CM_HAS_MAIN %d\n"
                   "#include \"harness.c\"\n\n",
                   harness->has_main != 0);
    for (uint32_t i = 0; i < count; i++)
        if (!harness->signatures[i].obstacle)
            writer.representing[i] = write_representing(&writer, &harness->signatures[i]);
    write_types(&writer);
    write_globals(&writer);
    write_objects(&writer);
    write_signatures(&writer, addresses);
    write_harness(harness, source);

    for (uint32_t i = 0; i < count; i++)
        cm_release(writer.representing[i]);
    cm_release(writer.representing);
    cm_map_release(&writer.shapes);
    cm_type_list_release(&writer.types);
    cm_declarations_release(&writer.declarations);
}
