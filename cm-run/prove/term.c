#include "cm-run/prove/term.h"

#include "rt/common/map.h"
#include "rt/common/memory.h"
#include "rt/contract.h"

static struct cm_term_facts *terms;
static size_t count;
static struct cm_map known;

struct cm_term_facts *cm_facts_of(cm_term term)
{
    if (count == 0)
        CM_APPEND(terms, count, (struct cm_term_facts){0});
    return &terms[term];
}

size_t cm_term_count(void)
{
    return count;
}

void cm_terms_forget(void)
{
    cm_release(terms);
    cm_map_release(&known);
    terms = NULL;
    count = 0;
}

static cm_term intern(struct cm_term_facts facts)
{
    cm_facts_of(0);
    void **place = facts.opcode == CM_OP_ANY
                       ? NULL
                       : cm_map_place(&known, &facts, offsetof(struct cm_term_facts, lemma));
    if (place && *place)
        return (cm_term)(uintptr_t)*place;
    facts.is_ground = place != NULL;
    for (size_t i = 0; i < CM_COUNT(facts.operands); i++)
        facts.is_ground &= !facts.operands[i] || terms[facts.operands[i]].is_ground;
    if (place)
        *place = (void *)count;
    CM_APPEND(terms, count, facts);
    return (cm_term)count - 1;
}

/* A float that is made of unknown bits keeps them, as one in memory does. */
cm_term cm_any(unsigned sort)
{
    if (cm_sort_is_float(sort) && cm_sort_width(sort) != 80)
        return cm_reinterpret(cm_any(cm_sort(cm_sort_width(sort), false)), sort);
    return sort ? intern((struct cm_term_facts){.opcode = CM_OP_ANY, .sort = sort}) : 0;
}

cm_term cm_constant(unsigned width, cm_bits value)
{
    return intern((struct cm_term_facts){value & cm_bits_mask(width), CM_OP_CONSTANT,
                                         .sort = cm_sort(width, false)});
}

cm_term cm_make(unsigned opcode, unsigned sort, cm_bits value, cm_term first, cm_term second)
{
    return intern((struct cm_term_facts){value, opcode, sort, .operands = {first, second}});
}

static bool fold(unsigned opcode, cm_bits left, cm_bits right, cm_bits *value)
{
    const cm_bits values[] = {left + right, left - right, left * right,
                              left & right, left | right, left ^ right};
    bool is_known = opcode >= CM_OP_ADD && opcode <= CM_OP_XOR;
    *value = is_known ? values[opcode - CM_OP_ADD] : 0;
    return is_known;
}

cm_term cm_apply(unsigned opcode, cm_term first, cm_term second)
{
    unsigned width = cm_width_of(first);
    bool commutes = opcode == CM_OP_ADD || (opcode >= CM_OP_MUL && opcode <= CM_OP_XOR);
    cm_bits value;
    if (cm_is_constant(first) && cm_is_constant(second) &&
        fold(opcode, terms[first].value, terms[second].value, &value))
        return cm_constant(width, value);
    if (commutes && cm_is_constant(first))
        return cm_apply(opcode, second, first);
    if (opcode == CM_OP_SUB && cm_is_constant(second))
        return cm_apply(CM_OP_ADD, first, cm_constant(width, -terms[second].value));
    if (commutes && cm_is_constant(second) && terms[second].value == 0)
        return opcode == CM_OP_MUL || opcode == CM_OP_AND ? second : first;
    if ((opcode == CM_OP_AND || opcode == CM_OP_OR) && cm_is_constant(second) &&
        terms[second].value == cm_bits_mask(width))
        return opcode == CM_OP_AND ? first : second;
    if (opcode == CM_OP_OR && width == 1 && (cm_not(first) == second || cm_not(second) == first))
        return cm_constant(1, 1);
    return cm_make(opcode, terms[first].sort, 0, first, second);
}

cm_term cm_compare(unsigned opcode, cm_term left, unsigned relations, cm_term right)
{
    if (cm_is_constant(left) && cm_is_constant(right)) {
        cm_bits sign = opcode == CM_OP_COMPARE ? (cm_bits)1 << (cm_width_of(left) - 1) : 0;
        cm_bits first = terms[left].value ^ sign, second = terms[right].value ^ sign;
        return cm_constant(1, (relations & (first == second  ? CM_EQUAL
                                            : first < second ? CM_LESS
                                                             : CM_GREATER)) != 0);
    }
    return cm_make(opcode, cm_sort(1, false), relations, left, right);
}

cm_term cm_select_term(cm_term truth, cm_term if_true, cm_term if_false)
{
    if (cm_is_constant(truth) || if_true == if_false)
        return terms[truth].value ? if_true : if_false;
    return intern((struct cm_term_facts){0, CM_OP_SELECT, terms[if_true].sort,
                                         .operands = {truth, if_true, if_false}});
}

