/* The C of the tests. Each is a function that builds an input, makes the call and states what must
 * come out:
 *
 *     double x = 0x1.6p+4; // 22
 *     int *exponent = cm_buffer(1, sizeof *exponent);
 *     double result = CM_CALL(tested_frexp)(x, exponent);
 *     CM_EXPECT_FLOAT(result, 0x1.6p-1); // 0.6875
 *     CM_EXPECT_SIGNED(exponent[0], 5);
 *
 * Every buffer has a variable of its own, since the call may change the pointer that led to it. */
#include "cm-run/export/literal.h"
#include "cm-run/export/plan.h"
#include "rt/base/file.h"
#include "rt/base/memory.h"

#include <strings.h>

/* From this many equal elements on, a loop is shorter than a line for each. */
enum { SHORTEST_LOOP = 4 };

struct test {
    const struct cm_sample *sample;
    struct cm_declarations *types;
    struct cm_text *code;
    struct cm_arguments names; /* of its variables, the parameters first */
    char **buffers;            /* the variable of each block */
    struct cm_input unset;     /* the bits of the input that no statement has set yet */
    struct cm_text pointers;   /* assignments that wait until those of a union's numbers are done */
    int depth;                 /* of loops */
};

static char *new_variable(struct test *test, const char *wish)
{
    bool may_shadow = cm_starts_with(wish, "tested_") || strncasecmp(wish, "cm_", 3) == 0;
    char *stem = cm_c_name(cm_format("%s%s", may_shadow ? "the_" : "", wish)), *name = stem;
    for (int number = 2; cm_arguments_contain(&test->names, name); number++)
        name = cm_format("%s_%d", stem, number);
    cm_arguments_add(&test->names, name);
    return name;
}

/* `whole` ends in "->" if it is a pointer. */
static char *field_expression(const char *whole, const struct cm_type *type,
                              const struct cm_field *field)
{
    if (type->flags & CM_TYPE_COMPLEX)
        return cm_format("%s %s", field == type->fields ? "__real__" : "__imag__", whole);
    bool needs_dot = *field->name && !cm_ends_with(whole, "->");
    return cm_format("%s%s%s", whole, needs_dot ? "." : "",
                     *field->name ? cm_c_name(field->name) : "");
}

static bool takes_arrow(const struct cm_block *block)
{
    return cm_takes_arrow(block) && !(block->element->flags & CM_TYPE_COMPLEX);
}

/* ---- The input ---- */

/* "box->min[2]" gives "box_min_2". */
static char *name_after(const char *expression)
{
    struct cm_text name = {0};
    for (const char *next = expression; *(next += strspn(next, "->.[]"));) {
        size_t size = strcspn(next, "->.[]");
        cm_text_printf(&name, "%s%.*s", name.size ? "_" : "", (int)size, next);
        next += size;
    }
    return name.bytes;
}

static void declare_buffer(struct test *test, const struct cm_type *pointer, uint32_t block,
                           char *name)
{
    test->buffers[block] = name;
    cm_text_printf(test->code, "    %s = cm_buffer(%lu, sizeof *%s);\n",
                   cm_declaration(test->types, pointer, name),
                   test->sample->input.blocks[block].length, name);
}

static void set_pointer(struct test *test, const struct cm_place *place, const char *expression)
{
    uint32_t block = cm_place_target(&test->sample->input, place);
    if (block == CM_NONE || test->buffers[block])
        return;
    declare_buffer(test, place->type, block, new_variable(test, name_after(expression)));
    cm_text_printf(&test->pointers, "    %s = %s;\n", expression, test->buffers[block]);
}

/* In a union, that is each member with bits that the members before it have not set. */
static void set_number(struct test *test, const struct cm_place *place, const char *expression)
{
    cm_bits bits = cm_place_load(&test->sample->input, place);
    if (!cm_place_load(&test->unset, place) ||
        (place->in_union && place->type->kind == CM_TYPE_BOOL && bits > 1))
        return;
    cm_bits_store(cm_place_bytes(&test->unset, place), place->shift, place->width, 0);
    cm_text_printf(test->code, "    %s = %s;%s\n", expression, cm_literal(test->types, place, bits),
                   cm_literal_comment(place, bits));
}

