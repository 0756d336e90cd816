/* The ABI passes a small struct in registers according to the types of its fields, and padding has
 * no type. So a gap in a struct is never filled with a field: it is made the way that the original
 * must have made it, by an alignment or by bit-fields without names. */
#include "cm-clang/harness/declare.h"

#include "cm-clang/harness/layout.h"
#include "rt/common/memory.h"
#include "rt/program/types.h"

#include <inttypes.h>

struct tag {
    char *spelling; /* "struct box" */
    bool is_defined;
};

/* ---- Names ---- */

static bool is_reserved(const char *name)
{
    static const char *const words[] = {"asm",       "bool",     "false",         "inline",
                                        "linux",     "restrict", "true",          "typeof",
                                        "unix",      "NULL",     "alignas",       "alignof",
                                        "constexpr", "nullptr",  "static_assert", "thread_local"};
    static const char *const starts[] = {"__", "cm_", "CM_"}, *const ends[] = {"_MAX", "_MIN"};
    bool found = name[0] == '_' && name[1] >= 'A' && name[1] <= 'Z';
    for (size_t i = 0; i < CM_COUNT(words); i++)
        found |= strcmp(name, words[i]) == 0;
    for (size_t i = 0; i < CM_COUNT(starts); i++)
        found |= cm_starts_with(name, starts[i]);
    for (size_t i = 0; i < CM_COUNT(ends); i++)
        found |= cm_ends_with(name, ends[i]);
    return found;
}

static bool is_word_byte(char byte)
{
    return byte && strchr("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_", byte);
}

char *cm_c_name(const char *name)
{
    struct cm_text text = {0};
    cm_text_put(&text, "");
    for (const char *at = name; *at; at++) {
        if (is_word_byte(*at))
            cm_text_add(&text, at, 1);
        else
            cm_text_printf(&text, "x%02x", (unsigned char)*at);
    }
    if (is_reserved(text.bytes))
        cm_text_put(&text, "_");
    return text.bytes;
}

/* The letters and digits of `name`, with one underscore for each run of anything else. */
static void add_words(struct cm_text *text, const char *name)
{
    for (const char *at = name; *at; at++) {
        if (!is_word_byte(*at))
            continue;
        if (text->size > 0 && at > name && !is_word_byte(at[-1]))
            cm_text_put(text, "_");
        cm_text_add(text, at, 1);
    }
}

char *cm_unique_c_name(struct cm_declarations *declarations, const char *name)
{
    struct cm_text words = {0};
    add_words(&words, name);
    bool starts_well = words.size > 0 && words.bytes[0] > '9';
    char *stem = cm_c_name(starts_well ? words.bytes : "unnamed");
    void **count = cm_map_place(&declarations->names, CM_STRING_KEY(stem)), **place = count;
    cm_text_truncate(&words, 0);
    cm_text_put(&words, stem);
    while (*place) {
        *count = (void *)((uintptr_t)*count + 1);
        cm_text_truncate(&words, strlen(stem));
        cm_text_printf(&words, "_%" PRIuPTR, (uintptr_t)*count);
        place = cm_map_place(&declarations->names, words.bytes, words.size);
    }
    *place = (void *)1;
    cm_release(stem);
    return words.bytes;
}

static const char *scalar_name(const struct cm_type *type)
{
    static const char *const integers[][2] = {{"signed char", "unsigned char"},
                                              {"short", "unsigned short"},
                                              {"int", "unsigned"},
                                              {"long", "unsigned long"},
                                              {"__int128", "unsigned __int128"}};
    if (type->kind == CM_TYPE_FLOAT)
        return type->width == 16   ? "_Float16"
               : type->width == 32 ? "float"
               : type->width == 64 ? "double"
               : type->width == 80 ? "long double"
                                   : "__float128";
    if (type->kind == CM_TYPE_BOOL)
        return "_Bool";
    if (type->flags & CM_TYPE_CHARACTER && type->kind == CM_TYPE_SIGNED)
        return "char";
    return integers[__builtin_ctzll(type->size)][type->kind == CM_TYPE_UNSIGNED];
}

static const char *keyword_of(const struct cm_type *type)
{
    return type->kind == CM_TYPE_UNION ? "union" : "struct";
}

