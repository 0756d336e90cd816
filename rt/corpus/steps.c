/* The parts of a scenario's text that a plain input lacks: headings, links, globals and content. */
#include "rt/common/memory.h"
#include "rt/common/options.h"
#include "rt/common/suggest.h"
#include "rt/corpus/reader.h"

/* Returns the word, for cm_release, and moves past it and the spaces around it. */
static char *take_word(const char **next, const char *ends)
{
    const char *start = *next + strspn(*next, " ");
    size_t size = strcspn(start, ends);
    *next = start + size + strspn(start + size, " ");
    return cm_format("%.*s", (int)size, start);
}

static bool take_number(const char **next, const char *ends, uint64_t *number)
{
    char *word = take_word(next, ends);
    bool is_number = cm_read_count(word, number);
    cm_release(word);
    return is_number;
}

static uint32_t current_step(const struct cm_reader *reader)
{
    return reader->input->blocks[reader->call].step;
}

/* ---- Functions and globals ---- */

static void refuse_name(struct cm_reader *reader, const struct cm_suggestion *name,
                        const char *kind)
{
    char *question = cm_suggestion_question(name);
    cm_reader_refuse(reader, "%s is not %s of the program%s", cm_reader_quote(reader, name->word),
                     kind, question);
    cm_release(question);
}

static const struct cm_function *take_function(struct cm_reader *reader, const char **next)
{
    const struct cm_program *program = reader->program;
    char *key = take_word(next, " ]");
    const struct cm_function *function = cm_program_function(program, key);
    struct cm_suggestion suggestion = {.word = key};
    for (uint32_t i = 0; !function && i < program->function_count; i++)
        cm_suggestion_offer(&suggestion, program->functions[i].key);
    if (!function)
        refuse_name(reader, &suggestion, "a function");
    else if (function->obstacle)
        cm_reader_refuse(reader, "%s cannot be called: %s", function->name, function->obstacle);
    cm_release(key);
    return function && !function->obstacle ? function : NULL;
}

static const struct cm_global *take_global(struct cm_reader *reader, const char **next)
{
    const struct cm_harness *harness = reader->program->harness;
    *next += strlen("::");
    char *name = take_word(next, " .[-");
    const struct cm_global *global = cm_program_global(reader->program, name);
    struct cm_suggestion suggestion = {.word = name};
    for (uint32_t i = 0; !global && i < harness->global_count; i++)
        cm_suggestion_offer(&suggestion, harness->globals[i].name);
    if (!global)
        refuse_name(reader, &suggestion, "an exported variable");
    cm_release(name);
    return global;
}

bool cm_reader_find_global(struct cm_reader *reader, const char **name, uint32_t *block)
{
    struct cm_input *input = reader->input;
    const struct cm_global *global = take_global(reader, name);
    if (!global)
        return false;
    if (global->is_constant)
        return cm_reader_refuse(reader, "'::%s' is const, so no input can set it", global->name);
    cm_text_printf(&reader->name, "::%s", global->name);
    for (*block = reader->call; *block < input->block_count; ++*block)
        if (input->blocks[*block].role == CM_BLOCK_GLOBAL && input->blocks[*block].global == global)
            return true;
    cm_input_add_global(input, current_step(reader), global);
    return cm_reader_admit(reader);
}

bool cm_reader_find_content(struct cm_reader *reader, const char **name, uint32_t *block)
{
    const struct cm_field *field = cm_content_of(reader->function);
    *name += strlen(CM_CONTENT_LEAD);
    char *word = take_word(name, " [");
    bool is_named = field && strcmp(word, field->name) == 0;
    cm_release(word);
    if (!field)
        return cm_reader_refuse(reader, "%s returns no object whose content an input can set",
                                reader->function->name);
    if (!is_named)
        return cm_reader_refuse(reader, "of what %s returns, an input can set only '%s'",
                                reader->function->name, field->name);
    cm_text_truncate(&reader->name, 0);
    cm_text_printf(&reader->name, CM_CONTENT_LEAD "%s", field->name);
    *block = cm_input_find(reader->input, current_step(reader), CM_BLOCK_CONTENT);
    if (*block != CM_NONE)
        return true;
    *block = cm_input_add_content(reader->input, current_step(reader), reader->function, 0);
    return cm_reader_admit(reader);
}

/* ---- Steps ---- */

