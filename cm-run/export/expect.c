/* The statements that check what a step has returned and written. */
#include "cm-run/export/test.h"

#include "rt/common/memory.h"

enum {
    SHORTEST_LOOP =
        4, /* from this many equal elements on, a loop is shorter than a line for each */
    /* Of the numbers that a step changes in one object, its content and one global. */
    MOST_IN_OBJECT = 4,
    MOST_IN_CONTENT = 9,
    MOST_IN_GLOBAL = 32,
};

static void indent(struct cm_test_draft *test)
{
    cm_text_printf(test->code, "%*s", 4 + 4 * test->depth, "");
}

static void expect_bits(struct cm_test_draft *test, const struct cm_place *place, cm_bits bits,
                        const char *expression)
{
    uint32_t kind = place->type->kind;
    bool is_nan = cm_is_nan(place, bits);
    indent(test);
    cm_text_printf(test->code, "CM_EXPECT_%s(%s, %s);%s\n",
                   kind == CM_TYPE_FLOAT    ? "FLOAT"
                   : kind == CM_TYPE_SIGNED ? "SIGNED"
                                            : "UNSIGNED",
                   expression, is_nan ? "CM_ANY_NAN" : cm_literal(test->types, place, bits),
                   cm_literal_comment(place, bits));
}

static void expect_pointer(struct cm_test_draft *test, const struct cm_place *place,
                           const char *expression)
{
    struct cm_destination destination = cm_sample_destination(test->sample, 0, place);
    indent(test);
    if (destination.block == CM_NONE || !test->buffers[destination.block])
        cm_text_printf(test->code, "CM_EXPECT_%sNULL(%s);\n", destination.is_null ? "" : "NOT_",
                       expression);
    else
        cm_text_printf(test->code, "CM_EXPECT_POINTER(%s, %s, %lu);\n", expression,
                       test->buffers[destination.block], destination.offset);
}

static void expect_value(struct cm_test_draft *test, const struct cm_place *place,
                         const char *expression);

static void expect_run(struct cm_test_draft *test, const struct cm_place *first, const char *array,
                       uint64_t from, uint64_t to)
{
    char *index = cm_test_variable(test, (char[]){(char)('i' + test->depth % 3), '\0'});
    indent(test);
    cm_text_printf(test->code, "CM_FOR(%s, %lu, %lu) {\n", index, from, to);
    test->depth++;
    expect_value(test, first, cm_format("%s[%s]", array, index));
    test->depth--;
    indent(test);
    cm_text_put(test->code, "}\n");
    /* The index goes out of scope, and it is the last variable. */
    test->names.items[--test->names.count] = NULL;
}

/* The elements of an array or a buffer, which follow `element`. */
static void expect_elements(struct cm_test_draft *test, struct cm_place element, uint64_t count,
                            const char *array)
{
    uint64_t size = element.type->size;
    for (uint64_t i = 0, run; i < count; i += run, element.offset += run * size) {
        const unsigned char *bytes = cm_place_bytes(&test->sample->recordings[0].memory, &element);
        for (run = 1; i + run < count && memcmp(bytes, bytes + run * size, size) == 0;)
            run++;
        if (run >= SHORTEST_LOOP) {
            expect_run(test, &element, array, i, i + run);
        } else {
            run = 1;
            expect_value(test, &element, cm_format("%s[%lu]", array, i));
        }
    }
}

static void expect_value(struct cm_test_draft *test, const struct cm_place *place,
                         const char *expression)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type))
        expect_bits(test, place, cm_place_load(&test->sample->recordings[0].memory, place),
                    expression);
    else if (cm_holds_address(type))
        expect_pointer(test, place, expression);
    else if (type->kind == CM_TYPE_ARRAY)
        expect_elements(test, cm_place_in_array(place, 0), type->count, expression);
    const struct cm_field *member =
        type->kind == CM_TYPE_UNION ? cm_sample_member(test->sample, place) : NULL;
    for (uint64_t i = 0; cm_has_fields(type) && i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        if (!member || member == &type->fields[i])
            expect_value(test, &part, cm_field_expression(expression, type, &type->fields[i]));
    }
}

static void expect_buffers(struct cm_test_draft *test, uint32_t step)
{
    const struct cm_input *input = &test->sample->input;
    for (uint32_t i = 1; i < input->block_count; i++) {
        if (input->blocks[i].step != step || !test->buffers[i] ||
            !cm_sample_is_output(test->sample, i))
            continue;
        struct cm_place first = cm_place_in_block(input, i, 0);
        if (cm_test_takes_arrow(&input->blocks[i]))
            expect_value(test, &first, cm_format("%s->", test->buffers[i]));
        else
            expect_elements(test, first, input->blocks[i].length, test->buffers[i]);
    }
}

