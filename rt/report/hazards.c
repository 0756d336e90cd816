#include "rt/report/hazards.h"

#include "rt/common/memory.h"
#include "rt/program/hazard_sites.h"
#include "rt/report/figures.h"

#include <inttypes.h>

enum { SCREEN_HAZARDS = 5, NAMED_ENTRIES = 3 };

/* One operation and kind. */
struct merged {
    const struct cm_hazard *best;
    const struct cm_function *entry;
    const struct cm_function *escaped[NAMED_ENTRIES];
    size_t escape_count;
};

/* By operation and then kind; most have no `best`. */
static struct merged *merge(const struct cm_results *results, size_t *count)
{
    const struct cm_program *program = results->program;
    *count = program->hazards ? (size_t)program->hazards->operation_count * CM_HAZARD_KINDS : 0;
    struct merged *all = CM_NEW(struct merged, *count);
    for (uint32_t i = 0; *count && i < program->function_count; i++)
        for (size_t j = 0; j < results->rows[i].hazards.count; j++) {
            const struct cm_hazard *hazard = &results->rows[i].hazards.items[j];
            struct merged *merged =
                &all[(size_t)hazard->operation * CM_HAZARD_KINDS + hazard->kind];
            bool is_home = program->hazards->operations[hazard->operation].function == i;
            if (!merged->best || cm_hazard_rank(hazard) + is_home > cm_hazard_rank(merged->best)) {
                merged->best = hazard;
                merged->entry = &program->functions[i];
            }
            if (hazard->escapes && merged->escape_count++ < NAMED_ENTRIES)
                merged->escaped[merged->escape_count - 1] = &program->functions[i];
        }
    return all;
}

struct cm_hazard_totals cm_hazards_total(const struct cm_results *results)
{
    struct cm_hazard_totals totals = {0};
    size_t count;
    struct merged *all = merge(results, &count);
    for (size_t i = 0; i < count; i++) {
        totals.all += all[i].best != NULL;
        totals.escaping += all[i].best && all[i].best->escapes;
        totals.ordinary += all[i].best && cm_hazard_rank(all[i].best) == CM_WORST_HAZARD_RANK;
    }
    cm_release(all);
    return totals;
}

static void write_other_entries(const struct merged *merged, struct cm_text *text)
{
    size_t named = 1;
    for (size_t i = 0; i < merged->escape_count && i < NAMED_ENTRIES; i++)
        if (merged->escaped[i] != merged->entry) {
            cm_text_put(text, named++ == 1 ? "; also from " : ", ");
            cm_text_printable(text, merged->escaped[i]->name);
        }
    if (named < merged->escape_count)
        cm_text_printf(text, " and %zu more", merged->escape_count - named);
}

static void write_hazard(const struct cm_program *program, const struct merged *merged,
                         struct cm_page *page)
{
    const struct cm_hazard *hazard = merged->best;
    const struct cm_operation *facts = &program->hazards->operations[hazard->operation].facts;
    struct cm_text *text = &page->text;
    cm_text_put(text, "  ");
    cm_text_printable(text, cm_short_path(program->files[facts->file]));
    cm_text_printf(text, ":%u:%u: %s%s%s: %s\n    ", facts->line, facts->column, page->palette->red,
                   cm_hazard_names[hazard->kind], page->palette->reset, hazard->detail);
    cm_text_printable(text, merged->entry->name);
    cm_text_put(text, " ");
    cm_text_printable(text, hazard->outcome);
    write_other_entries(merged, text);
    cm_text_printf(text, "\n    %s", page->palette->faint);
    cm_text_printable(text, hazard->path);
    cm_text_printf(text, "%s\n", page->palette->reset);
}

/* One infinity makes a NaN in many later operations, which must not push its cause off the screen.
 */
static const char *const headings[] = {
    "for ordinary inputs",
    "for ordinary inputs, after an earlier infinity or NaN",
    "only for huge or tiny inputs",
    "only for huge or tiny inputs, after an earlier infinity or NaN",
};

static size_t group_of(const struct cm_hazard *hazard)
{
    return 2 * (size_t)!hazard->is_ordinary + hazard->is_sequel;
}

void cm_hazards_summarise(const struct cm_results *results, const struct cm_invocation *invocation,
                          struct cm_page *page)
{
    struct cm_hazard_totals totals = cm_hazards_total(results);
    size_t count, shown = 0;
    struct merged *all = merge(results, &count);
    for (size_t group = 0; group < CM_COUNT(headings); group++)
        for (size_t i = 0, first = shown; i < count && (!page->height || shown < SCREEN_HAZARDS);
             i++) {
            if (!all[i].best || !all[i].best->escapes || group_of(all[i].best) != group)
                continue;
            if (shown++ == first)
                cm_text_printf(&page->text, "%s%sHazards that escape %s%s\n", page->palette->bold,
                               page->palette->yellow, headings[group], page->palette->reset);
            write_hazard(results->program, &all[i], page);
        }
    if (shown < totals.escaping)
        cm_text_printf(&page->text, "  ... and %zu more" CM_SEE_ALL "\n", totals.escaping - shown);
    if (shown) {
        cm_text_put(&page->text, "  To see one happen: cm-run replay ");
        cm_text_shell(&page->text, invocation->program);
        cm_text_put(&page->text,
                    " FILE\n  To accept one: put CM_ACCEPT_HAZARD in a comment on its line\n\n");
    }
    cm_release(all);
}

void cm_hazards_json(struct cm_json *json, const struct cm_program *program,
                     const struct cm_hazards *hazards)
{
    cm_json_array(json, "hazards", CM_JSON_INLINE);
    for (const struct cm_hazard *hazard = hazards->items; hazard < hazards->items + hazards->count;
         hazard++) {
        const struct cm_operation *facts = &program->hazards->operations[hazard->operation].facts;
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_string(json, "kind", cm_hazard_names[hazard->kind]);
        cm_json_string(json, "file", program->files[facts->file]);
        cm_json_count(json, "line", facts->line);
        cm_json_count(json, "column", facts->column);
        cm_json_string(json, "detail", hazard->detail);
        cm_json_string(json, "outcome", hazard->outcome);
        cm_json_string(json, "input", hazard->path);
        cm_json_bool(json, "escapes", hazard->escapes);
        cm_json_bool(json, "ordinary", hazard->is_ordinary);
        cm_json_close(json);
    }
    cm_json_close(json);
}