cm_term cm_extract(cm_term bits, unsigned low, unsigned width)
{
    const struct cm_term_facts facts = *cm_facts_of(bits);
    if (width == cm_width_of(bits))
        return bits;
    if (facts.opcode == CM_OP_CONSTANT)
        return cm_constant(width, facts.value >> low);
    if (facts.opcode == CM_OP_EXTRACT)
        return cm_extract(facts.operands[0], low + (unsigned)facts.value, width);
    unsigned split = facts.opcode == CM_OP_CONCAT ? cm_width_of(facts.operands[1]) : 0;
    if (split && low >= split)
        return cm_extract(facts.operands[0], low - split, width);
    if (split && low + width <= split)
        return cm_extract(facts.operands[1], low, width);
    return cm_make(CM_OP_EXTRACT, cm_sort(width, false), low, bits, 0);
}

cm_term cm_concat(cm_term high, cm_term low)
{
    const struct cm_term_facts upper = *cm_facts_of(high), lower = *cm_facts_of(low);
    unsigned split = cm_width_of(low), width = split + cm_width_of(high);
    if (cm_is_constant(high) && cm_is_constant(low))
        return cm_constant(width, upper.value << split | lower.value);
    if (upper.opcode == CM_OP_EXTRACT && lower.opcode == CM_OP_EXTRACT &&
        upper.operands[0] == lower.operands[0] && upper.value == lower.value + split)
        return cm_extract(lower.operands[0], (unsigned)lower.value, width);
    return cm_make(CM_OP_CONCAT, cm_sort(width, false), 0, high, low);
}

cm_term cm_resize_term(cm_term bits, unsigned width, bool is_signed)
{
    unsigned own = cm_width_of(bits);
    if (width <= own)
        return cm_extract(bits, 0, width);
    if (!is_signed)
        return cm_concat(cm_constant(width - own, 0), bits);
    if (cm_is_constant(bits))
        return cm_constant(width, (cm_bits)cm_bits_signed(terms[bits].value, own));
    return cm_make(CM_OP_SEXT, cm_sort(width, false), width - own, bits, 0);
}

cm_term cm_not(cm_term truth)
{
    cm_term one = cm_constant(1, 1);
    if (terms[truth].opcode == CM_OP_XOR && terms[truth].operands[1] == one)
        return terms[truth].operands[0];
    return cm_apply(CM_OP_XOR, truth, one);
}

void cm_add_lemma(cm_term unknown, cm_term truth)
{
    cm_term lemma =
        cm_facts_of(unknown)->lemma ? cm_apply(CM_OP_AND, terms[unknown].lemma, truth) : truth;
    terms[unknown].lemma = lemma;
}

/* An x87 number has a bit more than SMT-LIB's, so only a constant is followed through memory. */
static cm_term float_from_bits(cm_term bits, unsigned sort)
{
    cm_bits value = cm_facts_of(bits)->value;
    if (cm_sort_width(sort) != 80)
        return cm_make(CM_OP_FROM_BITS, sort, 0, bits, 0);
    if (!cm_is_constant(bits) || (value >> 63 & 1) != ((value >> 64 & INT16_MAX) != 0))
        return cm_any(sort);
    return cm_make(CM_OP_FROM_BITS, sort, 0,
                   cm_constant(79, value >> 64 << 63 | (value & INT64_MAX)), 0);
}

static cm_term bits_of_float(cm_term value)
{
    const struct cm_term_facts facts = *cm_facts_of(value);
    unsigned sort = cm_sort(cm_width_of(value), false);
    if (cm_width_of(value) == 80)
        return cm_any(sort);
    if (facts.opcode == CM_OP_FROM_BITS || facts.bits)
        return facts.bits ? facts.bits : facts.operands[0];
    if (facts.opcode == CM_OP_SELECT) {
        cm_term if_true = bits_of_float(facts.operands[1]);
        cm_term bits = cm_select_term(facts.operands[0], if_true, bits_of_float(facts.operands[2]));
        return terms[value].bits = bits;
    }
    cm_term bits = cm_any(sort);
    cm_add_lemma(bits, cm_make(CM_OP_IDENTICAL, cm_sort(1, false), 0,
                               float_from_bits(bits, facts.sort), value));
    return bits;
}

cm_term cm_reinterpret(cm_term value, unsigned sort)
{
    if (!value || cm_width_of(value) != cm_sort_width(sort))
        return cm_any(sort);
    if (terms[value].sort == sort)
        return value;
    return cm_sort_is_float(sort) ? float_from_bits(value, sort) : bits_of_float(value);
}