bool cm_reader_end_step(struct cm_reader *reader)
{
    const struct cm_signature *signature = reader->function->signature;
    for (uint64_t i = 0; i < signature->parameters->count; i++)
        if (!reader->is_given[i])
            return cm_reader_refuse(reader, "'%s' is missing: %s needs a line for each parameter",
                                    signature->parameters->fields[i].name, signature->declaration);
    return true;
}

static bool add_step(struct cm_reader *reader, const struct cm_function *function, uint64_t repeat)
{
    if (cm_input_step_count(reader->input) == CM_MAX_STEPS)
        return cm_reader_refuse(reader, "this is past the limit of %d steps in a scenario",
                                CM_MAX_STEPS);
    if (repeat > CM_MAX_REPEAT)
        return cm_reader_refuse(reader, "a step can be repeated up to %d times", CM_MAX_REPEAT);
    reader->function = function;
    reader->call = cm_input_add_step(reader->input, function);
    cm_release(reader->is_given);
    reader->is_given = CM_NEW(bool, function->signature->parameters->count);
    if (!cm_reader_admit(reader))
        return false;
    if (repeat != 1)
        cm_input_add_count(reader->input, current_step(reader), CM_BLOCK_REPEAT, (uint32_t)repeat);
    return repeat == 1 || cm_reader_admit(reader);
}

bool cm_reader_begin_step(struct cm_reader *reader, const char *line)
{
    uint64_t repeat = 1;
    if (!line)
        return add_step(reader, reader->entry, repeat);
    if (reader->function && !cm_reader_end_step(reader))
        return false;
    const char *next = line + 1;
    const struct cm_function *function = take_function(reader, &next);
    if (!function)
        return false;
    size_t times =
        cm_starts_with(next, "\u00d7") ? strlen("\u00d7") : *next && strchr("xX*", *next);
    next += times;
    if ((times && !take_number(&next, " ]", &repeat)) || strcmp(next, "]") != 0)
        return cm_reader_refuse(reader, "%s is not a heading such as [f] or [f x 10]",
                                cm_reader_quote(reader, line));
    return add_step(reader, function, repeat);
}

bool cm_reader_set_failure(struct cm_reader *reader, const char *value)
{
    uint64_t number;
    if (cm_input_find(reader->input, current_step(reader), CM_BLOCK_FAILURE) != CM_NONE)
        return cm_reader_refuse(reader, "'" CM_FAILURE_NAME "' is repeated: a step has one");
    if (!cm_read_count(value, &number) || number < 1 || number > UINT32_MAX)
        return cm_reader_refuse(reader, "'" CM_FAILURE_NAME "' needs a number from 1, not %s",
                                cm_reader_quote(reader, value));
    cm_input_add_count(reader->input, current_step(reader), CM_BLOCK_FAILURE, (uint32_t)number);
    return cm_reader_admit(reader);
}

/* ---- Links ---- */

/* Whether `whole` is a `part`, or a struct that begins with one. */
static bool begins_with(const struct cm_type *whole, const struct cm_type *part)
{
    if (whole->kind == part->kind &&
        (whole->object || part->object ? whole->object == part->object : whole->size == part->size))
        return true;
    if (whole->kind == CM_TYPE_ARRAY)
        return begins_with(whole->element, part);
    return whole->kind == CM_TYPE_STRUCT && whole->count &&
           begins_with(whole->fields[0].type, part);
}

static bool is_void_pointer(const struct cm_type *type)
{
    return cm_is_untyped_pointer(type) || (type->flags & CM_TYPE_CAST && !type->object);
}

/* A library may hand out a struct as the one that it begins with, and take it back as either. */
static bool fits(const struct cm_type *pointer, const struct cm_type *value)
{
    if (!value || !cm_holds_address(value))
        return false;
    if (pointer->callback || value->callback)
        return pointer->callback && value->callback &&
               cm_is_same_call(pointer->callback, value->callback->parameters,
                               value->callback->result);
    if (is_void_pointer(pointer) || is_void_pointer(value) ||
        (pointer->object && pointer->object == value->object))
        return true;
    return pointer->element && value->element &&
           (begins_with(pointer->element, value->element) ||
            begins_with(value->element, pointer->element));
}

