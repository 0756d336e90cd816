#include "cm-clang/harness/made.h"

#include "cm-clang/harness/layout.h"
#include "rt/common/memory.h"
#include "rt/common/text.h"
#include "rt/program/types.h"

/* Integers that may be a factor of a count; with more, the right product is rarely drawn. */
enum { MOST_FACTORS = 4 };

struct cm_read_type *cm_type_new(struct cm_type type)
{
    struct cm_read_type *read = CM_NEW(struct cm_read_type, 1);
    read->type = type;
    return read;
}

struct cm_read_type *cm_type_new_scalar(enum cm_type_kind kind, uint64_t size)
{
    return cm_type_new(
        (struct cm_type){.kind = kind, .size = size, .alignment = size, .width = 8 * size});
}

const struct cm_type *cm_type_of_fields(const char *name, struct cm_field *fields, size_t count)
{
    uint64_t size = 0, alignment = 1;
    for (struct cm_field *field = fields; field < fields + count; field++) {
        field->offset = cm_round_up(size, field->type->alignment);
        size = field->offset + field->type->size;
        if (field->type->alignment > alignment)
            alignment = field->type->alignment;
    }
    struct cm_type type = {.kind = CM_TYPE_STRUCT,
                           .name = name,
                           .size = cm_round_up(size, alignment),
                           .alignment = alignment,
                           .count = count,
                           .fields = fields};
    return &cm_type_new(type)->type;
}

static struct cm_type *named(enum cm_type_kind kind, uint64_t size, const char *name)
{
    struct cm_type *type = &cm_type_new_scalar(kind, size)->type;
    type->name = name;
    return type;
}

static const struct cm_type *pointer_to(const struct cm_type *element)
{
    struct cm_type *pointer =
        named(CM_TYPE_POINTER, sizeof(void *), cm_format("const %s *", element->name));
    pointer->element = element;
    pointer->flags = CM_TYPE_CONSTANT;
    return pointer;
}

const struct cm_type *cm_type_of_byte(void)
{
    return named(CM_TYPE_UNSIGNED, 1, "unsigned char");
}

const struct cm_type *cm_type_of_stream(void)
{
    struct cm_type *character = named(CM_TYPE_SIGNED, 1, "char");
    character->flags = CM_TYPE_CHARACTER;
    const struct cm_field fields[] = {
        {.name = "content", .type = pointer_to(character)},
        {.name = "failing_byte", .type = named(CM_TYPE_UNSIGNED, sizeof(uint32_t), "unsigned")}};
    return cm_type_of_fields("a stream", cm_duplicate(fields, sizeof fields), CM_COUNT(fields));
}

/* ---- Tapes ---- */

struct tape_draft {
    struct cm_field *fields;
    struct cm_channel *channels;
    uint32_t field_count, channel_count;
    bool gives_float;
};

static uint32_t add_field(struct tape_draft *draft, const char *name, const struct cm_type *type)
{
    CM_APPEND(draft->fields, draft->field_count, (struct cm_field){.name = name, .type = type});
    return draft->field_count - 1;
}

static bool is_hardware_float(const struct cm_type *type)
{
    return type->kind == CM_TYPE_FLOAT && type->width >= 32 && type->width <= 80;
}

static bool leads_to_data(const struct cm_type *type)
{
    return type->kind == CM_TYPE_POINTER && !cm_is_indirect_pointer(type) &&
           type->element->size > 0 && !cm_type_has_pointer(type->element);
}

/* Code from Fortran passes its counts by address. */
static bool may_be_factor(const struct cm_field *field, bool is_parameter)
{
    const struct cm_type *type = field->type;
    if (is_parameter && leads_to_data(type))
        type = type->element;
    return cm_is_integer(type) && type->size > 1 && !type->enumerators && !field->bit_count;
}

