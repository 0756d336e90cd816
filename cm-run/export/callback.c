/* A tape as a small function, which does what rt/exec/tape.c does with it. */
#include "cm-run/export/test.h"

#include "rt/common/memory.h"

enum { LINE_WIDTH = 96 };

static bool has_union(const struct cm_type *type)
{
    for (uint64_t i = 0; cm_has_parts(type) && i < cm_type_child_count(type); i++)
        if (has_union(cm_type_child(type, i)))
            return true;
    return type->kind == CM_TYPE_UNION || type->kind == CM_TYPE_OPAQUE;
}

bool cm_can_spell_tapes(const struct cm_input *input)
{
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        if (block->role == CM_BLOCK_BUFFER &&
            input->blocks[block->parent].role == CM_BLOCK_BUFFER &&
            cm_input_pointer_type(input, block->parent)->callback &&
            (has_union(block->element) ||
             (block->element->kind == CM_TYPE_ARRAY && !(block->element->flags & CM_TYPE_VECTOR))))
            return false;
    }
    return true;
}

static void add_item(struct cm_text *code, const char *separator, const char *item)
{
    const char *line = strrchr(code->bytes, '\n');
    size_t column = strlen(line ? line : code->bytes) + strlen(item);
    cm_text_printf(code, "%s%s%s", separator,
                   column > LINE_WIDTH ? "\n            "
                   : *separator        ? " "
                                       : "",
                   item);
}

static void add_initialiser(struct cm_test_draft *test, const struct cm_place *place,
                            const char *separator, struct cm_text *code)
{
    const struct cm_type *type = place->type;
    bool is_complex = type->flags & CM_TYPE_COMPLEX;
    if (cm_is_number(type)) {
        add_item(code, separator,
                 cm_short_literal(test->types, place, cm_place_load(&test->sample->input, place)));
        return;
    }
    add_item(code, separator,
             is_complex
                 ? cm_format("CM_COMPLEX(%s, ", cm_declaration(test->types, type->fields->type, ""))
                 : "{");
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        add_initialiser(test, &part, i ? "," : "", code);
    }
    cm_text_put(code, is_complex ? ")" : "}");
}

void cm_test_cycle(struct cm_test_draft *test, uint32_t block, struct cm_text *code)
{
    const struct cm_input *input = &test->sample->input;
    struct cm_place first = cm_place_in_block(input, block, 0);
    if (input->blocks[block].length == 1 && cm_is_number(first.type)) {
        add_initialiser(test, &first, "", code);
        return;
    }
    cm_text_printf(code, "CM_NEXT(%s", cm_declaration(test->types, first.type, ""));
    for (uint64_t i = 0; i < input->blocks[block].length; i++) {
        struct cm_place element = cm_place_in_block(input, block, i);
        add_initialiser(test, &element, ",", code);
    }
    cm_text_put(code, ")");
}

static bool is_hardware_float(const struct cm_type *type)
{
    return type->kind == CM_TYPE_FLOAT && type->width >= 32 && type->width <= 80;
}

static struct cm_place field_of_tape(const struct cm_test_draft *test, uint32_t tape,
                                     uint32_t field)
{
    struct cm_place whole = cm_place_in_block(&test->sample->input, tape, 0);
    return cm_place_of_part(&whole, field);
}

static uint64_t number_in_tape(const struct cm_test_draft *test, uint32_t tape, uint32_t field)
{
    if (field == CM_NONE)
        return 0;
    struct cm_place place = field_of_tape(test, tape, field);
    return (uint64_t)cm_place_load(&test->sample->input, &place);
}

static void add_argument(const struct cm_type *parameters, struct cm_text *code)
{
    for (uint64_t i = 0; i < parameters->count; i++) {
        const struct cm_field *field = &parameters->fields[i];
        if (is_hardware_float(field->type)) {
            cm_text_printf(code, field->type->width == 64 ? "%s" : "(double)%s", field->name);
            return;
        }
        if (field->type->kind == CM_TYPE_POINTER && field->type->flags & CM_TYPE_CONSTANT &&
            is_hardware_float(field->type->element)) {
            cm_text_printf(code, "(%s ? (double)*%s : 0)", field->name, field->name);
            return;
        }
    }
}

/* Declares `value`, unless the tape has no formula. */
static bool add_formula(struct cm_test_draft *test, uint32_t tape,
                        const struct cm_callback *callback, struct cm_text *code)
{
    static const char *const formulas[] = {[CM_FORMULA_POLYNOMIAL] = "a + d * (b + d * c)",
                                           [CM_FORMULA_POLE] = "a + b / d + c / (d * d)",
                                           [CM_FORMULA_ROOT] =
                                               "a + b / cm_root(d) + c * cm_root(d)",
                                           [CM_FORMULA_STEP] = "d < 0 ? a : b + c * d"};
    uint64_t formula = number_in_tape(test, tape, callback->formula);
    const char *words[CM_COEFFICIENTS];
    if (formula == CM_FORMULA_NONE || formula > CM_FORMULA_STEP)
        return false;
    struct cm_place coefficients = field_of_tape(test, tape, callback->formula + 1);
    for (uint64_t i = 0; i < CM_COEFFICIENTS; i++) {
        struct cm_place place = cm_place_in_array(&coefficients, i);
        words[i] =
            cm_short_literal(test->types, &place, cm_place_load(&test->sample->input, &place));
    }
    cm_text_printf(code, "    double a = %s, b = %s, c = %s, d = ", words[1], words[2], words[3]);
    add_argument(callback->parameters, code);
    cm_text_printf(code, " - %s;\n    double value = %s;\n", words[0], formulas[formula]);
    return true;
}

