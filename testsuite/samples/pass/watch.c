/* Linked with instrumented objects, switches their probes on and checks every event: its truth must
 * follow from its operands, and its site from the function's graph. The code must not recurse. With
 * CM_TEST_INVERT set, each probe answers the opposite of the truth. */
#include "rt/common/bits.h"
#include "rt/contract.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

extern struct cm_record __start_cm_records[], __stop_cm_records[];

static bool inverts;
static unsigned long events;

static void fail(const struct cm_facts *facts, uint32_t site, const char *what)
{
    fprintf(stderr, "%s, line %u: %s\n", facts->symbol, facts->sites[site].line, what);
    abort();
}

static unsigned order(cm_integer left, cm_integer right)
{
    return left == right ? CM_EQUAL : left < right ? CM_LESS : CM_GREATER;
}

/* Works on the bits, so as to raise no flag. */
static unsigned order_floats(unsigned width, cm_bits left, cm_bits right)
{
    unsigned exponent_bits = width == 32 ? 8 : width == 64 ? 11 : 15;
    cm_bits mask = cm_bits_mask(width - 1), infinity = mask & ~(mask >> exponent_bits);
    if (width == 80)
        infinity |= (cm_bits)1 << 63;
    if ((left & mask) > infinity || (right & mask) > infinity)
        return CM_UNORDERED;
    return order(left > mask ? -(cm_integer)(left & mask) : (cm_integer)left,
                 right > mask ? -(cm_integer)(right & mask) : (cm_integer)right);
}

static unsigned relation(const struct cm_site *site, cm_bits left, cm_bits right)
{
    const cm_bits top = (cm_bits)1 << 127;
    unsigned passed_width = site->width > 64 ? 128 : 64;
    if (site->operands == CM_OPERANDS_FLOAT)
        return order_floats(site->width, left, right);
    if (site->operands == CM_OPERANDS_SIGNED)
        return order(cm_bits_signed(left, passed_width), cm_bits_signed(right, passed_width));
    return order((cm_integer)(left ^ top), (cm_integer)(right ^ top));
}

static bool leads_to(const struct cm_facts *facts, struct cm_side side, uint32_t site)
{
    for (uint32_t i = 0; i < side.next_count; i++) {
        uint32_t next = facts->nexts[side.first_next + i];
        if (next == site || (next != CM_NONE && facts->sites[next].kind == CM_SITE_CALL &&
                             leads_to(facts, facts->sides[facts->sites[next].first_side], site)))
            return true;
    }
    /* A call that does not return, such as longjmp, also ends the function's run. */
    return site == CM_NONE && side.next_count == 0;
}

static uint32_t side_of(const struct cm_facts *facts, uint32_t tag, int64_t value)
{
    const struct cm_site *site = &facts->sites[tag / 2];
    if (site->kind != CM_SITE_SWITCH)
        return site->side_count == 2 ? tag & 1 : 0;
    const struct cm_case *cases = facts->cases + site->first_case;
    for (uint32_t i = 0; i < site->case_count; i++)
        if (cases[i].low <= value && value <= cases[i].high)
            return cases[i].side;
    return 0;
}

/* The record's first_tag holds its last side, plus 1. */
static void check_flow(struct cm_record *record, uint32_t site)
{
    const struct cm_facts *facts = record->facts;
    const struct cm_side *last = record->first_tag ? &facts->sides[record->first_tag - 1] : NULL;
    bool may_start = !last || leads_to(facts, *last, CM_NONE);
    if (!(last && leads_to(facts, *last, site)) &&
        !(may_start && leads_to(facts, facts->start, site)))
        fail(facts, site, "the graph does not lead here");
}

static uint32_t wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                           uint64_t right_low, uint64_t left_high, uint64_t right_high)
{
    const struct cm_facts *facts = record->facts;
    const struct cm_site *site = &facts->sites[tag / 2];
    cm_bits left = (cm_bits)left_high << 64 | left_low;
    cm_bits right = (cm_bits)right_high << 64 | right_low;
    bool compares = site->kind <= CM_SITE_PART && site->kind != CM_SITE_SWITCH;
    if (compares && ((relation(site, left, right) & site->predicate) != 0) != (tag & 1))
        fail(facts, tag / 2, "the truth does not follow from the operands");
    check_flow(record, tag / 2);
    record->first_tag = site->first_side + side_of(facts, tag, (int64_t)left_low) + 1;
    events++;
    return (tag & 1) ^ inverts;
}

static uint32_t probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right)
{
    return wide_probe(record, tag, left, right, 0, 0);
}

__attribute__((constructor(101))) static void attach(void)
{
    inverts = getenv("CM_TEST_INVERT") != NULL;
    for (struct cm_record *record = __start_cm_records; record < __stop_cm_records; record++) {
        record->probe = probe;
        record->wide_probe = wide_probe;
    }
}

__attribute__((destructor)) static void demand_events(void)
{
    if (events == 0)
        abort();
}
