/* An input's canonical text. Each function here writes what is not zero within its value, and a
 * parameter that gave no line then gets one that says so. */
#include "rt/common/memory.h"
#include "rt/corpus/floats.h"
#include "rt/corpus/place.h"

/* Leaves room for a short name and a double, so that most comments line up. */
enum { COMMENT_COLUMN = 34 };

struct writer {
    const struct cm_input *input;
    struct cm_text *text;
    struct cm_text name;
    size_t line_start;
    bool *is_written; /* for each block: members of a union may lead to the same one */
};

static void begin_line(struct writer *writer)
{
    writer->line_start = writer->text->size;
    cm_text_add(writer->text, writer->name.bytes, writer->name.size);
    cm_text_put(writer->text, " = ");
}

static void begin_comment(struct writer *writer)
{
    size_t column = writer->text->size - writer->line_start;
    int padding = column + 2 < COMMENT_COLUMN ? (int)(COMMENT_COLUMN - column) : 2;
    cm_text_printf(writer->text, "%*s# ", padding, "");
}

static void comment_on_float(struct writer *writer, unsigned width, cm_bits bits)
{
    static const char *const words[] = {[CM_FLOAT_QUIET_NAN] = "NaN",
                                        [CM_FLOAT_SIGNALLING_NAN] = "signalling NaN",
                                        [CM_FLOAT_IRREGULAR] = "not a regular x87 number"};
    struct cm_float value = cm_float_split(width, bits);
    if (value.class == CM_FLOAT_INFINITE || (value.class == CM_FLOAT_FINITE && !value.significand))
        return;
    begin_comment(writer);
    if (value.class == CM_FLOAT_FINITE)
        cm_float_write_decimal(width, bits, writer->text);
    else
        cm_text_put(writer->text, words[value.class]);
}

static void write_number(struct writer *writer, const struct cm_place *place, cm_bits bits)
{
    begin_line(writer);
    cm_scalar_write(place->type, place->width, bits, writer->text);
    if (place->type->kind == CM_TYPE_FLOAT) {
        comment_on_float(writer, place->width, bits);
    } else if (place->type->flags & CM_TYPE_CHARACTER && bits >= ' ' && bits <= '~') {
        begin_comment(writer);
        cm_text_printf(writer->text, "'%c'", (int)bits);
    }
    cm_text_put(writer->text, "\n");
}

static void write_length(struct writer *writer, uint64_t length)
{
    begin_line(writer);
    cm_name_index(writer->text, length);
    cm_text_put(writer->text, "\n");
}

static void write_string(struct writer *writer, const unsigned char *bytes, size_t size)
{
    begin_line(writer);
    cm_text_c_string(writer->text, (const char *)bytes, size);
    cm_text_put(writer->text, "\n");
}

/* Whether elements read better as a string of `size` bytes, which leaves out the zeros at the end.
 * A few characters among many zeros do not. */
static bool is_string(const struct cm_type *element, const unsigned char *bytes, size_t length,
                      size_t *size)
{
    if (!(element->flags & CM_TYPE_CHARACTER) || element->size != 1)
        return false;
    size_t characters = 0;
    *size = 0;
    for (size_t i = 0; i < length; i++) {
        if (bytes[i]) {
            characters++;
            *size = i + 1;
        }
    }
    return *size <= 4 * characters;
}

static void write_null(struct writer *writer)
{
    begin_line(writer);
    cm_text_put(writer->text, "NULL\n");
}

/* What no line sets in a global keeps its value, so there a zero needs a line too. */
static bool is_set_global(const struct writer *writer, const struct cm_place *place)
{
    const struct cm_block *block = &writer->input->blocks[place->block];
    return block->role == CM_BLOCK_GLOBAL &&
           cm_bits_load(cm_block_mask(block) + place->offset, place->shift, place->width);
}

static void write_value(struct writer *writer, const struct cm_place *place);

static void write_array(struct writer *writer, const struct cm_place *array)
{
    const unsigned char *bytes = cm_place_bytes(writer->input, array);
    size_t name_size = writer->name.size, size;
    if (writer->input->blocks[array->block].role != CM_BLOCK_GLOBAL &&
        is_string(array->type->element, bytes, array->type->count, &size)) {
        if (size)
            write_string(writer, bytes, size);
        return;
    }
    for (uint64_t i = 0; i < array->type->count; i++) {
        struct cm_place element = cm_place_in_array(array, i);
        cm_name_index(&writer->name, i);
        write_value(writer, &element);
        cm_text_truncate(&writer->name, name_size);
    }
}