static bool set_string(struct test *test, const struct cm_type *element, const unsigned char *bytes,
                       size_t length, const char *expression)
{
    /* The longest literal that every C compiler must take. */
    enum { LONGEST_STRING = 4095 };
    if (!(element->flags & CM_TYPE_CHARACTER))
        return false;
    while (length && !bytes[length - 1])
        length--;
    if (length && length <= LONGEST_STRING) {
        cm_text_printf(test->code, "    CM_COPY(%s, ", expression);
        cm_text_c_string(test->code, (const char *)bytes, length);
        cm_text_put(test->code, ");\n");
    }
    return length <= LONGEST_STRING;
}

static void set_value(struct test *test, const struct cm_place *place, const char *expression)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type))
        set_number(test, place, expression);
    else if (type->kind == CM_TYPE_POINTER)
        set_pointer(test, place, expression);
    if (!cm_has_parts(type) ||
        (type->kind == CM_TYPE_ARRAY && !(type->flags & CM_TYPE_VECTOR) &&
         set_string(test, type->element, cm_place_bytes(&test->sample->input, place), type->count,
                    expression)))
        return;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        char *inner = cm_has_fields(type) ? field_expression(expression, type, &type->fields[i])
                                          : cm_format("%s[%lu]", expression, i);
        set_value(test, &part, inner);
        cm_release(inner);
    }
}

static void set_parameter(struct test *test, const struct cm_place *place, const char *name)
{
    const struct cm_type *type = place->type;
    const struct cm_input *input = &test->sample->input;
    const char *declaration = cm_declaration(test->types, type, name);
    uint32_t block = type->kind == CM_TYPE_POINTER ? cm_place_target(input, place) : CM_NONE;
    if (cm_is_number(type)) {
        cm_bits bits = cm_place_load(input, place);
        cm_text_printf(test->code, "    %s = %s;%s\n", declaration,
                       cm_literal(test->types, place, bits), cm_literal_comment(place, bits));
    } else if (block != CM_NONE) {
        declare_buffer(test, type, block, cm_duplicate_string(name));
    } else if (cm_holds_address(type)) {
        cm_text_printf(test->code, "    %s = 0;\n", declaration);
    } else {
        cm_text_printf(test->code, "    %s;\n    CM_CLEAR(%s);\n", declaration, name);
        set_value(test, place, name);
    }
}

static void set_buffer(struct test *test, uint32_t number)
{
    const struct cm_block *block = &test->sample->input.blocks[number];
    const char *name = test->buffers[number];
    if (set_string(test, block->element, block->bytes, block->length, name))
        return;
    for (uint64_t i = 0; i < block->length; i++) {
        struct cm_place element = cm_place_in_block(&test->sample->input, number, i);
        char *expression =
            takes_arrow(block) ? cm_format("%s->", name) : cm_format("%s[%lu]", name, i);
        set_value(test, &element, expression);
        cm_release(expression);
    }
}

static void set_input(struct test *test)
{
    const struct cm_input *input = &test->sample->input;
    struct cm_place parameters = cm_place_in_block(input, 0, 0);
    for (uint64_t i = 0; i < parameters.type->count; i++)
        new_variable(test, parameters.type->fields[i].name);
    for (uint64_t i = 0; i < parameters.type->count; i++) {
        struct cm_place parameter = cm_place_of_part(&parameters, i);
        set_parameter(test, &parameter, test->names.items[i]);
    }
    for (uint32_t block = 1; block < input->block_count; block++)
        set_buffer(test, block);
    cm_text_put(test->code, cm_text_string(&test->pointers));
}

/* ---- The results ---- */

