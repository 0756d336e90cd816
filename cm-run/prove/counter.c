/* A counter that only steps one way, and only while it has not passed a limit, never wraps round.
 * So it stays between its first value and that limit. */
#include "cm-run/prove/path.h"

#include "rt/contract.h"

enum { DEEPEST = 8 };

struct limit {
    unsigned opcode, relations; /* in which the counter stands to it */
    cm_term term;
};

/* Widens `least` and `most` to the steps that the value may have made from `current`. */
static bool find_steps(cm_term value, cm_term current, int depth, cm_integer *least,
                       cm_integer *most)
{
    const struct cm_term_facts facts = *cm_facts_of(value);
    cm_integer step = 0;
    if (facts.opcode == CM_OP_SELECT)
        return depth < DEEPEST && find_steps(facts.operands[1], current, depth + 1, least, most) &&
               find_steps(facts.operands[2], current, depth + 1, least, most);
    if (facts.opcode == CM_OP_ADD && facts.operands[0] == current &&
        cm_is_constant(facts.operands[1]))
        step = cm_bits_signed(cm_facts_of(facts.operands[1])->value, cm_width_of(value));
    else if (value != current)
        return false;
    *least = step < *least ? step : *least;
    *most = step > *most ? step : *most;
    return true;
}

static unsigned mirrored(unsigned relations)
{
    return (relations & CM_EQUAL) | (relations & CM_LESS ? CM_GREATER : 0) |
           (relations & CM_GREATER ? CM_LESS : 0);
}

/* Finds "current < limit" or its like in the truth, for a counter that moves `towards` the limit.
 */
static bool find_limit(cm_term truth, bool holds, cm_term current, unsigned towards, int depth,
                       struct limit *limit)
{
    const struct cm_term_facts facts = *cm_facts_of(truth);
    const cm_term *operands = facts.operands;
    if (depth > DEEPEST)
        return false;
    if (facts.opcode == CM_OP_XOR && operands[1] == cm_constant(1, 1))
        return find_limit(operands[0], !holds, current, towards, depth + 1, limit);
    if (facts.opcode == CM_OP_AND && holds)
        return find_limit(operands[0], true, current, towards, depth + 1, limit) ||
               find_limit(operands[1], true, current, towards, depth + 1, limit);
    if (facts.opcode == CM_OP_SELECT && holds &&
        (operands[1] == cm_constant(1, 0) || operands[2] == cm_constant(1, 0))) {
        bool is_first = operands[2] == cm_constant(1, 0);
        return find_limit(operands[0], is_first, current, towards, depth + 1, limit) ||
               find_limit(operands[is_first ? 1 : 2], true, current, towards, depth + 1, limit);
    }
    if ((facts.opcode != CM_OP_COMPARE && facts.opcode != CM_OP_COMPARE_UNSIGNED) ||
        (operands[0] != current && operands[1] != current))
        return false;
    unsigned relations =
        (unsigned)(holds ? facts.value : ~facts.value) & (CM_LESS | CM_EQUAL | CM_GREATER);
    *limit = (struct limit){facts.opcode, operands[0] == current ? relations : mirrored(relations),
                            operands[operands[0] == current]};
    return (limit->relations & ~CM_EQUAL) == towards;
}

static bool find_on_way(const struct cm_counter *counter, const struct cm_way_back *way,
                        unsigned towards, struct limit *limit)
{
    for (const struct cm_path *path = way->path; path != counter->head; path = path->before)
        if (find_limit(path->truth, true, counter->current, towards, 0, limit))
            return true;
    return false;
}

void cm_counter_bound(const struct cm_counter *counter)
{
    cm_integer least = 0, most = 0;
    struct limit limit = {0}, other;
    for (size_t i = 0; i < counter->way_count; i++)
        if (!counter->ways[i].value ||
            !find_steps(counter->ways[i].value, counter->current, 0, &least, &most))
            return;
    if (least < 0 && most > 0)
        return;
    unsigned towards = least < 0 ? CM_GREATER : CM_LESS, width = cm_width_of(counter->current);
    cm_term is_first = cm_compare(CM_OP_COMPARE, counter->current, CM_EQUAL, counter->first);
    if (least == most) {
        cm_add_lemma(counter->current, is_first);
        return;
    }
    for (size_t i = 0; i < counter->way_count; i++) {
        if (!find_on_way(counter, &counter->ways[i], towards, &other) ||
            (i > 0 && (other.opcode != limit.opcode || other.relations != limit.relations ||
                       other.term != limit.term)))
            return;
        limit = other;
    }
    /* How far past the limit a step can take it. */
    cm_integer excess = least + most + (limit.relations & CM_EQUAL ? 0 : least < 0 ? 1 : -1);
    bool is_fixed = limit.term < counter->head_term || cm_facts_of(limit.term)->is_ground;
    if (excess != 0 && !is_fixed)
        return;
    cm_term last = cm_apply(CM_OP_ADD, limit.term, cm_constant(width, (cm_bits)excess));
    cm_term lemma = cm_compare(limit.opcode, counter->first, towards | CM_EQUAL, counter->current);
    if (is_fixed)
        lemma = cm_apply(
            CM_OP_AND, lemma,
            cm_apply(CM_OP_OR, is_first,
                     cm_compare(limit.opcode, counter->current, towards | CM_EQUAL, last)));
    cm_term wraps =
        excess ? cm_compare(limit.opcode, last, towards, limit.term) : cm_constant(1, 0);
    cm_add_lemma(counter->current, cm_apply(CM_OP_OR, wraps, lemma));
}
