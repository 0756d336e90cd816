#include "cm-run/prove/query.h"

#include "cm-run/prove/smt.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/goal/goal.h"

#include <stdlib.h>

enum { QUICK_PRODUCT_BITS = 32 };

enum presence { ABSENT, DEFINED, UNKNOWN };

struct slicer {
    const struct cm_question *question;
    struct cm_query *query;
    uint8_t *presence; /* by term */
    struct cm_numbers terms;
    size_t visited;
    unsigned budget;
};

static cm_term truth_of_side(const struct cm_program *program, uint32_t side, cm_term value)
{
    const struct cm_site *site = cm_site_of(program, side);
    uint32_t index = side - site->first_side;
    if (!cm_site_has_cases(site))
        return index ? value : cm_not(value);
    cm_term wide = cm_resize_term(value, 64, true), matches = cm_constant(1, 0);
    for (const struct cm_case *at = program->cases + site->first_case;
         at < program->cases + site->first_case + site->case_count; at++) {
        cm_term is_above = cm_compare(CM_OP_COMPARE, wide, CM_GREATER | CM_EQUAL,
                                      cm_constant(64, (cm_bits)at->low));
        cm_term is_within = cm_apply(CM_OP_AND, is_above,
                                     cm_compare(CM_OP_COMPARE, wide, CM_LESS | CM_EQUAL,
                                                cm_constant(64, (cm_bits)at->high)));
        matches =
            index == 0 || at->side == index ? cm_apply(CM_OP_OR, matches, is_within) : matches;
    }
    return index ? matches : cm_not(matches);
}

/* ---- The slice ---- */

static bool is_slow(const struct cm_term_facts *facts)
{
    unsigned opcode = facts->opcode;
    if (facts->is_ground)
        return false;
    if (opcode == CM_OP_MUL || (opcode >= CM_OP_UDIV && opcode <= CM_OP_SREM))
        return !cm_is_constant(facts->operands[1]) ||
               (opcode != CM_OP_MUL && cm_sort_width(facts->sort) > QUICK_PRODUCT_BITS);
    return (opcode >= CM_OP_FADD && opcode <= CM_OP_FDIV) ||
           (opcode >= CM_OP_SITOFP && opcode <= CM_OP_FPTOUI) || opcode == CM_OP_SQRT ||
           opcode == CM_OP_ROUND;
}

static void reach(struct slicer *slicer, cm_term term)
{
    if (term && !slicer->presence[term]) {
        slicer->presence[term] = DEFINED;
        CM_APPEND(slicer->terms.items, slicer->terms.count, term);
    }
}

/* Breadth first, so that the budget goes to the nearest operations. */
static void spread(struct slicer *slicer)
{
    while (slicer->visited < slicer->terms.count) {
        cm_term term = slicer->terms.items[slicer->visited++];
        const struct cm_term_facts *facts = cm_facts_of(term);
        slicer->query->has_floats |= cm_sort_is_float(facts->sort);
        if (is_slow(facts) && slicer->budget == 0) {
            slicer->presence[term] = UNKNOWN;
            slicer->query->is_whole = false;
            continue;
        }
        slicer->budget -= is_slow(facts);
        reach(slicer, facts->lemma);
        for (size_t i = 0; i < CM_COUNT(facts->operands); i++)
            reach(slicer, facts->operands[i]);
    }
}

static void add_condition(struct slicer *slicer, cm_term truth, uint32_t side, struct cm_text *text)
{
    struct cm_numbers *sides = &slicer->query->sides;
    size_t name = 0;
    if (side == CM_OF_PATHS && slicer->question->is_of_dominators) {
        slicer->query->is_whole = false;
        return;
    }
    cm_numbers_add(sides, side);
    while (sides->items[name] != side)
        name++;
    cm_text_printf(text, "\n    (=> c%zu (= t%u #b1))", name, truth);
    reach(slicer, truth);
    spread(slicer);
}

static void add_passages(struct slicer *slicer, const cm_term *truths, struct cm_text *text)
{
    const struct cm_encoding *encoding = slicer->question->encoding;
    for (size_t i = 0; i < encoding->passage_count; i++)
        reach(slicer, truths[i]);
    spread(slicer);
    cm_text_put(
        text,
        "; Some call takes the branch, after the conditions on its way.\n(assert (or false false");
    for (size_t i = 0; i < encoding->passage_count; i++) {
        const struct cm_passage *passage = &encoding->passages[i];
        if (!truths[i])
            continue;
        cm_text_printf(text, "\n  (and true (= t%u #b1)", truths[i]);
        for (const struct cm_path *path = passage->path; path; path = path->before)
            add_condition(slicer, path->truth, path->side, text);
        if (slicer->question->domains && slicer->question->domains[passage->root])
            add_condition(slicer, slicer->question->domains[passage->root], CM_OF_DOMAIN, text);
        cm_text_put(text, ")");
    }
    cm_text_put(text, "))\n");
}

/* ---- The text ---- */