static void indent(struct test *test)
{
    cm_text_printf(test->code, "%*s", 4 + 4 * test->depth, "");
}

static void expect_number(struct test *test, const struct cm_place *place, const char *expression)
{
    uint32_t kind = place->type->kind;
    cm_bits bits = cm_place_load(&test->sample->recordings[0].memory, place);
    bool is_nan = cm_is_nan(place, bits);
    indent(test);
    cm_text_printf(test->code, "CM_EXPECT_%s(%s, %s);%s\n",
                   kind == CM_TYPE_FLOAT    ? "FLOAT"
                   : kind == CM_TYPE_SIGNED ? "SIGNED"
                                            : "UNSIGNED",
                   expression, is_nan ? "CM_ANY_NAN" : cm_literal(test->types, place, bits),
                   cm_literal_comment(place, bits));
}

static void expect_pointer(struct test *test, const struct cm_place *place, const char *expression)
{
    struct cm_destination destination = cm_sample_destination(test->sample, 0, place);
    indent(test);
    if (destination.block == CM_NONE)
        cm_text_printf(test->code, "CM_EXPECT_%sNULL(%s);\n", destination.is_null ? "" : "NOT_",
                       expression);
    else
        cm_text_printf(test->code, "CM_EXPECT_POINTER(%s, %s, %lu);\n", expression,
                       test->buffers[destination.block], destination.offset);
}

static void expect_value(struct test *test, const struct cm_place *place, const char *expression);

static void expect_run(struct test *test, const struct cm_place *first, const char *array,
                       uint64_t from, uint64_t to)
{
    char *index = new_variable(test, (char[]){(char)('i' + test->depth % 3), '\0'});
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
static void expect_elements(struct test *test, struct cm_place element, uint64_t count,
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

static void expect_value(struct test *test, const struct cm_place *place, const char *expression)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type))
        expect_number(test, place, expression);
    else if (cm_holds_address(type))
        expect_pointer(test, place, expression);
    else if (type->kind == CM_TYPE_ARRAY)
        expect_elements(test, cm_place_in_array(place, 0), type->count, expression);
    const struct cm_field *member =
        type->kind == CM_TYPE_UNION ? cm_sample_member(test->sample, place) : NULL;
    for (uint64_t i = 0; cm_has_fields(type) && i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        if (!member || member == &type->fields[i])
            expect_value(test, &part, field_expression(expression, type, &type->fields[i]));
    }
}

static void expect_buffers(struct test *test)
{
    const struct cm_input *input = &test->sample->input;
    for (uint32_t i = 1; i < input->block_count; i++) {
        if (!cm_sample_is_output(test->sample, i))
            continue;
        struct cm_place first = cm_place_in_block(input, i, 0);
        if (takes_arrow(&input->blocks[i]))
            expect_value(test, &first, cm_format("%s->", test->buffers[i]));
        else
            expect_elements(test, first, input->blocks[i].length, test->buffers[i]);
    }
}

static void add_string(struct cm_text *code, const char *before, const char *string)
{
    cm_text_put(code, before);
    cm_text_c_string(code, string, strlen(string));
}

static void expect_result(struct test *test, const char *result)
{
    const struct cm_sample *sample = test->sample;
    struct cm_place place =
        cm_place_in_block(&sample->recordings[0].memory, sample->input.block_count, 0);
    const char *string = cm_sample_string(sample);
    size_t start = test->code->size;
    if (string && cm_sample_destination(sample, 0, &place).block == CM_NONE) {
        cm_text_printf(test->code, "    CM_EXPECT_STRING(%s", result);
        add_string(test->code, ", ", string);
        cm_text_put(test->code, ");\n");
    } else {
        expect_value(test, &place, result);
    }
    if (test->code->size == start)
        cm_text_printf(test->code, "    (void)%s;\n", result);
}

