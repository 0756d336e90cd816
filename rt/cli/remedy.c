#include "rt/cli/remedy.h"

#include "rt/common/text.h"

#include <string.h>

/* The pieces of a wrapper. */
struct wrapper {
    struct cm_text parameters, body, arguments;
};

static bool is_opaque(const struct cm_type *type)
{
    return type->kind == CM_TYPE_OPAQUE ||
           (type->kind == CM_TYPE_POINTER && is_opaque(type->element));
}

/* The name goes inside the type of an array or of a pointer to a function. */
static void declare(const struct cm_field *field, struct cm_text *text)
{
    const char *type = field->type->name, *pointer = strstr(type, "(*");
    size_t before = pointer ? (size_t)(pointer - type) + strcspn(pointer, ")") : strcspn(type, "[");
    bool is_apart = before == 0 || strchr("*& ", type[before - 1]);
    cm_text_printf(text, "%.*s%s%s%s", (int)before, type, is_apart ? "" : " ", field->name,
                   type + before);
}

static void separate(struct cm_text *list)
{
    cm_text_put(list, list->size ? ", " : "");
}

static void pass_parameter(const struct cm_field *field, struct wrapper *wrapper)
{
    separate(&wrapper->arguments);
    cm_text_put(&wrapper->arguments, field->name);
    if (is_opaque(field->type)) {
        cm_text_put(&wrapper->body, "    ");
        declare(field, &wrapper->body);
        cm_text_put(&wrapper->body, " = /* a value of yours */;\n");
    } else {
        separate(&wrapper->parameters);
        declare(field, &wrapper->parameters);
    }
}

static void pass_parameters(const struct cm_signature *signature, struct wrapper *wrapper)
{
    for (uint64_t i = 0; i < signature->parameters->count; i++)
        pass_parameter(&signature->parameters->fields[i], wrapper);
    bool is_variadic = cm_ends_with(signature->declaration, "...)");
    if (is_variadic) {
        separate(&wrapper->arguments);
        cm_text_put(&wrapper->arguments, "extra");
        separate(&wrapper->parameters);
        cm_text_put(&wrapper->parameters, "double extra");
    }
}

static void add_identifier(const char *name, struct cm_text *text)
{
    for (; *name; name++)
        cm_text_add(text, strchr(":<>,*&()[]+-=!~/%^| ", *name) ? "_" : name, 1);
}

char *cm_remedy(const struct cm_function *function)
{
    struct wrapper wrapper = {0};
    struct cm_text text = {0};
    if (function->signature && function->signature->parameters) {
        pass_parameters(function->signature, &wrapper);
        cm_text_printf(&wrapper.body, "    %s(%s);\n", function->name,
                       cm_text_string(&wrapper.arguments));
    } else {
        cm_text_printf(&wrapper.body, "    /* make what it needs from x, and call %s */\n",
                       function->name);
    }
    cm_text_put(&text, "void search_");
    add_identifier(function->name, &text);
    cm_text_printf(&text, "(%s)\n{\n%s}\n",
                   wrapper.parameters.size ? wrapper.parameters.bytes : "double x",
                   wrapper.body.bytes);
    cm_text_release(&wrapper.parameters);
    cm_text_release(&wrapper.body);
    cm_text_release(&wrapper.arguments);
    return text.bytes;
}