static struct tag *tag_of(struct cm_declarations *declarations, const struct cm_type *type)
{
    void **known = cm_map_place(&declarations->tags, CM_KEY(type));
    if (*known)
        return *known;
    struct tag *tag = *known = CM_NEW(struct tag, 1);
    CM_APPEND(declarations->tagged, declarations->tagged_count, type);
    if (type->flags & CM_TYPE_VECTOR) {
        char *name = cm_format("vector of %" PRIu64 " %s", type->count, scalar_name(type->element));
        tag->spelling = cm_unique_c_name(declarations, name);
        cm_release(name);
        return tag;
    }
    const char *keyword = keyword_of(type);
    size_t size = strlen(keyword);
    bool has_keyword = cm_starts_with(type->name, keyword) && type->name[size] == ' ';
    char *name = cm_unique_c_name(declarations, type->name + (has_keyword ? size : 0));
    tag->spelling = cm_format("%s %s", keyword, name);
    cm_release(name);
    return tag;
}

/* ---- Structs and unions ---- */

struct body {
    struct cm_declarations *declarations;
    const struct cm_type *record;
    struct cm_text *text;
    int indent;
    bool is_packed;
    uint64_t end; /* of the fields so far, in bits */
};

static void declare(struct cm_declarations *declarations, const struct cm_type *type,
                    const char *declarator, bool is_pointee, struct cm_text *text);
static void write_body(struct cm_declarations *declarations, const struct cm_type *record,
                       int indent, struct cm_text *text);

static bool is_packed(const struct cm_type *record)
{
    for (uint64_t i = 0; i < record->count; i++) {
        const struct cm_field *field = &record->fields[i];
        if (field->type->alignment > record->alignment ||
            cm_natural_start(field, cm_field_start(field)) != cm_field_start(field))
            return true;
    }
    return false;
}

/* The least alignment, in bytes, that moves a field from `end` to `start`; or 0. */
static uint64_t alignment_between(uint64_t end, uint64_t start, uint64_t most)
{
    for (uint64_t alignment = 1; alignment <= most; alignment *= 2)
        if (cm_round_up(end, 8 * alignment) == start)
            return alignment;
    return 0;
}

static void write_gap(struct body *body, uint64_t start)
{
    static const char *const units[] = {"char", "short", "int", "long"};
    uint64_t alignment = alignment_between(body->end, start, sizeof(long));
    if (alignment) {
        cm_text_printf(body->text, "%*s%s : 0;\n", body->indent, "",
                       units[__builtin_ctzll(alignment)]);
        return;
    }
    for (uint64_t at = body->end, next; at < start; at = next) {
        next = cm_round_up(at + 1, 8) < start ? cm_round_up(at + 1, 8) : start;
        cm_text_printf(body->text, "%*schar : %" PRIu64 ";\n", body->indent, "", next - at);
    }
}

/* Writes what brings the field to its place, and returns the alignment that it needs itself. */
static uint64_t reach_field(struct body *body, const struct cm_field *field)
{
    uint64_t start = cm_field_start(field),
             packed = cm_round_up(body->end, field->bit_count ? 1 : 8);
    if (body->record->kind == CM_TYPE_UNION ||
        start == (body->is_packed ? packed : cm_natural_start(field, body->end)))
        return 0;
    bool takes_attribute = !field->bit_count && *field->name;
    uint64_t alignment =
        takes_attribute ? alignment_between(body->end, start, body->record->alignment) : 0;
    if (!alignment)
        write_gap(body, start);
    return alignment;
}

static void write_field(struct body *body, const struct cm_field *field)
{
    uint64_t alignment = reach_field(body, field);
    char *name = cm_c_name(field->name);
    cm_text_printf(body->text, "%*s", body->indent, "");
    if (!*name && cm_type_has_fields(field->type)) {
        cm_text_put(body->text, keyword_of(field->type));
        write_body(body->declarations, field->type, body->indent, body->text);
    } else {
        declare(body->declarations, field->type, name, false, body->text);
    }
    if (field->bit_count)
        cm_text_printf(body->text, " : %" PRIu32, field->bit_count);
    if (alignment)
        cm_text_printf(body->text, " __attribute__((aligned(%" PRIu64 ")))", alignment);
    cm_text_put(body->text, ";\n");
    if (cm_field_end(field) > body->end)
        body->end = cm_field_end(field);
    cm_release(name);
}

