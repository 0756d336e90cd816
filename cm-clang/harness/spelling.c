/* C declares inside out: each step along a type wraps the declarator so far, until a named type is
 * left to stand in front. */
#include "cm-clang/harness/spelling.h"

#include "rt/common/memory.h"

#include <inttypes.h>

static void add_scopes(struct cm_die *die, struct cm_text *text)
{
    struct cm_die *scope = cm_die_parent(die);
    if (!scope || (scope->tag != DW_TAG_namespace && !cm_die_is_record(scope)))
        return;
    add_scopes(scope, text);
    const struct cm_die *named = scope->definition ? cm_die_at(scope, scope->definition) : scope;
    if (named && named->name)
        cm_text_printf(text, "%s::", named->name);
}

char *cm_spell_name(const struct cm_dwarf_unit *unit, struct cm_die *die)
{
    struct cm_text text = {0};
    if (unit->is_cplusplus && die->name)
        add_scopes(die, &text);
    cm_text_put(&text, die->name ? die->name : "{...}");
    return text.bytes;
}

static const char *keyword_of(const struct cm_die *type)
{
    if (type->tag == DW_TAG_enumeration_type)
        return "enum ";
    return !cm_die_is_record(type) ? "" : type->tag == DW_TAG_union_type ? "union " : "struct ";
}

/* Clang calls every complex type "complex". */
static const char *complex_name(const struct cm_die *type)
{
    return type->size == 8    ? "float _Complex"
           : type->size == 16 ? "double _Complex"
                              : "long double _Complex";
}

static char *spell_named(const struct cm_dwarf_unit *unit, struct cm_die *type,
                         const char *declarator)
{
    const char *space = *declarator && *declarator != '[' ? " " : "";
    if (!type || type->encoding == DW_ATE_complex_float)
        return cm_format("%s%s%s", type ? complex_name(type) : "void", space, declarator);
    const char *keyword = unit->is_cplusplus && type->name ? "" : keyword_of(type);
    char *name = cm_spell_name(unit, type);
    char *spelling = cm_format("%s%s%s%s", keyword, name, space, declarator);
    cm_release(name);
    return spelling;
}

static char *wrap_pointer(const struct cm_die *pointer, const char *declarator)
{
    const struct cm_die *target = cm_die_unqualified(cm_die_type(pointer));
    const char *sign = pointer->tag == DW_TAG_reference_type          ? "&"
                       : pointer->tag == DW_TAG_rvalue_reference_type ? "&&"
                       : pointer->tag == DW_TAG_ptr_to_member_type    ? "::*"
                                                                      : "*";
    if (target && (target->tag == DW_TAG_array_type || target->tag == DW_TAG_subroutine_type))
        return cm_format("(%s%s)", sign, declarator);
    return cm_format("%s%s", sign, declarator);
}

static char *wrap_array(struct cm_die *array, const char *declarator)
{
    struct cm_text text = {0};
    cm_text_put(&text, declarator);
    for (struct cm_die **range = cm_die_children(array); *range; range++) {
        if ((*range)->has_value)
            cm_text_printf(&text, "[%" PRId64 "]", (*range)->value);
        else
            cm_text_put(&text, "[]");
    }
    return text.bytes;
}

static bool is_pointer(const struct cm_die *type)
{
    return type && (type->tag == DW_TAG_pointer_type || type->tag == DW_TAG_ptr_to_member_type ||
                    cm_die_is_reference(type));
}

/* A qualifier follows a pointer's star, and goes in front of any other type. */
static char *spell_qualified(const struct cm_dwarf_unit *unit, struct cm_die *type,
                             const char *declarator)
{
    const char *qualifier = cm_die_qualifier(type);
    char *part, *whole;
    if (is_pointer(cm_die_unqualified(type))) {
        part = cm_format("%s%s%s", qualifier, *declarator ? " " : "", declarator);
        whole = cm_spell_type(unit, cm_die_type(type), part);
    } else {
        part = cm_spell_type(unit, cm_die_type(type), declarator);
        whole = cm_format("%s %s", qualifier, part);
    }
    cm_release(part);
    return whole;
}

static char *wrap_function(const struct cm_dwarf_unit *unit, struct cm_die *function,
                           const char *declarator)
{
    char *parameters = cm_spell_parameters(unit, function);
    char *wrapped = cm_format("%s%s", declarator, parameters);
    cm_release(parameters);
    return wrapped;
}

char *cm_spell_type(const struct cm_dwarf_unit *unit, struct cm_die *type, const char *declarator)
{
    char *wrapped;
    if (is_pointer(type))
        wrapped = wrap_pointer(type, declarator);
    else if (type && type->tag == DW_TAG_array_type)
        wrapped = wrap_array(type, declarator);
    else if (type && type->tag == DW_TAG_subroutine_type)
        wrapped = wrap_function(unit, type, declarator);
    else if (type && cm_die_qualifier(type))
        return spell_qualified(unit, type, declarator);
    else
        return spell_named(unit, type, declarator);
    char *spelling = cm_spell_type(unit, cm_die_type(type), wrapped);
    cm_release(wrapped);
    return spelling;
}

char *cm_spell_parameters(const struct cm_dwarf_unit *unit, struct cm_die *function)
{
    struct cm_text text = {0};
    bool has_prototype = unit->is_cplusplus || function->is_prototyped;
    cm_text_put(&text, "(");
    for (struct cm_die **child = cm_die_children(function); *child; child++) {
        const struct cm_die *parameter = *child;
        const char *comma = text.size > 1 ? ", " : "";
        if (parameter->tag == DW_TAG_unspecified_parameters && has_prototype)
            cm_text_printf(&text, "%s...", comma);
        if (parameter->tag != DW_TAG_formal_parameter || parameter->is_artificial)
            continue;
        char *spelling =
            cm_spell_type(unit, cm_die_type(parameter), parameter->name ? parameter->name : "");
        cm_text_printf(&text, "%s%s", comma, spelling);
        cm_release(spelling);
    }
    cm_text_put(&text, text.size == 1 && has_prototype && !unit->is_cplusplus ? "void)" : ")");
    return text.bytes;
}