/* `holder` is "" for the parameters, or else "arg3->". */
static char *spell_factor(const struct cm_type *type, const char *holder, uint64_t choice)
{
    const struct cm_field *field =
        choice && choice <= type->count ? &type->fields[choice - 1] : NULL;
    bool is_pointer = field && field->type->kind == CM_TYPE_POINTER;
    if (!field || !cm_is_integer(is_pointer ? field->type->element : field->type))
        return NULL;
    return cm_format("%s%s%s", is_pointer ? "*" : "", holder, cm_c_name(field->name));
}

static void open_write(const struct cm_callback *callback, const struct cm_channel *channel,
                       uint64_t choice, struct cm_text *code)
{
    const struct cm_field *parameter = &callback->parameters->fields[channel->parameter];
    bool is_direct = channel->through == CM_NONE;
    const struct cm_type *type = is_direct ? callback->parameters : parameter->type->element;
    const char *holder = is_direct ? "" : cm_format("%s->", parameter->name);
    const char *buffer =
        is_direct ? parameter->name
                  : cm_format("%s%s", holder, cm_c_name(type->fields[channel->through].name));
    const char *first = spell_factor(type, holder, choice % CM_COUNT_FACTORS);
    const char *second = spell_factor(type, holder, choice / CM_COUNT_FACTORS);
    const char *count = first && second ? cm_format("CM_PRODUCT(%s, %s)", first, second)
                        : first         ? first
                                        : second;
    if (count)
        cm_text_printf(
            code,
            "    for (long i = 0, count = %s ? (long)%s : 0; i < count; i++)\n        %s[i] = ",
            parameter->name, count, buffer);
    else
        cm_text_printf(code, "    if (%s)\n        *%s = ", parameter->name, buffer);
}

static void add_channel(struct cm_test_draft *test, uint32_t tape, const struct cm_channel *channel,
                        bool has_formula, struct cm_text *code)
{
    const struct cm_input *input = &test->sample->input;
    struct cm_place pointer = field_of_tape(test, tape, channel->values);
    uint32_t values = cm_place_target(input, &pointer);
    bool is_computed = has_formula && is_hardware_float(pointer.type->element);
    if (!is_computed && (values == CM_NONE || input->blocks[values].length == 0))
        return;
    if (channel->parameter == CM_NONE)
        cm_text_put(code, "    return ");
    else
        open_write(cm_input_pointer_type(input, tape)->callback, channel,
                   number_in_tape(test, tape, channel->count), code);
    if (is_computed)
        cm_text_put(code, "value");
    else
        cm_test_cycle(test, values, code);
    cm_text_put(code, ";\n");
}

static bool mentions(const char *code, const char *name)
{
    for (const char *at = code; (at = strstr(at, name)); at++)
        if (!strchr("0123456789", at[strlen(name)]))
            return true;
    return false;
}

char *cm_test_callback(struct cm_test_draft *test, uint32_t block, const char *wish)
{
    const struct cm_callback *callback =
        cm_input_pointer_type(&test->sample->input, block)->callback;
    char *name = cm_format("%s_%s", test->name, cm_test_variable(test, wish));
    struct cm_text body = {0}, *code = &test->file->code;
    cm_text_put(&body, "");
    bool has_formula = add_formula(test, block, callback, &body);
    for (uint32_t i = 0; i < callback->channel_count; i++)
        if (callback->channels[i].parameter != CM_NONE)
            add_channel(test, block, &callback->channels[i], has_formula, &body);
    size_t size = body.size;
    if (callback->channel_count && callback->channels[0].parameter == CM_NONE)
        add_channel(test, block, &callback->channels[0], has_formula, &body);
    if (callback->result && body.size == size)
        cm_text_printf(&body,
                       cm_has_parts(callback->result) ? "    return (%s){0};\n" : "    return 0;\n",
                       cm_declaration(test->types, callback->result, ""));
    cm_text_put(code, "\nstatic ");
    cm_declare_callback(test->types, callback, name, code);
    cm_text_put(code, "\n{\n");
    size = code->size;
    for (uint64_t i = 0; i < callback->parameters->count; i++)
        if (!mentions(body.bytes, callback->parameters->fields[i].name))
            cm_text_printf(code, "%s(void)%s", code->size > size ? ", " : "    ",
                           callback->parameters->fields[i].name);
    cm_text_printf(code, "%s%s}\n", code->size > size ? ";\n" : "", body.bytes);
    cm_text_release(&body);
    return name;
}