/* Reserved bits can make a struct or union larger than its fields and alignment do. */
static void reach_size(struct body *body)
{
    const struct cm_type *record = body->record;
    if (cm_round_up(body->end, 8 * record->alignment) >= 8 * record->size)
        return;
    if (record->kind == CM_TYPE_STRUCT)
        write_gap(body, 8 * record->size);
    else
        cm_text_printf(body->text, "%*s%s : %" PRIu64 ";\n", body->indent, "",
                       record->size > sizeof(long) ? "__int128" : "long", 8 * record->size);
}

static void write_attributes(const struct body *body)
{
    const struct cm_type *record = body->record;
    uint64_t implied = 1;
    for (uint64_t i = 0; i < record->count && !body->is_packed; i++)
        if (record->fields[i].type->alignment > implied)
            implied = record->fields[i].type->alignment;
    if (body->is_packed)
        cm_text_put(body->text, " __attribute__((packed))");
    if (record->alignment > implied)
        cm_text_printf(body->text, " __attribute__((aligned(%" PRIu64 ")))", record->alignment);
}

static void write_body(struct cm_declarations *declarations, const struct cm_type *record,
                       int indent, struct cm_text *text)
{
    struct body body = {declarations, record, text, indent + 4, is_packed(record), 0};
    cm_text_put(text, " {\n");
    for (uint64_t i = 0; i < record->count; i++)
        write_field(&body, &record->fields[i]);
    if (record->kind == CM_TYPE_OPAQUE)
        cm_text_printf(text, "%*sunsigned char bytes[%" PRIu64 "];\n", body.indent, "",
                       record->size);
    else
        reach_size(&body);
    cm_text_printf(text, "%*s}", indent, "");
    write_attributes(&body);
}

static void define(struct cm_declarations *declarations, const struct cm_type *type)
{
    struct tag *tag = tag_of(declarations, type);
    struct cm_text text = {0};
    if (tag->is_defined)
        return;
    tag->is_defined = true;
    if (type->flags & CM_TYPE_VECTOR) {
        cm_text_printf(&text, "typedef %s %s __attribute__((vector_size(%" PRIu64 ")))",
                       scalar_name(type->element), tag->spelling, type->size);
    } else {
        cm_text_put(&text, tag->spelling);
        write_body(declarations, type, 0, &text);
    }
    cm_text_printf(&declarations->definitions, "%s;\n\n", text.bytes);
    cm_text_release(&text);
}

/* ---- Declarators ---- */

static bool is_plain_array(const struct cm_type *type)
{
    return type->kind == CM_TYPE_ARRAY && !(type->flags & CM_TYPE_VECTOR);
}

/* A struct that is only pointed to is defined later, as it may hold the one that points to it. */
static void add_specifier(struct cm_declarations *declarations, const struct cm_type *type,
                          bool is_pointee, struct cm_text *text)
{
    if (type->kind <= CM_TYPE_FLOAT) {
        cm_text_put(text, scalar_name(type));
    } else if (type->flags & CM_TYPE_COMPLEX) {
        cm_text_printf(text, "%s _Complex", scalar_name(type->fields[0].type));
    } else {
        if (!is_pointee || type->flags & CM_TYPE_VECTOR)
            define(declarations, type);
        cm_text_put(text, tag_of(declarations, type)->spelling);
    }
}

/* A tag that is first named among parameters would be unknown outside them. */
static char *wrap_callback(struct cm_declarations *declarations, const struct cm_callback *callback,
                           const char *declarator)
{
    const struct cm_type *parameters = callback->parameters;
    struct cm_text text = {0};
    cm_text_printf(&text, "(*%s)(%s", declarator, parameters->count ? "" : "void");
    for (uint64_t i = 0; i < parameters->count; i++) {
        cm_text_put(&text, i ? ", " : "");
        declare(declarations, parameters->fields[i].type, "", true, &text);
    }
    cm_text_put(&text, ")");
    for (; declarations->announced_count < declarations->tagged_count;
         declarations->announced_count++) {
        const struct cm_type *type = declarations->tagged[declarations->announced_count];
        if (!(type->flags & CM_TYPE_VECTOR))
            cm_text_printf(&declarations->definitions, "%s;\n",
                           tag_of(declarations, type)->spelling);
    }
    return text.bytes;
}

