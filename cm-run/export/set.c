/* The statements that make a step's arguments and set its globals. */
#include "cm-run/export/test.h"

#include "rt/common/memory.h"

/* "box->min[2]" gives "box_min_2". */
static char *name_after(const char *expression)
{
    struct cm_text name = {0};
    expression += cm_starts_with(expression, "tested_") ? strlen("tested_") : 0;
    for (const char *next = expression; *(next += strspn(next, "->.[]"));) {
        size_t size = strcspn(next, "->.[]");
        cm_text_printf(&name, "%s%.*s", name.size ? "_" : "", (int)size, next);
        next += size;
    }
    return name.bytes;
}

static char *declare_buffer(struct cm_test_draft *test, const struct cm_type *pointer,
                            uint32_t number, const char *wish)
{
    const struct cm_block *block = &test->sample->input.blocks[number];
    struct cm_type typed = *pointer;
    char *name = cm_test_variable(test, wish);
    typed.flags &= ~CM_TYPE_CAST;
    cm_text_printf(
        test->code, "    %s = %s(%lu, sizeof *%s);\n", cm_declaration(test->types, &typed, name),
        cm_sample_region(test->sample, CM_REGION_FREED, block->step, number) ? "cm_block"
                                                                             : "cm_buffer",
        block->length, name);
    return name;
}

static char *declare_stream(struct cm_test_draft *test, uint32_t block, const char *wish)
{
    const struct cm_input *input = &test->sample->input;
    uint32_t content = cm_input_child(input, block, offsetof(struct cm_stream, content));
    uint64_t size = content == CM_NONE ? 0 : input->blocks[content].length;
    char *name = cm_test_variable(test, wish);
    cm_text_printf(test->code, "    void *%s = cm_stream(", name);
    cm_text_c_string(test->code, size ? (const char *)input->blocks[content].bytes : "", size);
    cm_text_printf(test->code, ", %lu, %u);\n", size,
                   ((const struct cm_stream *)input->blocks[block].bytes)->failing_byte);
    return name;
}

/* The expression that an earlier step, or this one, was given for the link's parameter. */
static const char *argument_of(const struct cm_test_draft *test, const struct cm_link *link,
                               const struct cm_type **type)
{
    const struct cm_input *input = &test->sample->input;
    uint32_t call = cm_input_find(input, link->step, CM_BLOCK_CALL);
    const struct cm_field *field = &input->blocks[call].element->fields[link->parameter];
    uint32_t block = cm_input_child(input, call, field->offset);
    *type = field->type;
    return block != CM_NONE && test->buffers[block] ? test->buffers[block] : NULL;
}

static char *spell_link(struct cm_test_draft *test, const struct cm_type *pointer, uint32_t number)
{
    const struct cm_block *block = &test->sample->input.blocks[number];
    const struct cm_type *type = NULL;
    uint32_t index = cm_input_count(&test->sample->input, number, 0);
    const char *value;
    if (block->link.kind == CM_LINK_FUNCTION)
        return cm_format("(%s)%s", cm_declaration(test->types, pointer, ""),
                         cm_test_function(test->file, block->function));
    if (block->link.kind == CM_LINK_RESULT) {
        value = test->results[block->link.step];
        type = cm_sample_function(test->sample, block->link.step)->signature->result;
    } else if (block->global) {
        bool is_address = block->link.kind == CM_LINK_ADDRESS;
        value = cm_format("%s%s", is_address ? "&" : "", cm_test_global(test->file, block->global));
        type = is_address ? NULL : block->global->type;
    } else if (!(value = argument_of(test, &block->link, &type))) {
        return "0";
    } else if (block->link.kind == CM_LINK_OUTPUT) {
        value = cm_format("(*%s)", value);
        type = type->element;
    }
    bool needs_cast = !type || type->element != pointer->element;
    return cm_format(index ? "%s(%s + %u)" : "%s%s", needs_cast ? "(void *)" : "", value, index);
}

/* The expression for a pointer to that block. */
static char *pointer_to(struct cm_test_draft *test, const struct cm_type *pointer, uint32_t block,
                        const char *wish)
{
    const struct cm_block *target = &test->sample->input.blocks[block];
    bool is_empty = target->length == 0 && pointer->flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM);
    return test->buffers[block] = target->role == CM_BLOCK_LINK ? spell_link(test, pointer, block)
                                  : is_empty                    ? "0"
                                  : pointer->callback ? cm_test_callback(test, block, wish)
                                  : pointer->flags & CM_TYPE_STREAM
                                      ? declare_stream(test, block, wish)
                                      : declare_buffer(test, pointer, block, wish);
}

/* What a global has no line for keeps its value, so there a zero is set too. */
static bool is_set_global(const struct cm_test_draft *test, const struct cm_place *place)
{
    const struct cm_block *block = &test->sample->input.blocks[place->block];
    return block->role == CM_BLOCK_GLOBAL &&
           cm_bits_load(cm_block_mask(block) + place->offset, place->shift, place->width);
}

static void set_pointer(struct cm_test_draft *test, const struct cm_place *place,
                        const char *expression)
{
    uint32_t block = cm_place_target(&test->sample->input, place);
    if (block == CM_NONE ? !is_set_global(test, place) : test->buffers[block] != NULL)
        return;
    const char *value =
        block == CM_NONE ? "0" : pointer_to(test, place->type, block, name_after(expression));
    cm_text_printf(&test->pointers, "    %s = %s;\n", expression, value);
}