/* The choices of a count among the fields of `holder`, or null if there is only "one". */
static const struct cm_type *type_of_count(const struct cm_type *holder, uint32_t counted)
{
    struct cm_enumerator *choices = NULL;
    uint32_t factors[MOST_FACTORS], factor_count = 0, count = 0;
    for (uint32_t i = 0; i < holder->count && i + 1 < CM_COUNT_FACTORS; i++)
        if (i != counted && factor_count < MOST_FACTORS &&
            may_be_factor(&holder->fields[i], counted != CM_NONE))
            factors[factor_count++] = i;
    if (factor_count == 0)
        return NULL;
    CM_APPEND(choices, count, (struct cm_enumerator){"one", 0});
    for (uint32_t i = 0; i < factor_count; i++)
        CM_APPEND(choices, count,
                  (struct cm_enumerator){holder->fields[factors[i]].name,
                                         cm_count_choice(factors[i] + 1, 0)});
    for (uint32_t i = 0; i < factor_count; i++)
        for (uint32_t j = i; j < factor_count; j++)
            CM_APPEND(choices, count,
                      (struct cm_enumerator){cm_format("%s_by_%s", holder->fields[factors[i]].name,
                                                       holder->fields[factors[j]].name),
                                             cm_count_choice(factors[i] + 1, factors[j] + 1)});
    struct cm_type *type = named(CM_TYPE_UNSIGNED, sizeof(uint32_t), "a count");
    type->enumerators = choices;
    type->count = count;
    return type;
}

static void add_channel(struct tape_draft *draft, struct cm_channel channel, const char *name,
                        const struct cm_type *element, const struct cm_type *count)
{
    channel.values = add_field(draft, name, pointer_to(element));
    channel.count = count ? add_field(draft, cm_format("%s_count", name), count) : CM_NONE;
    draft->gives_float |= is_hardware_float(element);
    CM_APPEND(draft->channels, draft->channel_count, channel);
}

static void add_parameter(struct tape_draft *draft, const struct cm_type *parameters,
                          uint32_t index)
{
    const struct cm_field *parameter = &parameters->fields[index];
    const struct cm_type *type = parameter->type, *element = type->element;
    struct cm_channel channel = {.parameter = index, .through = CM_NONE};
    if (type->kind != CM_TYPE_POINTER || type->flags & CM_TYPE_CONSTANT ||
        cm_is_indirect_pointer(type))
        return;
    if (leads_to_data(type))
        add_channel(draft, channel, parameter->name, element, type_of_count(parameters, index));
    else if ((channel.through = cm_content_field(element)) != CM_NONE)
        add_channel(draft, channel, parameter->name, element->fields[channel.through].type->element,
                    type_of_count(element, CM_NONE));
}

static bool takes_float(const struct cm_type *parameters)
{
    for (uint64_t i = 0; i < parameters->count; i++) {
        const struct cm_type *type = parameters->fields[i].type;
        bool is_input = type->kind == CM_TYPE_POINTER && type->flags & CM_TYPE_CONSTANT;
        if (is_hardware_float(is_input ? type->element : type))
            return true;
    }
    return false;
}

static uint32_t add_formula(struct tape_draft *draft)
{
    static const struct cm_enumerator formulas[] = {{"none", CM_FORMULA_NONE},
                                                    {"polynomial", CM_FORMULA_POLYNOMIAL},
                                                    {"pole", CM_FORMULA_POLE},
                                                    {"root", CM_FORMULA_ROOT},
                                                    {"step", CM_FORMULA_STEP}};
    struct cm_type *choice = named(CM_TYPE_UNSIGNED, sizeof(uint32_t), "a formula");
    choice->enumerators = formulas;
    choice->count = CM_COUNT(formulas);
    uint32_t field = add_field(draft, "formula", choice);
    struct cm_type coefficients = {.kind = CM_TYPE_ARRAY,
                                   .name = "double[4]",
                                   .size = CM_COEFFICIENTS * sizeof(double),
                                   .alignment = sizeof(double),
                                   .count = CM_COEFFICIENTS,
                                   .element = named(CM_TYPE_FLOAT, sizeof(double), "double")};
    add_field(draft, "coefficients", &cm_type_new(coefficients)->type);
    return field;
}

const struct cm_type *cm_type_of_tape(struct cm_callback *callback)
{
    struct tape_draft draft = {0};
    const struct cm_type *result = callback->result;
    if (result && result->size > 0 && !cm_type_has_pointer(result))
        add_channel(&draft, (struct cm_channel){.parameter = CM_NONE, .through = CM_NONE}, "return",
                    result, NULL);
    for (uint32_t i = 0; i < callback->parameters->count; i++)
        if (draft.channel_count < CM_MOST_CHANNELS)
            add_parameter(&draft, callback->parameters, i);
    callback->formula =
        draft.gives_float && takes_float(callback->parameters) ? add_formula(&draft) : CM_NONE;
    callback->channels = draft.channels;
    callback->channel_count = draft.channel_count;
    struct cm_type *tape =
        (struct cm_type *)cm_type_of_fields("a callback's tape", draft.fields, draft.field_count);
    tape->size = tape->size ? tape->size : 1;
    return tape;
}
