#include "rt/report/results.h"

#include "rt/base/memory.h"
#include "rt/options/terminal.h"

struct cm_results cm_results_new(const struct cm_program *program)
{
    return (struct cm_results){
        .program = program,
        .rows = CM_NEW(struct cm_row, program->function_count),
        .is_covered = CM_NEW(bool, program->side_count),
        .misses = CM_NEW(struct cm_miss *, program->side_count),
    };
}

struct cm_totals cm_results_total(const struct cm_results *results)
{
    struct cm_totals totals = {0};
    for (uint32_t i = 0; i < results->program->function_count; i++) {
        const struct cm_row *row = &results->rows[i];
        if (!row->is_counted)
            continue;
        totals.functions++;
        totals.entries += row->is_entry;
        totals.finished += row->stage == CM_STAGE_FINISHED;
        totals.branches += results->program->functions[i].branch_count;
        totals.covered += row->covered;
        totals.inputs += row->inputs;
        totals.new_inputs += row->new_inputs;
        totals.findings += row->finding_count;
        totals.calls += row->cost.calls;
        totals.engine_seconds += row->cost.engine_seconds;
    }
    return totals;
}

bool cm_results_cover(struct cm_results *results, uint32_t side)
{
    const struct cm_program *program = results->program;
    uint32_t site = program->side_site[side];
    if (!(program->sites[site].flags & CM_SITE_COUNTED))
        return false;
    results->rows[program->site_function[site]].covered += !results->is_covered[side];
    results->is_covered[side] = true;
    return true;
}

void cm_detail_write(enum cm_outcome kind, const char *detail, struct cm_text *text)
{
    if (*detail && strcmp(detail, cm_outcome_name(kind)) != 0) {
        cm_text_put(text, ": ");
        cm_text_printable(text, detail);
    }
}

struct cm_location cm_place_location(const struct cm_program *program,
                                     const struct cm_function *entry, uint32_t place)
{
    if (place == CM_NONE)
        return (struct cm_location){entry->file, entry->line, 0};
    const struct cm_site *site = &program->sites[program->side_site[place]];
    return (struct cm_location){program->files[site->file], site->line, site->column};
}