static void add_comment(const struct cm_program *program, uint32_t side, struct cm_text *text)
{
    if (side >= CM_OF_DOMAIN) {
        cm_text_put(text, side == CM_OF_PATHS ? "; what holds where ways join, and after calls\n"
                                              : "; the domain of the arguments\n");
        return;
    }
    const struct cm_site *site = cm_site_of(program, side);
    cm_text_put(text, "; ");
    cm_text_printable(text, cm_short_path(program->files[site->file]));
    cm_text_printf(text, ":%u:%u: ", site->line, site->column);
    cm_side_word(program, side, text);
    cm_text_put(text, "\n");
}

static int by_number(const void *first, const void *second)
{
    cm_term left = *(const cm_term *)first, right = *(const cm_term *)second;
    return (left > right) - (left < right);
}

static void add_terms(const struct slicer *slicer, struct cm_text *text)
{
    const struct cm_numbers *terms = &slicer->terms;
    if (terms->count)
        qsort(terms->items, terms->count, sizeof *terms->items, by_number);
    for (size_t i = 0; i < terms->count; i++)
        cm_smt_define(terms->items[i], slicer->presence[terms->items[i]] == UNKNOWN, text);
    for (size_t i = 0; i < terms->count; i++)
        if (cm_facts_of(terms->items[i])->lemma)
            cm_text_printf(text, "(assert (= t%u #b1))\n", cm_facts_of(terms->items[i])->lemma);
}

static void ask_for(const struct slicer *slicer, cm_term value)
{
    cm_term bits =
        cm_facts_of(value)->opcode == CM_OP_FROM_BITS ? cm_facts_of(value)->operands[0] : value;
    if (slicer->presence[bits] && !cm_sort_is_float(cm_facts_of(bits)->sort) &&
        cm_numbers_add(&slicer->query->unknowns, bits))
        cm_text_printf(&slicer->query->text, "(get-value (t%u))\n", bits);
}

static void add_commands(const struct slicer *slicer, enum cm_query_form form)
{
    const struct cm_encoding *encoding = slicer->question->encoding;
    struct cm_text *text = &slicer->query->text;
    cm_text_put(text, form == CM_ASK_CORE ? "(check-sat-assuming (" : "");
    for (size_t i = 0; i < slicer->query->sides.count; i++)
        cm_text_printf(text, form == CM_ASK_CORE ? " c%zu" : "(assert c%zu)\n", i);
    cm_text_put(text, form == CM_ASK_CORE ? "))\n(get-unsat-core)\n" : "(check-sat)\n");
    for (const struct cm_root *root = encoding->roots;
         form == CM_ASK_VALUES && root < encoding->roots + encoding->root_count; root++) {
        for (uint32_t i = 0; i < root->parameter_count; i++)
            ask_for(slicer, root->parameters[i]);
        for (size_t i = 0; i < root->loaded.count; i++)
            ask_for(slicer, root->loaded.items[i].value);
    }
}

static void add_heading(const struct cm_question *question, enum cm_query_form form,
                        struct cm_text *text)
{
    cm_text_put(text, "; Can this branch be taken? If the answer is unsat, it cannot.\n");
    add_comment(question->program, question->side, text);
    if (form != CM_ASK_ONLY)
        cm_text_printf(text, "(set-option :produce-%s true)\n",
                       form == CM_ASK_CORE ? "unsat-cores" : "models");
    cm_text_put(text, "(set-logic QF_BVFP)\n");
}

bool cm_query_write(const struct cm_question *question, enum cm_query_form form,
                    struct cm_query *query)
{
    const struct cm_encoding *encoding = question->encoding;
    struct cm_text passages = {0};
    cm_term *truths = CM_NEW(cm_term, encoding->passage_count);
    bool is_noted = !cm_numbers_have(&encoding->reads, encoding->function);
    for (size_t i = 0; i < encoding->passage_count; i++)
        if (encoding->passages[i].site == question->program->side_site[question->side]) {
            truths[i] =
                truth_of_side(question->program, question->side, encoding->passages[i].value);
            is_noted = true;
        }
    *query = (struct cm_query){.is_whole = true};
    struct slicer slicer = {question, query, CM_NEW(uint8_t, cm_term_count() + 1),
                            .budget = question->budget};
    add_passages(&slicer, truths, &passages);
    add_heading(question, form, &query->text);
    add_terms(&slicer, &query->text);
    for (size_t i = 0; i < query->sides.count; i++) {
        cm_text_printf(&query->text, "(declare-const c%zu Bool) ", i);
        add_comment(question->program, query->sides.items[i], &query->text);
    }
    cm_text_put(&query->text, passages.bytes);
    add_commands(&slicer, form);
    void *blocks[] = {truths, passages.bytes, slicer.presence, slicer.terms.items};
    for (size_t i = 0; i < CM_COUNT(blocks); i++)
        cm_release(blocks[i]);
    return is_noted;
}

void cm_query_release(struct cm_query *query)
{
    cm_text_release(&query->text);
    cm_release(query->sides.items);
    cm_release(query->unknowns.items);
    *query = (struct cm_query){0};
}
