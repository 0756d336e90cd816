/* Linked with instrumented objects, prints their records: `branches` gives each function's count,
 * `units` how each function's unit was compiled, and `sites` all the rest. */
#include "rt/contract.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

extern const struct cm_record __start_cm_records[], __stop_cm_records[];

static void show_branches(const struct cm_facts *facts)
{
    unsigned count = 0;
    for (uint32_t i = 0; i < facts->site_count; i++)
        if (facts->sites[i].flags & CM_SITE_COUNTED)
            count += facts->sites[i].side_count;
    printf("%s %u\n", facts->symbol, count);
}

static void show_unit(const struct cm_unit *unit)
{
    printf("id %s\nin %s\n%s source %s\n", unit->id, unit->directory, unit->language, unit->source);
    const char *argument = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, argument += strlen(argument) + 1)
        printf("option %s\n", argument);
    for (uint32_t i = 0; i < unit->file_count; i++)
        printf("file %s %016" PRIx64 "\n", unit->files[i].path, unit->files[i].hash);
}

static void show_side(const struct cm_facts *facts, struct cm_side side)
{
    printf(" ->");
    for (uint32_t i = 0; i < side.next_count; i++) {
        uint32_t next = facts->nexts[side.first_next + i];
        if (next == CM_NONE)
            printf(" return");
        else
            printf(" %u", next);
    }
}

static void show_operands(const struct cm_site *site)
{
    static const char letters[] = "supf";
    printf(" %c%u", letters[site->operands], site->width);
    if (site->kind != CM_SITE_SWITCH && site->kind != CM_SITE_MAGNITUDE)
        printf(" %s%s%s%s", site->predicate & CM_UNORDERED ? "?" : "",
               site->predicate & CM_LESS ? "<" : "", site->predicate & CM_GREATER ? ">" : "",
               site->predicate & CM_EQUAL ? "=" : "");
    printf("%s%s%s", site->flags & CM_SITE_COUNTED ? " counted" : "",
           site->flags & CM_SITE_MASKED ? " masked" : "",
           site->flags & CM_SITE_BOOLEAN ? " boolean" : "");
}

static void show_site(const struct cm_facts *facts, const struct cm_site *site)
{
    static const char *const kinds[] = {"branch",    "switch", "flag",   "part",
                                        "magnitude", "mark",   "reject", "call"};
    printf("%s %td: line %u %s", facts->symbol, site - facts->sites, site->line, kinds[site->kind]);
    if (site->kind == CM_SITE_CALL)
        printf(" %s%s", facts->text + site->callee,
               site->flags & CM_SITE_MENTION ? " mention" : "");
    if (site->kind <= CM_SITE_MAGNITUDE)
        show_operands(site);
    for (uint32_t i = 0; i < site->case_count; i++) {
        const struct cm_case *range = &facts->cases[site->first_case + i];
        printf(" %" PRId64 "..%" PRId64 ":%" PRIu64, range->low, range->high, range->side);
    }
    for (uint32_t i = 0; i < site->side_count; i++)
        show_side(facts, facts->sides[site->first_side + i]);
    putchar('\n');
}

static void show_sites(const struct cm_record *record)
{
    const struct cm_facts *facts = record->facts;
    printf("%s:%s%s%s%s", facts->symbol, facts->flags & CM_FUNCTION_STATIC ? " static" : "",
           facts->flags & CM_FUNCTION_SYSTEM ? " system" : "",
           facts->flags & CM_FUNCTION_INLINE ? " inline" : "",
           record->address ? "" : " uncallable");
    if (facts->flags & CM_FUNCTION_WEAK)
        printf(" weak");
    const char *literal = facts->text;
    for (uint32_t i = 0; i < facts->literal_count; i++, literal += strlen(literal) + 1)
        printf(" \"%s\"", literal);
    for (uint32_t i = 0; i < facts->state_count; i++)
        printf(" writes %" PRIu64, facts->state[i].size);
    show_side(facts, facts->start);
    putchar('\n');
    for (uint32_t i = 0; i < facts->site_count; i++)
        show_site(facts, &facts->sites[i]);
}

int main(int argc, char **argv)
{
    const char *mode = argc > 1 ? argv[1] : "sites";
    for (const struct cm_record *record = __start_cm_records; record < __stop_cm_records;
         record++) {
        if (record->magic != CM_RECORD_MAGIC)
            return 1;
        if (strcmp(mode, "units") == 0)
            show_unit(record->facts->unit);
        else if (record->facts->symbol && strcmp(mode, "branches") == 0)
            show_branches(record->facts);
        else if (record->facts->symbol)
            show_sites(record);
    }
    return 0;
}
