/* Reads an input's lines, in any order. Following a name makes and grows the buffers on its way,
 * so each check holds whichever of two lines comes first: a length against an index, NULL against
 * an element, and one line's bits against another's (in a union, or within a string). */
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/corpus/lines.h"
#include "rt/corpus/reader.h"
#include "rt/corpus/scalar.h"

#include <stdarg.h>
#include <stdio.h>

/* A pointer may have a length and a string, and nothing else has two lines. */
enum role { ROLE_VALUE, ROLE_LENGTH, ROLE_STRING };

struct cm_sighting {
    uint64_t hash; /* of a canonical name and a role */
    unsigned line; /* 0 in a free slot */
};

bool cm_reader_refuse(struct cm_reader *reader, const char *format, ...)
{
    char cause[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    cm_text_printf(reader->error, "%s:%u: %s", reader->path, reader->line, cause);
    return false;
}

const char *cm_reader_quote(struct cm_reader *reader, const char *word)
{
    cm_text_truncate(&reader->scratch, 0);
    cm_quote(&reader->scratch, word);
    return reader->scratch.bytes;
}

/* ---- Names that have been seen ---- */

static struct cm_sighting *slot_for(const struct cm_reader *reader, uint64_t hash)
{
    size_t mask = reader->slot_count - 1, i = (hash ^ hash >> 32) & mask;
    while (reader->sightings[i].line && reader->sightings[i].hash != hash)
        i = (i + 1) & mask;
    return &reader->sightings[i];
}

static void double_slots(struct cm_reader *reader)
{
    struct cm_sighting *old = reader->sightings;
    size_t old_count = reader->slot_count;
    reader->slot_count *= 2;
    reader->sightings = CM_NEW(struct cm_sighting, reader->slot_count);
    for (size_t i = 0; i < old_count; i++)
        if (old[i].line)
            *slot_for(reader, old[i].hash) = old[i];
    cm_release(old);
}

static uint64_t role_hash(const struct cm_reader *reader, enum role role)
{
    return cm_hash_more(reader->name_hash, &role, sizeof role);
}

static bool sight(struct cm_reader *reader, enum role role)
{
    uint64_t hash = role_hash(reader, role);
    struct cm_sighting *slot = slot_for(reader, hash);
    if (slot->line)
        return cm_reader_refuse(reader, "'%s' is repeated from line %u: keep one of the two",
                                reader->name.bytes, slot->line);
    *slot = (struct cm_sighting){hash, reader->line};
    if (++reader->sighting_count * 2 > reader->slot_count)
        double_slots(reader);
    return true;
}

/* ---- Blocks ---- */

static bool refuse_overlap(struct cm_reader *reader, const struct cm_place *place)
{
    return cm_reader_refuse(reader, "'%s' contradicts an earlier line: %s", reader->name.bytes,
                            place->in_union ? "name only one member of a union"
                                            : "give a string or its elements, not both");
}

static bool store(struct cm_reader *reader, const struct cm_place *place, cm_bits bits)
{
    unsigned char *bytes = cm_place_bytes(reader->input, place);
    unsigned char *claimed = reader->buffers[place->block].claimed + place->offset;
    cm_bits changed = cm_bits_load(bytes, place->shift, place->width) ^ bits;
    if (changed & cm_bits_load(claimed, place->shift, place->width))
        return refuse_overlap(reader, place);
    cm_bits_store(bytes, place->shift, place->width, bits);
    cm_bits_store(claimed, place->shift, place->width, ~(cm_bits)0);
    return true;
}

static bool resize(struct cm_reader *reader, uint32_t number, uint64_t length)
{
    struct cm_block *block = &reader->input->blocks[number];
    if (length > CM_MAX_LENGTH)
        return cm_reader_refuse(reader, "'%s' is past the limit of %d elements in a buffer",
                                reader->name.bytes, CM_MAX_LENGTH);
    uint64_t others = reader->total_size - cm_block_size(block);
    if (others + (cm_bits)length * block->element->size > CM_MAX_INPUT_SIZE)
        return cm_reader_refuse(reader, "'%s' takes the input past the limit of %d MiB",
                                reader->name.bytes, CM_MAX_INPUT_SIZE >> 20);
    cm_input_resize(reader->input, number, length);
    reader->total_size = others + cm_block_size(block);
    struct cm_block_notes *buffer = &reader->buffers[number];
    buffer->claimed = cm_resize(buffer->claimed, cm_block_size(block), 1);
    return true;
}

bool cm_reader_admit(struct cm_reader *reader)
{
    const struct cm_input *input = reader->input;
    const struct cm_block *block = &input->blocks[input->block_count - 1];
    reader->buffers = cm_resize(reader->buffers, input->block_count, sizeof *reader->buffers);
    reader->buffers[input->block_count - 1].claimed = cm_allocate(cm_block_size(block), 1);
    reader->total_size += cm_block_room(block);
    if (input->block_count > CM_MAX_BLOCKS)
        return cm_reader_refuse(reader, "'%s' is past the limit of %d buffers in an input",
                                cm_text_string(&reader->name), CM_MAX_BLOCKS - 1);
    return reader->total_size <= CM_MAX_INPUT_SIZE ||
           cm_reader_refuse(reader, "this takes the input past the limit of %d MiB",
                            CM_MAX_INPUT_SIZE >> 20);
}

/* Makes room for `needed` elements, and for `wanted` if no line gives the length. */
static bool require(struct cm_reader *reader, uint32_t number, uint64_t needed, uint64_t wanted)
{
    struct cm_block_notes *buffer = &reader->buffers[number];
    uint64_t length = reader->input->blocks[number].length;
    if (buffer->length_line && needed > length)
        return cm_reader_refuse(reader,
                                "'%s' goes past the length [%lu] of line %u: raise that to [%lu]",
                                reader->name.bytes, length, buffer->length_line, needed);
    if (needed > buffer->needed) {
        buffer->needed = needed;
        buffer->widest_line = reader->line;
    }
    return buffer->length_line || wanted <= length || resize(reader, number, wanted);
}

/* Finds the block behind a pointer, or makes an empty one. */
static bool open_block(struct cm_reader *reader, const struct cm_place *pointer, uint32_t *number)
{
    struct cm_input *input = reader->input;
    *number = cm_place_target(input, pointer);
    if (*number != CM_NONE)
        return input->blocks[*number].role != CM_BLOCK_LINK ||
               cm_reader_refuse(reader,
                                "'%s' is a link on an earlier line, so it has no buffer of its own",
                                reader->name.bytes);
    unsigned null_line = slot_for(reader, role_hash(reader, ROLE_VALUE))->line;
    if (null_line)
        return cm_reader_refuse(reader, "'%s' is NULL on line %u: remove that line or this one",
                                reader->name.bytes, null_line);
    if (cm_input_child(input, pointer->block, pointer->offset) != CM_NONE)
        return refuse_overlap(reader, pointer);
    if (!cm_input_has_room_for(input, pointer->type))
        return cm_reader_refuse(reader,
                                "'%s' is a tape too many: the limit is %d, and %d of a type",
                                reader->name.bytes, CM_MAX_TAPES, CM_TRAMPOLINES);
    if (!store(reader, pointer, 0))
        return false;
    *number = cm_input_attach(input, pointer->block, pointer->offset, pointer->type->element, 0);
    return cm_reader_admit(reader);
}

/* ---- Following a name ---- */

static const char *skip_spaces(const char *next)
{
    return next + strspn(next, " ");
}

/* Reads "[8]". A number too large for any buffer comes out as one that still is. */
static bool scan_index(const char **next, uint64_t *index)
{
    const char *digit = **next == '[' ? skip_spaces(*next + 1) : "";
    if (cm_digit_value(*digit) > 9)
        return false;
    for (*index = 0; cm_digit_value(*digit) <= 9; digit++)
        if (*index < UINT64_MAX / 100)
            *index = *index * 10 + cm_digit_value(*digit);
    *next = skip_spaces(digit) + 1;
    return (*next)[-1] == ']';
}

/* Looks into anonymous members too. */
static const struct cm_field *find_field(struct cm_place *place, const char *name)
{
    for (uint64_t i = 0; cm_has_fields(place->type) && i < place->type->count; i++) {
        const struct cm_field *field = &place->type->fields[i];
        struct cm_place inner = cm_place_of_field(place, field);
        if (!*field->name)
            field = find_field(&inner, name);
        if (field && strcmp(field->name, name) == 0) {
            *place = inner;
            return field;
        }
    }
    return NULL;
}

static bool step_to_field(struct cm_reader *reader, const char **next, struct cm_place *place)
{
    const char *start = skip_spaces(*next);
    *next = start + strcspn(start, " .[-");
    bool is_parameter = !reader->name.size;
    char *word = cm_format("%.*s", (int)(*next - start), start);
    const struct cm_field *field = find_field(place, word);
    if (!field && is_parameter)
        cm_reader_refuse(reader, "%s is not a parameter of %s", cm_reader_quote(reader, word),
                         reader->function->signature->declaration);
    else if (!field && place->type->kind == CM_TYPE_POINTER)
        cm_reader_refuse(reader, "'%s' is a pointer: write '->' for the '.' after it",
                         reader->name.bytes);
    else if (!field)
        cm_reader_refuse(reader, "%s is not a member of %s", cm_reader_quote(reader, word),
                         place->type->name);
    cm_release(word);
    if (!field)
        return false;
    for (uint64_t i = 0; is_parameter && i < reader->function->signature->parameters->count; i++)
        reader->is_given[i] |= field == &reader->function->signature->parameters->fields[i];
    cm_name_field(&reader->name, field);
    reader->name_hash = cm_hash_more(reader->name_hash, field->name, strlen(field->name) + 1);
    return true;
}

static bool step_to_element(struct cm_reader *reader, uint64_t index, bool by_arrow,
                            struct cm_place *place)
{
    const struct cm_type *type = place->type;
    uint32_t block = CM_NONE;
    if (type->kind != CM_TYPE_ARRAY && type->kind != CM_TYPE_POINTER)
        return cm_reader_refuse(reader, "'%s' has the type %s, which has no elements",
                                reader->name.bytes, type->name);
    if (type->kind == CM_TYPE_POINTER && !open_block(reader, place, &block))
        return false;
    size_t name_size = reader->name.size;
    cm_name_index(&reader->name, index);
    reader->name_hash = cm_hash_more(reader->name_hash, &index, sizeof index);
    if (block == CM_NONE && index >= type->count)
        return cm_reader_refuse(reader, "'%s' is past the end of an array of %lu",
                                reader->name.bytes, type->count);
    if (block != CM_NONE && !require(reader, block, index + 1, index + 1))
        return false;
    *place = block == CM_NONE ? cm_place_in_array(place, index)
                              : cm_place_in_block(reader->input, block, index);
    if (by_arrow) {
        cm_text_truncate(&reader->name, name_size);
        cm_text_put(&reader->name, "->");
    }
    return true;
}

static bool take_step(struct cm_reader *reader, const char *name, const char **next,
                      struct cm_place *place)
{
    uint64_t index;
    if (**next == '.') {
        ++*next;
        return step_to_field(reader, next, place);
    }
    if (cm_starts_with(*next, "->")) {
        *next += 2;
        return step_to_element(reader, 0, true, place) && step_to_field(reader, next, place);
    }
    if (scan_index(next, &index))
        return step_to_element(reader, index, false, place);
    return cm_reader_refuse(reader, "%s is not a name such as x, v[2], z.re or p->next",
                            cm_reader_quote(reader, name));
}

static bool step_to_global(struct cm_reader *reader, const char **next, struct cm_place *place)
{
    uint32_t block;
    if (!cm_reader_find_global(reader, next, &block))
        return false;
    *place = cm_place_in_block(reader->input, block, 0);
    reader->name_hash = cm_hash(&block, sizeof block);
    return true;
}

static bool follow(struct cm_reader *reader, const char *name, struct cm_place *place)
{
    bool has_star = *name == '*';
    const char *next = name + has_star;
    cm_text_truncate(&reader->name, 0);
    reader->name_hash = cm_hash(&reader->call, sizeof reader->call);
    *place = cm_place_in_block(reader->input, reader->call, 0);
    if (!(cm_starts_with(next, "::") ? step_to_global : step_to_field)(reader, &next, place))
        return false;
    for (unsigned steps = 0; *(next = skip_spaces(next)); steps++) {
        if (steps == CM_MAX_NESTING)
            return cm_reader_refuse(reader, "%s is past the limit of %d steps in a name",
                                    cm_reader_quote(reader, name), CM_MAX_NESTING);
        if (!take_step(reader, name, &next, place))
            return false;
    }
    return !has_star || step_to_element(reader, 0, false, place);
}

/* ---- Values ---- */

static bool refuse_value(struct cm_reader *reader)
{
    return cm_reader_refuse(reader, "%s: %s", reader->name.bytes, reader->scratch.bytes);
}

static bool assign_number(struct cm_reader *reader, const struct cm_place *place, const char *value)
{
    cm_bits bits;
    cm_text_truncate(&reader->scratch, 0);
    if (!cm_scalar_read(place->type, place->width, value, &bits, &reader->scratch))
        return refuse_value(reader);
    return sight(reader, ROLE_VALUE) && store(reader, place, bits);
}

static bool store_string(struct cm_reader *reader, const struct cm_place *place,
                         const struct cm_text *string)
{
    bool is_array = place->type->kind == CM_TYPE_ARRAY;
    uint32_t block = CM_NONE;
    if (is_array && string->size > place->type->count)
        return cm_reader_refuse(reader, "'%s' holds %lu bytes, and this string has %zu",
                                reader->name.bytes, place->type->count, string->size);
    if (!is_array && !(open_block(reader, place, &block) &&
                       require(reader, block, string->size, string->size + 1)))
        return false;
    for (size_t i = 0; i < string->size; i++) {
        struct cm_place element =
            is_array ? cm_place_in_array(place, i) : cm_place_in_block(reader->input, block, i);
        if (!store(reader, &element, (unsigned char)string->bytes[i]))
            return false;
    }
    return true;
}

static bool assign_string(struct cm_reader *reader, const struct cm_place *place, const char *value)
{
    struct cm_text string = {0};
    cm_text_truncate(&reader->scratch, 0);
    bool is_assigned =
        (cm_literal_read(value, &string, &reader->scratch) || refuse_value(reader)) &&
        sight(reader, ROLE_STRING) && store_string(reader, place, &string);
    cm_text_release(&string);
    return is_assigned;
}

static bool set_length(struct cm_reader *reader, uint32_t block, uint64_t length)
{
    struct cm_block_notes *buffer = &reader->buffers[block];
    if (buffer->needed > length)
        return cm_reader_refuse(reader, "'%s' is too short for line %u: raise its length to [%lu]",
                                reader->name.bytes, buffer->widest_line, buffer->needed);
    buffer->length_line = reader->line;
    return resize(reader, block, length);
}

static bool assign_length(struct cm_reader *reader, const struct cm_place *pointer, uint64_t length)
{
    uint32_t block;
    return sight(reader, ROLE_LENGTH) && open_block(reader, pointer, &block) &&
           set_length(reader, block, length);
}

static bool assign_null(struct cm_reader *reader, const struct cm_place *pointer)
{
    if (cm_input_child(reader->input, pointer->block, pointer->offset) != CM_NONE)
        return cm_reader_refuse(reader,
                                "'%s' has a buffer from an earlier line, so it cannot be NULL",
                                reader->name.bytes);
    bool is_global = reader->input->blocks[pointer->block].role == CM_BLOCK_GLOBAL;
    return sight(reader, ROLE_VALUE) && (!is_global || store(reader, pointer, 0));
}

static bool assign_link(struct cm_reader *reader, const struct cm_place *pointer, const char *value)
{
    if (cm_input_child(reader->input, pointer->block, pointer->offset) != CM_NONE)
        return cm_reader_refuse(reader,
                                "'%s' has a value from an earlier line: keep one of the two",
                                reader->name.bytes);
    return sight(reader, ROLE_VALUE) && store(reader, pointer, 0) &&
           cm_reader_link(reader, pointer, value);
}

static bool holds_bytes(const struct cm_type *type)
{
    const struct cm_type *element = type->element;
    return (type->kind == CM_TYPE_ARRAY || type->kind == CM_TYPE_POINTER) && element->size == 1 &&
           (element->kind == CM_TYPE_SIGNED || element->kind == CM_TYPE_UNSIGNED);
}

static bool is_empty_braces(const char *value)
{
    if (*value != '{')
        return false;
    value = skip_spaces(value + 1);
    return strcmp(skip_spaces(value + (*value == '0')), "}") == 0;
}

static bool assign_compound(struct cm_reader *reader, const struct cm_place *place,
                            const char *value)
{
    const struct cm_type *type = place->type;
    const char *name = reader->name.bytes, *rest = value;
    uint64_t length = 0;
    bool is_length = scan_index(&rest, &length) && !*rest;
    bool is_null = cm_is_word(value, "null") || cm_is_word(value, "nullptr") || !strcmp(value, "0");
    if (cm_holds_address(type) && cm_is_link(value))
        return assign_link(reader, place, value);
    if (*value == '"' && holds_bytes(type))
        return assign_string(reader, place, value);
    if (cm_holds_address(type) && is_null)
        return assign_null(reader, place);
    if (type->kind == CM_TYPE_POINTER && (is_length || is_empty_braces(value)))
        return assign_length(reader, place, is_length ? length : 1);
    if (type->kind == CM_TYPE_POINTER)
        return cm_reader_refuse(reader,
                                "'%s' is a pointer: give it NULL, %sa length such as [8], or %s",
                                name, holds_bytes(type) ? "a string in double quotes, " : "",
                                cm_has_fields(type->element) ? "lines with -> and a member"
                                                             : "lines with an index such as [0]");
    if (is_empty_braces(value) || (type->kind == CM_TYPE_OPAQUE && is_null) ||
        (type->kind == CM_TYPE_ARRAY && is_length && length == type->count))
        return sight(reader, ROLE_VALUE);
    if (type->kind == CM_TYPE_OPAQUE)
        return cm_reader_refuse(reader,
                                "'%s' has the type %s, which can only be NULL or a link such as $1",
                                name, type->name);
    if (type->kind == CM_TYPE_ARRAY)
        return cm_reader_refuse(reader,
                                "'%s' is an array of %lu: give it {}, or lines such as %s[0] = ...",
                                name, type->count, name);
    return cm_reader_refuse(
        reader, "'%s' has the type %s: give it {}, or lines such as %s.%s = ...", name, type->name,
        name, type->count && *type->fields[0].name ? type->fields[0].name : "member");
}

/* ---- The file ---- */

/* Content is a buffer of numbers with no pointer before it. */
static bool read_content(struct cm_reader *reader, const char *name, const char *value)
{
    uint32_t block;
    uint64_t index;
    if (!cm_reader_find_content(reader, &name, &block))
        return false;
    reader->name_hash = cm_hash(&block, sizeof block);
    name = skip_spaces(name);
    if (!*name && scan_index(&value, &index) && !*value)
        return sight(reader, ROLE_LENGTH) && set_length(reader, block, index);
    if (!scan_index(&name, &index) || *skip_spaces(name))
        return cm_reader_refuse(reader, "'%s' takes a length such as [8], or an index and a number",
                                reader->name.bytes);
    cm_name_index(&reader->name, index);
    reader->name_hash = cm_hash_more(reader->name_hash, &index, sizeof index);
    struct cm_place place = cm_place_in_block(reader->input, block, index);
    return require(reader, block, index + 1, index + 1) && assign_number(reader, &place, value);
}

static bool read_line(struct cm_reader *reader, char *line)
{
    char *equals = strchr(line, '=');
    if (*line == '[' && !equals)
        return cm_reader_begin_step(reader, line);
    if (!reader->function && !cm_reader_begin_step(reader, NULL))
        return false;
    if (!equals || equals == line)
        return cm_reader_refuse(reader,
                                "%s is not of the form 'name = value'; a comment starts with #",
                                cm_reader_quote(reader, line));
    *equals = '\0';
    const char *value = skip_spaces(equals + 1);
    struct cm_place place;
    if (cm_starts_with(line, CM_FAILURE_NAME) && !*skip_spaces(line + strlen(CM_FAILURE_NAME)))
        return cm_reader_set_failure(reader, value);
    if (cm_starts_with(line, CM_CONTENT_LEAD))
        return read_content(reader, line, value);
    if (!follow(reader, line, &place))
        return false;
    if (!*value)
        return cm_reader_refuse(reader, "'%s' has no value after the =", reader->name.bytes);
    return cm_is_number(place.type) ? assign_number(reader, &place, value)
                                    : assign_compound(reader, &place, value);
}

static bool read_lines(struct cm_reader *reader, const char *bytes, size_t size)
{
    struct cm_text content = {0}, line = {0};
    cm_decode(bytes, size, &content);
    struct cm_lines lines = {content.bytes, content.bytes + content.size, 0};
    bool is_read = true;
    for (enum cm_line_status status;
         is_read && (status = cm_lines_take(&lines, &line)) != CM_LINE_NONE;) {
        reader->line = lines.number;
        if (status == CM_LINE_BINARY)
            is_read = cm_reader_refuse(reader, "this is not text: it has a zero byte");
        else if (line.size)
            is_read = read_line(reader, line.bytes);
    }
    cm_text_release(&content);
    cm_text_release(&line);
    return is_read;
}

/* One call of the entry is the same input with a heading and without. */
static void finish(struct cm_reader *reader)
{
    struct cm_input *input = reader->input;
    bool needs_heading = cm_input_step_count(input) > 1 || reader->function != reader->entry;
    for (uint32_t i = 0; i < input->block_count; i++) {
        struct cm_block *block = &input->blocks[i];
        if (block->role == CM_BLOCK_GLOBAL)
            memcpy(cm_block_mask(block), reader->buffers[i].claimed, cm_block_size(block));
        needs_heading |= block->role == CM_BLOCK_REPEAT ||
                         (block->role == CM_BLOCK_LINK && block->link.kind == CM_LINK_ARGUMENT);
    }
    input->blocks[0].function = needs_heading ? input->blocks[0].function : NULL;
}

bool cm_input_read(const struct cm_program *program, const struct cm_function *entry,
                   const char *path, const char *bytes, size_t size, struct cm_input *input,
                   struct cm_text *error)
{
    struct cm_reader reader = {program, entry, path, error, input, .slot_count = 16, .line = 1};
    *input = (struct cm_input){0};
    reader.sightings = CM_NEW(struct cm_sighting, reader.slot_count);
    bool is_read =
        size > CM_MAX_INPUT_FILE
            ? cm_reader_refuse(&reader, "the file is past the limit of %d MiB for an input",
                               CM_MAX_INPUT_FILE >> 20)
            : read_lines(&reader, bytes, size) &&
                  (reader.function || cm_reader_begin_step(&reader, NULL)) &&
                  cm_reader_end_step(&reader);
    if (is_read)
        finish(&reader);
    for (uint32_t i = 0; i < input->block_count; i++)
        cm_release(reader.buffers[i].claimed);
    cm_release(reader.buffers);
    cm_release(reader.is_given);
    cm_release(reader.sightings);
    cm_text_release(&reader.name);
    cm_text_release(&reader.scratch);
    if (is_read)
        cm_input_order(input);
    else
        cm_input_release(input);
    return is_read;
}