static void declare(struct cm_declarations *declarations, const struct cm_type *type,
                    const char *declarator, bool is_pointee, struct cm_text *text)
{
    char *wrapped = NULL;
    if (type && type->callback && !declarations->hides_pointees) {
        wrapped = wrap_callback(declarations, type->callback, declarator);
        declare(declarations, type->callback->result, wrapped, true, text);
    } else if (type && cm_holds_address(type)) {
        bool is_void = declarations->hides_pointees || type->flags & CM_TYPE_STREAM ||
                       cm_is_untyped_pointer(type);
        const struct cm_type *target = is_void ? NULL : type->element;
        wrapped = cm_format(target && is_plain_array(target) ? "(*%s)" : "*%s", declarator);
        declare(declarations, target, wrapped, true, text);
    } else if (type && is_plain_array(type)) {
        wrapped = type->flags & CM_TYPE_FLEXIBLE
                      ? cm_format("%s[]", declarator)
                      : cm_format("%s[%" PRIu64 "]", declarator, type->count);
        declare(declarations, type->element, wrapped, false, text);
    } else {
        if (type)
            add_specifier(declarations, type, is_pointee, text);
        cm_text_printf(text, "%s%s%s", type ? "" : "void", *declarator ? " " : "", declarator);
    }
    cm_release(wrapped);
}

void cm_declare(struct cm_declarations *declarations, const struct cm_type *type,
                const char *declarator, struct cm_text *text)
{
    declare(declarations, type, declarator, false, text);
    while (declarations->defined_count < declarations->tagged_count)
        define(declarations, declarations->tagged[declarations->defined_count++]);
}

static const char *promoted_name(const struct cm_type *type)
{
    if (type->kind == CM_TYPE_FLOAT)
        return type->width == 32 ? "double" : NULL;
    return type->kind < CM_TYPE_FLOAT && type->size < sizeof(int) ? "int" : NULL;
}

void cm_declare_function(struct cm_declarations *declarations, const struct cm_signature *signature,
                         const char *declarator, struct cm_text *text)
{
    const struct cm_type *parameters = signature->parameters;
    struct cm_text call = {0};
    cm_text_printf(&call, "%s(%s", declarator, parameters->count ? "" : "void");
    for (uint64_t i = 0; i < parameters->count; i++) {
        const struct cm_type *type = parameters->fields[i].type;
        cm_text_put(&call, i > 0 ? ", " : "");
        if (signature->flags & CM_SIGNATURE_UNPROTOTYPED && promoted_name(type))
            cm_text_put(&call, promoted_name(type));
        else
            cm_declare(declarations, type, "", &call);
    }
    cm_text_put(&call, ")");
    if (signature->flags & CM_SIGNATURE_MS_ABI)
        cm_text_put(text, "__attribute__((ms_abi)) ");
    cm_declare(declarations, signature->result, call.bytes, text);
    cm_text_release(&call);
}

void cm_declare_callback(struct cm_declarations *declarations, const struct cm_callback *callback,
                         const char *name, struct cm_text *text)
{
    const struct cm_type *parameters = callback->parameters;
    struct cm_text call = {0};
    cm_text_printf(&call, "%s(%s", name, parameters->count ? "" : "void");
    for (uint64_t i = 0; i < parameters->count; i++) {
        cm_text_put(&call, i > 0 ? ", " : "");
        cm_declare(declarations, parameters->fields[i].type, parameters->fields[i].name, &call);
    }
    cm_text_put(&call, ")");
    cm_declare(declarations, callback->result, call.bytes, text);
    cm_text_release(&call);
}

void cm_declarations_release(struct cm_declarations *declarations)
{
    for (size_t i = 0; i < declarations->tagged_count; i++) {
        struct tag *tag = tag_of(declarations, declarations->tagged[i]);
        cm_release(tag->spelling);
        cm_release(tag);
    }
    cm_release(declarations->tagged);
    cm_map_release(&declarations->tags);
    cm_map_release(&declarations->names);
    cm_text_release(&declarations->definitions);
}
