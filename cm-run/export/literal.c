#include "cm-run/export/literal.h"

#include "rt/common/memory.h"
#include "rt/corpus/floats.h"

char *cm_declaration(struct cm_declarations *types, const struct cm_type *type, const char *name)
{
    struct cm_text text = {0};
    cm_declare(types, type, name, &text);
    return text.bytes;
}

static char *pattern_literal(cm_bits bits)
{
    if (bits >> 64)
        return cm_format("CM_WIDE(0x%lx, 0x%016lx)", (uint64_t)(bits >> 64), (uint64_t)bits);
    return cm_format("0x%lx", (uint64_t)bits);
}

static char *integer_literal(const struct cm_place *place, cm_bits bits)
{
    if (place->type->kind != CM_TYPE_SIGNED)
        return bits <= INT64_MAX ? cm_format("%ld", (int64_t)bits) : pattern_literal(bits);
    cm_integer value = cm_bits_signed(bits, place->width);
    if (value == INT64_MIN) /* its magnitude is no constant of C */
        return cm_format("%ld - 1", INT64_MIN + 1);
    if (value == (int64_t)value)
        return cm_format("%ld", (int64_t)value);
    return cm_format("(cm_signed)%s", pattern_literal((cm_bits)value));
}

char *cm_literal(struct cm_declarations *types, const struct cm_place *place, cm_bits bits)
{
    if (place->type->kind != CM_TYPE_FLOAT)
        return integer_literal(place, bits);
    struct cm_float value = cm_float_split(place->width, bits);
    if (value.class == CM_FLOAT_INFINITE)
        return cm_format("%sCM_INFINITY", value.is_negative ? "-" : "");
    if (value.class != CM_FLOAT_FINITE)
        return cm_format("CM_FROM_BITS(%s, %s)", cm_declaration(types, place->type, ""),
                         pattern_literal(bits));
    struct cm_text text = {0};
    cm_float_write_exact(place->width, bits, &text);
    cm_text_put(&text, place->width <= 32    ? "f"
                       : place->width == 80  ? "L"
                       : place->width == 128 ? "Q"
                                             : "");
    return text.bytes;
}

char *cm_short_literal(struct cm_declarations *types, const struct cm_place *place, cm_bits bits)
{
    struct cm_text text = {0};
    if (place->type->kind != CM_TYPE_FLOAT || (place->width != 32 && place->width != 64) ||
        cm_float_split(place->width, bits).class != CM_FLOAT_FINITE)
        return cm_literal(types, place, bits);
    cm_float_write_decimal(place->width, bits, &text);
    cm_text_printf(&text, "%s%s", strpbrk(text.bytes, ".e") ? "" : ".0",
                   place->width == 32 ? "f" : "");
    return text.bytes;
}

char *cm_literal_comment(const struct cm_place *place, cm_bits bits)
{
    struct cm_text word = {0};
    if (place->type->kind == CM_TYPE_FLOAT) {
        struct cm_float value = cm_float_split(place->width, bits);
        if (value.class == CM_FLOAT_FINITE && value.significand)
            cm_float_write_decimal(place->width, bits, &word);
    } else if (place->type->enumerators) {
        cm_scalar_write(place->type, place->width, bits, &word);
        if (strchr("-0123456789", *word.bytes))
            cm_text_truncate(&word, 0);
    }
    char *comment = word.size ? cm_format(" /* %s */", word.bytes) : cm_duplicate_string("");
    cm_text_release(&word);
    return comment;
}
