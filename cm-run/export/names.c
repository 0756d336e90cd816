#include "cm-run/export/test.h"

#include "rt/common/memory.h"

#include <ctype.h>
#include <strings.h>

char *cm_test_variable(struct cm_test_draft *test, const char *wish)
{
    bool may_shadow = cm_starts_with(wish, "tested_") || cm_starts_with(wish, "test_") ||
                      strncasecmp(wish, "cm_", 3) == 0;
    char *stem = cm_c_name(cm_format("%s%s", may_shadow ? "the_" : "", wish)), *name = stem;
    for (int number = 2; cm_arguments_contain(&test->names, name); number++)
        name = cm_format("%s_%d", stem, number);
    cm_arguments_add(&test->names, name);
    return name;
}

/* `whole` ends in "->" if it is a pointer. */
char *cm_field_expression(const char *whole, const struct cm_type *type,
                          const struct cm_field *field)
{
    if (type->flags & CM_TYPE_COMPLEX)
        return cm_format("%s %s", field == type->fields ? "__real__" : "__imag__", whole);
    bool needs_dot = *field->name && !cm_ends_with(whole, "->");
    return cm_format("%s%s%s", whole, needs_dot ? "." : "",
                     *field->name ? cm_c_name(field->name) : "");
}

char *cm_identifier(const char *name)
{
    struct cm_text identifier = {0};
    for (const unsigned char *next = (const unsigned char *)name; *next; next++) {
        bool looks_escaped = *next == '_' && next[1] == 'X';
        if ((isalnum(*next) || *next == '_') && !looks_escaped)
            cm_text_add(&identifier, next, 1);
        else
            cm_text_printf(&identifier, "_X%02x", *next);
    }
    return identifier.bytes;
}

char *cm_tested_symbol(const struct cm_function *function)
{
    if (cm_is_exported(function))
        return cm_duplicate_string(function->symbol);
    return cm_format("cm_static_%s", cm_identifier(function->key));
}

static void end_declaration(struct cm_text *code, const char *symbol)
{
    cm_text_put(code, " __asm__(");
    cm_text_c_string(code, symbol, strlen(symbol));
    cm_text_put(code, ");\n");
}

char *cm_test_function(struct cm_test_file *file, const struct cm_function *function)
{
    char *name = cm_format(
        "tested_%s", cm_identifier(cm_is_exported(function) ? function->symbol : function->key));
    if (cm_map_add(&file->declared, CM_KEY(function))) {
        cm_declare_function(&file->types, function->signature, name, &file->declarations);
        end_declaration(&file->declarations, cm_tested_symbol(function));
    }
    return name;
}

char *cm_test_global(struct cm_test_file *file, const struct cm_global *global)
{
    char *name = cm_format("tested_%s%s", strcmp(global->name, global->symbol) ? "hook_" : "",
                           cm_identifier(global->name));
    if (cm_map_add(&file->declared, CM_KEY(global))) {
        cm_text_printf(&file->declarations, "extern %s",
                       cm_declaration(&file->types, global->type, name));
        end_declaration(&file->declarations, global->symbol);
    }
    return name;
}