static void write_elements(struct writer *writer, uint32_t number)
{
    const struct cm_block *block = &writer->input->blocks[number];
    size_t name_size = writer->name.size;
    for (uint64_t i = 0; i < block->length; i++) {
        struct cm_place element = cm_place_in_block(writer->input, number, i);
        cm_name_in_block(&writer->name, block, i);
        write_value(writer, &element);
        cm_text_truncate(&writer->name, name_size);
    }
}

static void write_link(struct writer *writer, uint32_t number)
{
    const struct cm_input *input = writer->input;
    const struct cm_block *block = &input->blocks[number];
    const struct cm_link *link = &block->link;
    struct cm_text *text = writer->text;
    begin_line(writer);
    if (link->kind == CM_LINK_FUNCTION)
        cm_text_printf(text, "&%s", block->function->key);
    else if (link->kind == CM_LINK_VALUE || link->kind == CM_LINK_ADDRESS)
        cm_text_printf(text, "%s::%s", link->kind == CM_LINK_ADDRESS ? "&" : "",
                       block->global->name);
    else
        cm_text_printf(text, "%s$%u", link->kind == CM_LINK_OUTPUT ? "*" : "", link->step + 1);
    if (link->kind == CM_LINK_ARGUMENT || link->kind == CM_LINK_OUTPUT) {
        const struct cm_block *call =
            &input->blocks[cm_input_find(input, link->step, CM_BLOCK_CALL)];
        cm_text_printf(text, ".%s", call->element->fields[link->parameter].name);
    }
    if (cm_input_count(input, number, 0))
        cm_text_printf(text, " + %u", cm_input_count(input, number, 0));
    cm_text_put(text, "\n");
}

static void write_block(struct writer *writer, uint32_t number)
{
    const struct cm_block *block = &writer->input->blocks[number];
    size_t start = writer->text->size, size;
    writer->is_written[number] = true;
    if (block->role == CM_BLOCK_LINK) {
        write_link(writer, number);
        return;
    }
    if (block->role == CM_BLOCK_BUFFER &&
        is_string(block->element, block->bytes, block->length, &size)) {
        if (block->length != size + 1)
            write_length(writer, block->length);
        if (size || block->length == 1)
            write_string(writer, block->bytes, size);
        return;
    }
    if (!cm_takes_arrow(block))
        write_length(writer, block->length);
    write_elements(writer, number);
    if (writer->text->size == start)
        write_length(writer, block->length);
}

static void write_field(struct writer *writer, const struct cm_place *parent, uint64_t index)
{
    const struct cm_field *field = &parent->type->fields[index];
    struct cm_place place = cm_place_of_field(parent, field);
    size_t name_size = writer->name.size;
    cm_name_field(&writer->name, field);
    write_value(writer, &place);
    cm_text_truncate(&writer->name, name_size);
}

static uint32_t unwritten_target(const struct writer *writer, const struct cm_place *pointer)
{
    uint32_t block = cm_place_target(writer->input, pointer);
    return block != CM_NONE && !writer->is_written[block] ? block : CM_NONE;
}

/* The bits of a union that no line accounts for yet. */
struct residue {
    unsigned char *bytes;
    uint64_t offset; /* of the union in its block */
};

/* Takes from `residue` what `place` accounts for, and counts those bits and buffers. */
static uint64_t absorb(const struct writer *writer, const struct cm_place *place,
                       const struct residue *residue)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type)) {
        unsigned char *bytes = residue->bytes + (place->offset - residue->offset);
        cm_bits bits = cm_bits_load(bytes, place->shift, place->width);
        cm_bits_store(bytes, place->shift, place->width, 0);
        return __builtin_popcountll((uint64_t)bits) + __builtin_popcountll((uint64_t)(bits >> 64));
    }
    if (!cm_has_parts(type))
        return cm_holds_address(type) && unwritten_target(writer, place) != CM_NONE;
    uint64_t total = 0;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        total += absorb(writer, &part, residue);
    }
    return total;
}

/* The first of the members that account for the most, or the count of members if nothing is left.
 */
static uint64_t best_member(const struct writer *writer, const struct cm_place *place,
                            const struct residue *residue)
{
    const struct cm_type *type = place->type;
    struct residue trial = {cm_allocate(type->size, 1), residue->offset};
    uint64_t best = type->count, most = 0;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place member = cm_place_of_field(place, &type->fields[i]);
        memcpy(trial.bytes, residue->bytes, type->size);
        uint64_t absorbed = absorb(writer, &member, &trial);
        if (absorbed > most) {
            most = absorbed;
            best = i;
        }
    }
    cm_release(trial.bytes);
    return best;
}

