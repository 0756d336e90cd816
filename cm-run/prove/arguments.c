#include "cm-run/prove/arguments.h"

#include "cm-run/prove/arithmetic.h"
#include "cm-run/prove/solver.h"

enum { BUFFER_LENGTH = 8, LONGEST_BUFFER = 1024 };

/* Null unless each parameter of the source is one of the code's, as no struct's is. */
static const struct cm_type *parameters_of(const struct cm_function *function,
                                           const struct cm_root *root)
{
    const struct cm_type *parameters = function->obstacle ? NULL : function->signature->parameters;
    if (!parameters || parameters->count != root->parameter_count)
        return NULL;
    for (uint32_t i = 0; i < root->parameter_count; i++) {
        const struct cm_type *type = parameters->fields[i].type;
        unsigned sort = cm_facts_of(root->parameters[i])->sort;
        if (type->kind != CM_TYPE_BOOL &&
            !((type->kind <= CM_TYPE_FLOAT || type->kind == CM_TYPE_POINTER) &&
              sort == cm_sort(type->kind == CM_TYPE_POINTER ? 64 : type->width,
                              type->kind == CM_TYPE_FLOAT)))
            return NULL;
    }
    return parameters;
}

static cm_term is_beyond(const struct cm_variable *variable, cm_term value, unsigned relation,
                         cm_integer ordinal)
{
    cm_bits bits = cm_ordinal_bits(variable->format, ordinal);
    cm_term bound = variable->format.mantissa ? cm_float_constant(cm_facts_of(value)->sort, bits)
                                              : cm_constant(cm_width_of(value), bits);
    return cm_compare(variable->format.is_signed ? CM_OP_COMPARE : CM_OP_COMPARE_UNSIGNED, value,
                      relation | CM_EQUAL, bound);
}

cm_term cm_root_domain(const struct cm_program *program, const struct cm_root *root,
                       const struct cm_domain *domain)
{
    const struct cm_function *function = &program->functions[root->function];
    const struct cm_type *parameters =
        function->is_default_entry ? parameters_of(function, root) : NULL;
    if (!parameters || (!domain->finite && !domain->range_count))
        return 0;
    struct cm_input input = cm_input_new(parameters);
    cm_term truth = cm_constant(1, 1);
    for (uint32_t i = 0; i < root->parameter_count; i++) {
        const struct cm_field *field = &parameters->fields[i];
        struct cm_scalar scalar = {field->type, field->name, 0, field->offset,
                                   .width = field->type->width};
        struct cm_variable variable;
        if (field->type->kind == CM_TYPE_BOOL ||
            !cm_variable_describe(&input, &scalar, function, domain, &variable) ||
            !variable.is_bounded)
            continue;
        truth = cm_apply(CM_OP_AND, truth,
                         is_beyond(&variable, root->parameters[i], CM_GREATER, variable.low));
        truth = cm_apply(CM_OP_AND, truth,
                         is_beyond(&variable, root->parameters[i], CM_LESS, variable.high));
    }
    cm_input_release(&input);
    return cm_is_constant(truth) ? 0 : truth;
}

/* Backwards, since the first load of a place is the one that sees the caller's value. */
static void add_buffer(const struct cm_root *root, uint32_t parameter, const struct cm_field *field,
                       const char *reply, struct cm_input *input)
{
    const struct cm_type *element = field->type->element;
    uint32_t block = cm_input_attach(input, 0, field->offset, element,
                                     cm_type_has_fields(element) ? 1 : BUFFER_LENGTH);
    for (size_t i = root->loaded.count;
         i-- > 0 && element->size && !cm_type_has_pointer(element);) {
        const struct cm_memory_cell *cell = &root->loaded.items[i];
        uint64_t length = (cell->offset + cell->size + element->size - 1) / element->size;
        if (cell->base != root->parameters[parameter] || cell->offset < 0 ||
            length > LONGEST_BUFFER)
            continue;
        if (length > input->blocks[block].length)
            cm_input_resize(input, block, length);
        cm_bits_store(input->blocks[block].bytes + cell->offset, 0, 8 * cell->size,
                      cm_reply_value(reply, cell->value));
    }
}

bool cm_root_input(const struct cm_program *program, const struct cm_root *root,
                   const struct cm_domain *domain, const char *reply, struct cm_text *text)
{
    const struct cm_function *function = &program->functions[root->function];
    const struct cm_type *parameters =
        function->is_default_entry ? parameters_of(function, root) : NULL;
    if (!parameters || !(function->signature->flags & CM_SIGNATURE_PLAIN))
        return false;
    struct cm_input input = cm_input_new(parameters);
    for (uint32_t i = 0; i < root->parameter_count; i++) {
        const struct cm_field *field = &parameters->fields[i];
        if (field->type->kind == CM_TYPE_POINTER)
            add_buffer(root, i, field, reply, &input);
        else
            cm_bits_store(input.blocks[0].bytes + field->offset, 0, field->type->width,
                          cm_reply_value(reply, root->parameters[i]));
    }
    bool is_admitted = cm_input_is_plain(&input) && cm_domain_admits(&input, function, domain);
    cm_input_write(&input, text);
    cm_input_release(&input);
    return is_admitted;
}
