#include "rt/goal/operand.h"

#include "rt/corpus/input.h"

#include <inttypes.h>

/* Numerical code writes integers from here up in hexadecimal: most are words of a float. */
enum { LARGE_INTEGER = 0x10000 };

static void write_integer(cm_bits magnitude, bool negative, bool hexadecimal, struct cm_text *text)
{
    uint64_t high = (uint64_t)(magnitude >> 64), low = (uint64_t)magnitude;
    cm_text_put(text, negative ? "-" : "");
    if (high)
        cm_text_printf(text, "0x%" PRIx64 "%016" PRIx64, high, low);
    else
        cm_text_printf(text, hexadecimal && low > 9 ? "0x%" PRIx64 : "%" PRIu64, low);
}

const char *cm_operator_wording(const struct cm_site *site)
{
    static const char *const operators[] = {
        [CM_EQUAL] = "==",
        [CM_GREATER] = ">",
        [CM_GREATER | CM_EQUAL] = ">=",
        [CM_LESS] = "<",
        [CM_LESS | CM_EQUAL] = "<=",
        [CM_LESS | CM_GREATER] = "!=",
        [CM_LESS | CM_GREATER | CM_EQUAL] = "is ordered with",
    };
    if (!cm_site_has_operator(site))
        return NULL;
    if (site->predicate == CM_UNORDERED)
        return "is unordered with";
    return operators[site->predicate & (CM_LESS | CM_GREATER | CM_EQUAL)];
}

void cm_operand_write(const struct cm_site *site, cm_bits bits, struct cm_text *text)
{
    bits &= cm_bits_mask(site->width);
    if (site->operands == CM_OPERANDS_FLOAT) {
        cm_float_write_decimal(site->width, bits, text);
    } else if (site->operands == CM_OPERANDS_POINTER && bits == 0) {
        cm_text_put(text, "NULL");
    } else {
        bool masked = cm_site_is_masked(site);
        bool negative = site->operands == CM_OPERANDS_SIGNED && !masked && site->width > 1 &&
                        cm_bits_signed(bits, site->width) < 0;
        cm_bits magnitude = negative ? -(cm_bits)cm_bits_signed(bits, site->width) : bits;
        write_integer(magnitude, negative, masked || magnitude >= LARGE_INTEGER, text);
    }
}