/* In a union, that is each member with bits that the members before it have not set. */
static void set_number(struct cm_test_draft *test, const struct cm_place *place,
                       const char *expression)
{
    cm_bits bits = cm_place_load(&test->sample->input, place);
    if ((!cm_place_load(&test->unset, place) && !is_set_global(test, place)) ||
        (place->in_union && place->type->kind == CM_TYPE_BOOL && bits > 1))
        return;
    cm_bits_store(cm_place_bytes(&test->unset, place), place->shift, place->width, 0);
    cm_text_printf(test->code, "    %s = %s;%s\n", expression, cm_literal(test->types, place, bits),
                   cm_literal_comment(place, bits));
}

static bool set_string(struct cm_test_draft *test, const struct cm_type *element,
                       const unsigned char *bytes, size_t length, const char *expression)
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

static void set_value(struct cm_test_draft *test, const struct cm_place *place,
                      const char *expression)
{
    const struct cm_type *type = place->type;
    if (cm_is_number(type))
        set_number(test, place, expression);
    else if (cm_holds_address(type))
        set_pointer(test, place, expression);
    if (!cm_has_parts(type) ||
        (type->kind == CM_TYPE_ARRAY && !(type->flags & CM_TYPE_VECTOR) &&
         test->sample->input.blocks[place->block].role != CM_BLOCK_GLOBAL &&
         set_string(test, type->element, cm_place_bytes(&test->sample->input, place), type->count,
                    expression)))
        return;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        char *inner = cm_has_fields(type) ? cm_field_expression(expression, type, &type->fields[i])
                                          : cm_format("%s[%lu]", expression, i);
        set_value(test, &part, inner);
        cm_release(inner);
    }
}

/* In a scenario, a number goes straight into the call. */
static char *set_parameter(struct cm_test_draft *test, const struct cm_place *place,
                           const char *wish)
{
    const struct cm_type *type = place->type;
    const struct cm_input *input = &test->sample->input;
    bool is_scenario = input->blocks[0].function;
    uint32_t block = cm_holds_address(type) ? cm_place_target(input, place) : CM_NONE;
    if (block != CM_NONE)
        return is_scenario && input->blocks[block].role == CM_BLOCK_LINK
                   ? NULL
                   : pointer_to(test, type, block, wish);
    if (is_scenario && !cm_has_parts(type))
        return cm_is_number(type)
                   ? cm_short_literal(test->types, place, cm_place_load(input, place))
                   : "0";
    char *name = cm_test_variable(test, wish);
    const char *declaration = cm_declaration(test->types, type, name);
    if (cm_is_number(type)) {
        cm_bits bits = cm_place_load(input, place);
        cm_text_printf(test->code, "    %s = %s;%s\n", declaration,
                       cm_literal(test->types, place, bits), cm_literal_comment(place, bits));
    } else if (cm_holds_address(type)) {
        cm_text_printf(test->code, "    %s = 0;\n", declaration);
    } else {
        cm_text_printf(test->code, "    %s;\n    CM_CLEAR(%s);\n", declaration, name);
        set_value(test, place, name);
    }
    return name;
}

static void set_buffer(struct cm_test_draft *test, uint32_t number)
{
    const struct cm_block *block = &test->sample->input.blocks[number];
    const char *name = test->buffers[number];
    if (set_string(test, block->element, block->bytes, block->length, name))
        return;
    for (uint64_t i = 0; i < block->length; i++) {
        struct cm_place element = cm_place_in_block(&test->sample->input, number, i);
        char *expression =
            cm_test_takes_arrow(block) ? cm_format("%s->", name) : cm_format("%s[%lu]", name, i);
        set_value(test, &element, expression);
        cm_release(expression);
    }
}

static void set_arguments(struct cm_test_draft *test, uint32_t call, struct cm_arguments *arguments)
{
    const struct cm_input *input = &test->sample->input;
    struct cm_place parameters = cm_place_in_block(input, call, 0);
    char **expressions = CM_NEW(char *, parameters.type->count);
    for (uint64_t i = 0; i < parameters.type->count; i++) {
        struct cm_place parameter = cm_place_of_part(&parameters, i);
        expressions[i] = set_parameter(test, &parameter, parameters.type->fields[i].name);
    }
    for (uint64_t i = 0; i < parameters.type->count; i++) {
        struct cm_place parameter = cm_place_of_part(&parameters, i);
        cm_arguments_add(arguments, expressions[i]
                                        ? expressions[i]
                                        : pointer_to(test, parameter.type,
                                                     cm_place_target(input, &parameter), ""));
    }
    cm_release(expressions);
}

void cm_test_set_step(struct cm_test_draft *test, uint32_t step, struct cm_arguments *arguments)
{
    const struct cm_input *input = &test->sample->input;
    uint32_t call = cm_input_find(input, step, CM_BLOCK_CALL);
    set_arguments(test, call, arguments);
    for (uint32_t i = call + 1; i < input->block_count && input->blocks[i].step == step; i++) {
        struct cm_place whole = cm_place_in_block(input, i, 0);
        if (input->blocks[i].role == CM_BLOCK_GLOBAL)
            set_value(test, &whole, cm_test_global(test->file, input->blocks[i].global));
        else if (input->blocks[i].role == CM_BLOCK_BUFFER && test->buffers[i] &&
                 !(cm_input_pointer_type(input, i)->flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM)))
            set_buffer(test, i);
    }
    cm_text_put(test->code, cm_text_string(&test->pointers));
    cm_text_truncate(&test->pointers, 0);
}