static void expect_result(struct cm_test_draft *test, uint32_t step)
{
    const struct cm_sample *sample = test->sample;
    struct cm_place place = cm_sample_result(sample, step);
    const char *string = cm_sample_string(sample, step), *result = test->results[step];
    size_t start = test->code->size;
    if (string && cm_sample_destination(sample, 0, &place).block == CM_NONE) {
        cm_text_printf(test->code, "    CM_EXPECT_STRING(%s, ", result);
        cm_text_c_string(test->code, string, strlen(string));
        cm_text_put(test->code, ");\n");
    } else {
        expect_value(test, &place, result);
    }
    if (test->code->size == start)
        cm_text_printf(test->code, "    (void)%s;\n", result);
}

/* ---- Objects and globals, of which only the numbers that the step has changed are checked ---- */

struct change {
    const struct cm_region *before;
    unsigned room;
};

static bool is_new_everywhere(const struct cm_sample *sample, const struct cm_region *before,
                              const struct cm_place *place, cm_bits *bits)
{
    *bits = cm_bits_load(before[1].bytes + place->offset, place->shift, place->width);
    if (*bits == cm_bits_load(before->bytes + place->offset, place->shift, place->width) ||
        (place->type->kind == CM_TYPE_BOOL && *bits > 1))
        return false;
    for (size_t i = 1; i < sample->recording_count; i++) {
        const struct cm_region *other = cm_snapshot_find(
            &sample->recordings[i].snapshot, before->kind, before->step, (uint32_t)before->number);
        if (!other || other->size != before->size ||
            cm_bits_load(other[1].bytes + place->offset, place->shift, place->width) != *bits)
            return false;
    }
    return true;
}

/* A large integer may be an address, or a hash of one. */
static void expect_change(struct cm_test_draft *test, struct change *change,
                          const struct cm_place *place, const char *expression)
{
    const struct cm_type *type = place->type;
    cm_bits bits;
    if (cm_is_number(type) && is_new_everywhere(test->sample, change->before, place, &bits) &&
        !(cm_is_integer(type) && type->size == sizeof(void *) && bits >> 32 && bits >> 63 == 0)) {
        expect_bits(test, place, bits, expression);
        change->room--;
    }
    for (uint64_t i = 0;
         cm_has_parts(type) && type->kind != CM_TYPE_UNION && i < type->count && change->room;
         i++) {
        struct cm_place part = cm_place_of_part(place, i);
        char *inner = cm_has_fields(type) ? cm_field_expression(expression, type, &type->fields[i])
                                          : cm_format("%s[%lu]", expression, i);
        expect_change(test, change, &part, inner);
        cm_release(inner);
    }
}

static void expect_region(struct cm_test_draft *test, const struct cm_region *before)
{
    const struct cm_input *input = &test->sample->input;
    const struct cm_program *program = test->file->program;
    const struct cm_type *element = cm_region_element(program, input, before);
    struct cm_type array = {
        .kind = CM_TYPE_ARRAY, .count = before->size / element->size, .element = element};
    struct cm_place place = {before->kind == CM_REGION_CONTENT ? &array : element,
                             .width = element->width};
    if (before->kind == CM_REGION_GLOBAL) {
        expect_change(test, &(struct change){before, MOST_IN_GLOBAL}, &place,
                      cm_test_global(test->file, &program->harness->globals[before->number]));
        return;
    }
    const struct cm_type *pointer = cm_input_pointer_type(input, (uint32_t)before->number),
                         *object = pointer->element;
    const char *name = test->buffers[before->number];
    if (cm_starts_with(name, "(void *)"))
        name = cm_format("((%s)%s)", cm_declaration(test->types, pointer, ""),
                         name + strlen("(void *)"));
    if (before->kind == CM_REGION_CONTENT)
        expect_change(
            test, &(struct change){before, MOST_IN_CONTENT}, &place,
            cm_format("%s->%s", name, cm_c_name(object->fields[cm_content_field(object)].name)));
    else if (cm_has_fields(object) && !(object->flags & CM_TYPE_COMPLEX))
        expect_change(test, &(struct change){before, MOST_IN_OBJECT}, &place,
                      cm_format("%s->", name));
}

void cm_test_expect_step(struct cm_test_draft *test, uint32_t step)
{
    const struct cm_snapshot *snapshot = &test->sample->recordings[0].snapshot;
    bool is_main = step == cm_sample_main_step(test->sample);
    if (test->results[step])
        expect_result(test, step);
    expect_buffers(test, step);
    for (const struct cm_region *at = snapshot->regions; at < snapshot->regions + snapshot->count;
         at++) {
        if (at->kind < CM_REGION_LINKED || at->kind > CM_REGION_GLOBAL)
            continue;
        if (at->step == step && (is_main || at->kind == CM_REGION_GLOBAL))
            expect_region(test, at);
        at++;
    }
}