/* One member nearly always does. More are named only if one has data where another has padding. */
static void write_union(struct writer *writer, const struct cm_place *place)
{
    const struct cm_type *type = place->type;
    const struct cm_block *block = &writer->input->blocks[place->block];
    const unsigned char *bytes =
        block->role == CM_BLOCK_GLOBAL ? cm_block_mask(block) : block->bytes;
    struct residue residue = {cm_duplicate(bytes + place->offset, type->size), place->offset};
    for (uint64_t i; (i = best_member(writer, place, &residue)) < type->count;) {
        struct cm_place member = cm_place_of_field(place, &type->fields[i]);
        write_field(writer, place, i);
        absorb(writer, &member, &residue);
    }
    cm_release(residue.bytes);
}

static void write_value(struct writer *writer, const struct cm_place *place)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type)) {
        cm_bits bits = cm_place_load(writer->input, place);
        if (bits || is_set_global(writer, place))
            write_number(writer, place, bits);
    } else if (type->kind == CM_TYPE_STRUCT) {
        for (uint64_t i = 0; i < type->count; i++)
            write_field(writer, place, i);
    } else if (type->kind == CM_TYPE_UNION) {
        write_union(writer, place);
    } else if (type->kind == CM_TYPE_ARRAY) {
        write_array(writer, place);
    } else if (cm_holds_address(type)) {
        uint32_t block = unwritten_target(writer, place);
        if (block != CM_NONE)
            write_block(writer, block);
        else if (is_set_global(writer, place))
            write_null(writer);
    }
}

static void write_parameter(struct writer *writer, const struct cm_place *place)
{
    size_t start = writer->text->size;
    write_value(writer, place);
    if (writer->text->size > start)
        return;
    if (cm_is_number(place->type)) {
        write_number(writer, place, 0);
        return;
    }
    begin_line(writer);
    cm_text_put(writer->text, cm_has_parts(place->type) ? "{}\n" : "NULL\n");
}

static void write_call(struct writer *writer, uint32_t number)
{
    const struct cm_input *input = writer->input;
    const struct cm_block *call = &input->blocks[number];
    struct cm_place parameters = cm_place_in_block(input, number, 0);
    uint32_t repeat = cm_input_count(input, cm_input_find(input, call->step, CM_BLOCK_REPEAT), 1);
    if (call->function) {
        cm_text_printf(writer->text, "%s[%s", call->step ? "\n" : "", call->function->key);
        cm_text_printf(writer->text, repeat == 1 ? "]\n" : " x %u]\n", repeat);
    }
    for (uint64_t i = 0; i < parameters.type->count; i++) {
        const struct cm_field *field = &parameters.type->fields[i];
        struct cm_place place = cm_place_of_field(&parameters, field);
        cm_text_truncate(&writer->name, 0);
        cm_name_field(&writer->name, field);
        write_parameter(writer, &place);
    }
}

static void write_root(struct writer *writer, uint32_t number)
{
    const struct cm_block *block = &writer->input->blocks[number];
    struct cm_place whole = cm_place_in_block(writer->input, number, 0);
    cm_text_truncate(&writer->name, 0);
    if (block->role == CM_BLOCK_FAILURE && cm_input_count(writer->input, number, 0)) {
        cm_text_printf(writer->text, CM_FAILURE_NAME " = %u\n",
                       cm_input_count(writer->input, number, 0));
    } else if (block->role == CM_BLOCK_GLOBAL) {
        cm_text_printf(&writer->name, "::%s", block->global->name);
        write_value(writer, &whole);
    } else if (block->role == CM_BLOCK_CONTENT) {
        cm_text_printf(&writer->name, CM_CONTENT_LEAD "%s", cm_content_of(block->function)->name);
        write_block(writer, number);
    }
}

void cm_input_write(const struct cm_input *input, struct cm_text *text)
{
    struct writer writer = {input, text, .is_written = CM_NEW(bool, input->block_count)};
    size_t start = text->size;
    for (uint32_t i = 0; i < input->block_count; i++) {
        if (input->blocks[i].role != CM_BLOCK_CALL)
            continue;
        write_call(&writer, i);
        for (uint32_t j = 0; j < input->block_count; j++)
            if (input->blocks[j].step == input->blocks[i].step &&
                input->blocks[j].parent == CM_NONE)
                write_root(&writer, j);
    }
    if (text->size == start)
        cm_text_put(text, "# no parameters\n");
    cm_text_release(&writer.name);
    cm_release(writer.is_written);
}
