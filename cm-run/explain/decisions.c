#include "cm-run/explain/decisions.h"

#include "cm-run/explain/diagnostics.h"
#include "cm-run/explain/source.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/goal/row.h"
#include "rt/report/figures.h"

#include <stdlib.h>

struct row {
    uint32_t tags[CM_LONGEST_ROW];
    unsigned count;
    const char *input; /* or null */
};

static int by_tags(const void *first, const void *second)
{
    const struct row *left = first, *right = second;
    for (unsigned i = 0; i < left->count && i < right->count; i++)
        if (left->tags[i] != right->tags[i])
            return left->tags[i] < right->tags[i] ? -1 : 1;
    return 0;
}

static char value_in(const struct row *row, uint32_t site)
{
    for (unsigned i = 0; i < row->count; i++)
        if (cm_tag_site(row->tags[i]) == site)
            return cm_tag_holds(row->tags[i]) ? 'T' : 'F';
    return '-';
}

static bool is_in_any(const struct row *rows, size_t count, uint32_t site)
{
    for (size_t i = 0; i < count; i++)
        if (value_in(&rows[i], site) != '-')
            return true;
    return false;
}

/* Each column is headed by the place of its condition. Returns how many rows are missing. */
static size_t describe(const struct cm_program *program, const struct row *rows, size_t count,
                       struct cm_text *text)
{
    uint32_t head = cm_tag_site(rows->tags[0]), end = head;
    const struct cm_site *first = &program->sites[head];
    size_t missing = 0;
    for (const struct row *row = rows; row < rows + count; row++) {
        missing += !row->input;
        end = cm_tag_site(row->tags[row->count - 1]) > end ? cm_tag_site(row->tags[row->count - 1])
                                                           : end;
    }
    cm_diagnostic_begin(program->files[first->file], first->line, first->column, missing, text);
    cm_text_printf(text, "this decision has an input for %zu of its %zu rows\n", count - missing,
                   count);
    cm_source_quote(program->files[first->file], first->line, first->column, text);
    for (size_t i = 0; i <= count; i++) {
        for (uint32_t site = head; site <= end; site++) {
            char *place =
                cm_format("%u:%u", program->sites[site].line, program->sites[site].column);
            if (is_in_any(rows, count, site))
                cm_text_printf(text, "  %-*s", (int)strlen(place),
                               i ? (char[]){value_in(&rows[i - 1], site), 0} : place);
            cm_release(place);
        }
        uint32_t last = i ? rows[i - 1].tags[rows[i - 1].count - 1] : 0;
        cm_text_printf(text, "  %-8s",
                       !i ? "result"
                       : cm_site_decides(&program->sites[cm_tag_site(last)], cm_tag_holds(last))
                           ? "true"
                           : "false");
        cm_text_printable(text, !i ? "input" : rows[i - 1].input ? rows[i - 1].input : "missing");
        cm_text_put(text, "\n");
    }
    cm_text_put(text, "\n");
    return missing;
}

void cm_decisions_describe(const struct cm_target *target, const struct cm_input_files *files,
                           const bool *is_chosen, const struct cm_work_options *work,
                           struct cm_text *text)
{
    const struct cm_program *program = target->program;
    struct cm_goal_list goals = cm_rows_list(program);
    struct row *rows = CM_NEW(struct row, goals.count);
    const struct cm_observation *observations =
        cm_target_observe_with(target, "--rows", files, work);
    size_t shown = 0, missing = 0;
    cm_observations_warn(observations, files->count);
    for (uint32_t i = 0; i < goals.count; i++)
        rows[i].count = cm_row_tags(program, &goals.items[i], rows[i].tags);
    for (size_t i = files->count; i-- > 0;) {
        const json_t *met = json_object_get(observations[i].line, "rows");
        for (size_t j = 0; cm_observation_counts(&observations[i]) && j < json_array_size(met); j++)
            rows[json_integer_value(json_array_get(met, j))].input = files->items[i].path;
    }
    qsort(rows, goals.count, sizeof *rows, by_tags);
    for (size_t first = 0, end; first < goals.count; first = end) {
        uint32_t head = cm_tag_site(rows[first].tags[0]);
        for (end = first; end < goals.count && cm_tag_site(rows[end].tags[0]) == head;)
            end++;
        if (!is_chosen[program->site_function[head]])
            continue;
        missing += describe(program, rows + first, end - first, text);
        shown += end - first;
    }
    cm_text_printf(
        text, "Missing: %zu of %s.%s\n", missing, cm_figure_count(shown, "row").text,
        missing ? " Search with --mcdc; a row may also be impossible, or not needed for MC/DC."
                : "");
    cm_release(rows);
    cm_release(goals.items);
}
