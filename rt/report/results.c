#include "rt/report/results.h"

#include "rt/common/memory.h"
#include "rt/common/terminal.h"

const char *const cm_open_reason_names[] = {[CM_OPEN_MISSED] = "missed",
                                            [CM_OPEN_FAULTS] = "faults",
                                            [CM_OPEN_STATEFUL] = "stateful",
                                            NULL};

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
        uint32_t branches = results->program->functions[i].branch_count;
        if (row->omission != CM_OMISSION_NONE) {
            totals.left_out[row->omission].functions += branches > 0;
            totals.left_out[row->omission].branches += branches;
            totals.program_branches += branches;
        }
        if (!row->is_counted)
            continue;
        totals.program_branches += branches;
        totals.functions++;
        totals.entries += row->is_entry;
        totals.kept += row->is_kept;
        totals.finished += row->stage == CM_STAGE_FINISHED;
        totals.branches += branches;
        totals.covered += row->covered;
        for (uint32_t j = 0, side = results->program->functions[i].first_side;
             results->proofs && j < results->program->functions[i].side_count; j++, side++)
            totals.proved += results->proofs[side] && !results->is_covered[side];
        totals.inputs += row->inputs;
        totals.new_inputs += row->new_inputs;
        totals.findings += row->finding_count;
        totals.calls += row->cost.calls;
        totals.engine_seconds += row->cost.engine_seconds;
    }
    size_t count = 0;
    struct cm_cause_of_findings *causes =
        totals.findings ? cm_results_causes(results, &count) : NULL;
    for (size_t i = 0; i < count; i++)
        totals.classes[causes[i].finding->class]++;
    cm_release(causes);
    return totals;
}

/* The function in which it happens shows it best. */
static bool shows_better(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_finding *finding, const struct cm_cause_of_findings *cause)
{
    if ((finding->class == CM_DEFECT) != (cause->finding->class == CM_DEFECT))
        return finding->class == CM_DEFECT;
    return finding->place != CM_NONE && cm_function_of_side(program, finding->place) == entry;
}

struct cm_cause_of_findings *cm_results_causes(const struct cm_results *results, size_t *count)
{
    const struct cm_program *program = results->program;
    struct cm_cause_of_findings *causes = NULL;
    struct cm_map numbers = {0};
    *count = 0;
    for (uint32_t i = 0; i < program->function_count; i++)
        for (size_t j = 0; j < results->rows[i].finding_count; j++) {
            const struct cm_finding *finding = &results->rows[i].findings[j];
            const struct cm_function *entry = &program->functions[i];
            const uint32_t key[] = {finding->kind, finding->place, finding->call,
                                    finding->place == CM_NONE ? i : 0};
            uint32_t number = cm_map_number(&numbers, CM_KEY(key));
            if (!causes || number == *count)
                CM_APPEND(causes, *count, (struct cm_cause_of_findings){entry, finding, 0});
            if (shows_better(program, entry, finding, &causes[number]))
                causes[number] =
                    (struct cm_cause_of_findings){entry, finding, causes[number].entry_count};
            causes[number].entry_count++;
        }
    cm_map_release(&numbers);
    return causes;
}

void cm_results_cover(struct cm_results *results, uint32_t entry, uint32_t side)
{
    const struct cm_program *program = results->program;
    uint32_t site = program->side_site[side];
    if (!cm_site_is_counted(&program->sites[site]))
        return;
    results->rows[program->site_function[site]].covered += !results->is_covered[side];
    results->is_covered[side] = true;
    *cm_map_place(&results->rows[entry].taken, CM_KEY(side)) = &results->is_covered[side];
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