static bool take_parameter(struct cm_reader *reader, const char **next,
                           const struct cm_function *function, uint32_t *parameter)
{
    const struct cm_type *parameters = function->signature->parameters;
    char *name = take_word(next, " +");
    for (*parameter = 0; *parameter < parameters->count; ++*parameter)
        if (strcmp(parameters->fields[*parameter].name, name) == 0)
            break;
    if (*parameter == parameters->count)
        cm_reader_refuse(reader, "%s is not a parameter of %s", cm_reader_quote(reader, name),
                         function->signature->declaration);
    cm_release(name);
    return *parameter < parameters->count;
}

/* "$2", "$2.out" or "*$2.out". Sets `type` to that of its value. */
static bool take_step_link(struct cm_reader *reader, const char **next, struct cm_link *link,
                           const struct cm_type **type)
{
    const struct cm_input *input = reader->input;
    bool is_output = **next == '*';
    uint64_t number = 0;
    *next += is_output;
    if (*(*next)++ != '$' || !take_number(next, " .+", &number) || number == 0)
        return cm_reader_refuse(reader, "'%s' needs a link such as $1, $1.out or *$1.out",
                                reader->name.bytes);
    link->kind = is_output ? CM_LINK_OUTPUT : **next == '.' ? CM_LINK_ARGUMENT : CM_LINK_RESULT;
    if (number > current_step(reader) + (link->kind == CM_LINK_ARGUMENT))
        return cm_reader_refuse(reader, "$%lu is not a step before this one, which is step %u",
                                number, current_step(reader) + 1);
    link->step = (uint32_t)number - 1;
    const struct cm_function *function =
        input->blocks[cm_input_find(input, link->step, CM_BLOCK_CALL)].function;
    *type = function->signature->result;
    if (link->kind == CM_LINK_RESULT)
        return true;
    *next += **next == '.';
    if (!take_parameter(reader, next, function, &link->parameter))
        return false;
    *type = function->signature->parameters->fields[link->parameter].type;
    if (is_output)
        *type = (*type)->element;
    return true;
}

static bool take_target(struct cm_reader *reader, const char **next, const struct cm_type *pointer,
                        struct cm_block *block)
{
    struct cm_type address = {.kind = CM_TYPE_POINTER, .name = "the address of another type"};
    const struct cm_type *type = &address;
    bool is_address = **next == '&';
    *next += is_address;
    if (cm_starts_with(*next, "::")) {
        if (!(block->global = take_global(reader, next)))
            return false;
        block->link.kind = is_address ? CM_LINK_ADDRESS : CM_LINK_VALUE;
        address.element = block->global->type;
        address.object = address.element->kind == CM_TYPE_STRUCT ? address.element->object : 0;
        type = is_address ? &address : block->global->type;
    } else if (is_address) {
        if (!(block->function = take_function(reader, next)))
            return false;
        const struct cm_signature *signature = block->function->signature;
        block->link.kind = CM_LINK_FUNCTION;
        return (pointer->callback &&
                cm_is_same_call(pointer->callback, signature->parameters, signature->result)) ||
               cm_reader_refuse(reader, "'%s' has the type %s, which %s does not fit",
                                reader->name.bytes, pointer->name, signature->declaration);
    } else if (!take_step_link(reader, next, &block->link, &type)) {
        return false;
    }
    return fits(pointer, type) ||
           cm_reader_refuse(reader, "'%s' has the type %s, but this link gives %s",
                            reader->name.bytes, pointer->name, type ? type->name : "nothing");
}

bool cm_reader_link(struct cm_reader *reader, const struct cm_place *pointer, const char *value)
{
    struct cm_block block = {&cm_index_type, .parent = pointer->block, .offset = pointer->offset,
                             .role = CM_BLOCK_LINK, .step = current_step(reader)};
    const char *next = value;
    uint64_t index = 0;
    if (!take_target(reader, &next, pointer->type, &block))
        return false;
    bool advances = *next == '+' && block.link.kind == CM_LINK_ARGUMENT;
    next += advances;
    if ((advances && (!take_number(&next, " ", &index) || index > CM_MAX_LENGTH)) || *next)
        return cm_reader_refuse(reader, "%s is not a link such as $1, $1.first + 3, &f or ::table",
                                cm_reader_quote(reader, value));
    block.length = index > 0;
    uint32_t number = cm_input_add(reader->input, block);
    if (index)
        memcpy(reader->input->blocks[number].bytes, &(uint32_t){(uint32_t)index}, sizeof(uint32_t));
    return cm_reader_admit(reader);
}