static void call_and_expect(struct test *test, const char *callee)
{
    const struct cm_sample *sample = test->sample;
    const struct cm_signature *signature = sample->file->function->signature;
    char *result = new_variable(test, "result");
    indent(test);
    if (signature->result)
        cm_text_printf(test->code, "%s = ", cm_declaration(test->types, signature->result, result));
    cm_text_printf(test->code, "CM_CALL(%s)(", callee);
    for (uint64_t i = 0; i < signature->parameters->count; i++)
        cm_text_printf(test->code, "%s%s", i ? ", " : "", test->names.items[i]);
    cm_text_put(test->code, ");\n");
    if (signature->result)
        expect_result(test, result);
    expect_buffers(test);
}

/* ---- The file ---- */

static void write_test(const struct cm_sample *sample, const char *name, const char *callee,
                       struct cm_declarations *types, struct cm_text *code)
{
    struct test test = {sample, types, code, .buffers = CM_NEW(char *, sample->input.block_count),
                        .unset = cm_input_copy(&sample->input)};
    cm_text_printf(code, "\nstatic void %s(void)\n{\n", name);
    set_input(&test);
    call_and_expect(&test, callee);
    cm_text_put(code, "}\n");
    cm_arguments_release(&test.names);
    cm_input_release(&test.unset);
    cm_text_release(&test.pointers);
    cm_release(test.buffers);
}

static void add_line(struct cm_text *table, const char *line, size_t size)
{
    cm_text_put(table, "\n     ");
    cm_text_c_string(table, line, size);
    cm_text_truncate(table, table->size - strlen("\""));
    cm_text_put(table, "\\n\"");
}

/* A failure shows the start of the input. */
static void add_input_text(const struct cm_input *input, struct cm_text *table)
{
    enum { SHOWN_LINES = 16 };
    struct cm_text text = {0};
    cm_input_write(input, &text);
    const char *line = text.bytes;
    for (int i = 0; *line && i < SHOWN_LINES; i++) {
        size_t size = strcspn(line, "\n");
        add_line(table, line, size);
        line += size + 1;
    }
    if (*line)
        add_line(table, "...", strlen("..."));
    cm_text_release(&text);
}

/* In a line of TAP, '#' would start a directive such as SKIP. */
static char *tap_name(const struct cm_input_file *file)
{
    char *name = cm_format("%s/%s", file->function->key, cm_base_name(file->path));
    for (char *next = name; (next = strpbrk(next, "#\r\n"));)
        *next = '?';
    return name;
}

void cm_group_write(const struct cm_group *group, const char *array, const char *header,
                    struct cm_text *code)
{
    struct cm_declarations types = {0};
    struct cm_text tests = {0}, table = {0};
    for (size_t i = 0, number = 0; i < group->count; i++) {
        const struct cm_sample *sample = group->samples[i];
        const struct cm_function *function = sample->file->function;
        const char *identifier = cm_identifier(function->symbol),
                   *callee = cm_format("tested_%s", identifier);
        if (i == 0 || function != group->samples[i - 1]->file->function) {
            number = 0;
            cm_text_put(&tests, "\n");
            cm_declare_function(&types, function->signature, callee, &tests);
            add_string(&tests, " __asm__(", cm_tested_symbol(function));
            cm_text_put(&tests, ");\n");
        }
        const char *name = cm_format("test_%s_%zu", identifier, ++number);
        write_test(sample, name, callee, &types, &tests);
        cm_text_printf(&table, "    {%s", name);
        add_string(&table, ", ", function->name);
        add_string(&table, ", ", tap_name(sample->file));
        cm_text_put(&table, ",");
        add_input_text(&sample->input, &table);
        cm_text_put(&table, "},\n");
    }
    cm_text_printf(
        code, "#include \"%s\"\n%s%s\nconst struct cm_test %s[] = {\n%s    {0, 0, 0, 0},\n};\n",
        header, cm_text_string(&types.definitions), tests.bytes, array, table.bytes);
    cm_declarations_release(&types);
    cm_text_release(&tests);
    cm_text_release(&table);
}
