#include "rt/report/json.h"

#include "rt/common/memory.h"
#include "rt/common/version.h"
#include "rt/goal/goal.h"
#include "rt/goal/operand.h"
#include "rt/report/figures.h"
#include "rt/report/hazards.h"
#include "rt/report/omissions.h"

#include <float.h>

void cm_json_identity(struct cm_json *json, const struct cm_function *function)
{
    cm_json_string(json, "name", function->name);
    cm_json_string(json, "key", function->key);
    cm_json_string(json, "file", function->file);
    cm_json_count(json, "line", function->line);
}

void cm_json_stand_ins(struct cm_json *json, const struct cm_program *program)
{
    const char **names = cm_stand_in_names(program);
    cm_json_array(json, "stand_ins", CM_JSON_INLINE);
    for (const char **name = names; *name; name++)
        cm_json_string(json, NULL, *name);
    cm_json_close(json);
    cm_release(names);
}

static void add_seconds(struct cm_json *json, const char *name, double seconds)
{
    cm_text_put(cm_json_value(json, name), cm_figure_fixed(seconds, 6).text);
}

static void add_location(struct cm_json *json, struct cm_location location)
{
    cm_json_string(json, "file", location.file);
    cm_json_count(json, "line", location.line);
    cm_json_count(json, "column", location.column);
}

static void add_findings(struct cm_json *json, const struct cm_results *results, uint32_t index)
{
    const struct cm_row *row = &results->rows[index];
    const struct cm_function *entry = &results->program->functions[index];
    cm_json_array(json, "findings", CM_JSON_INLINE);
    for (size_t i = 0; i < row->finding_count; i++) {
        const struct cm_finding *finding = &row->findings[i];
        cm_json_object(json, NULL, CM_JSON_INLINE);
        cm_json_string(json, "kind", cm_outcome_name(finding->kind));
        cm_json_string(json, "class", cm_class_names[finding->class]);
        cm_json_string(json, "detail", finding->detail);
        add_location(json, cm_place_location(results->program, entry, finding->place));
        if (finding->call != CM_NONE) {
            cm_json_object(json, "called_from", CM_JSON_INLINE);
            add_location(json, cm_place_location(results->program, entry, finding->call));
            cm_json_close(json);
        }
        cm_json_string(json, "input", finding->path);
        cm_json_bool(json, "new", finding->is_new);
        cm_json_close(json);
    }
    cm_json_close(json);
}

static void add_row(struct cm_json *json, const struct cm_results *results, uint32_t index)
{
    const struct cm_row *row = &results->rows[index];
    const struct cm_function *function = &results->program->functions[index];
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_identity(json, function);
    cm_json_bool(json, "entry", row->is_entry);
    cm_json_bool(json, "finished",
                 row->is_entry ? row->stage == CM_STAGE_FINISHED : row->is_settled);
    cm_json_bool(json, "kept", row->is_kept);
    cm_json_count(json, "branches", function->branch_count);
    cm_json_count(json, "covered", row->covered);
    cm_json_count(json, "inputs", row->inputs);
    cm_json_count(json, "new_inputs", row->new_inputs);
    cm_json_count(json, "calls", row->cost.calls);
    add_seconds(json, "seconds", row->cost.seconds);
    add_seconds(json, "engine_seconds", row->cost.engine_seconds);
    cm_json_string(json, "error", row->error);
    add_findings(json, results, index);
    cm_hazards_json(json, results->program, &row->hazards);
    cm_json_close(json);
}

static void add_skipped(struct cm_json *json, const struct cm_function *function)
{
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_identity(json, function);
    cm_json_string(json, "reason", function->obstacle);
    cm_json_close(json);
}

static void add_totals(struct cm_json *json, const struct cm_results *results)
{
    struct cm_totals totals = cm_results_total(results);
    cm_json_object(json, "totals", CM_JSON_INLINE);
    cm_json_count(json, "functions", totals.functions);
    cm_json_count(json, "entries", totals.entries);
    cm_json_count(json, "kept", totals.kept);
    cm_json_count(json, "branches", totals.branches);
    cm_json_count(json, "covered", totals.covered);
    cm_json_count(json, "proved", totals.proved);
    cm_json_count(json, "inputs", totals.inputs);
    cm_json_count(json, "new_inputs", totals.new_inputs);
    cm_json_count(json, "findings", totals.findings);
    cm_json_object(json, "classes", CM_JSON_INLINE);
    for (unsigned i = 0; i < CM_CLASS_COUNT; i++)
        cm_json_count(json, cm_class_names[i], totals.classes[i]);
    cm_json_close(json);
    struct cm_hazard_totals hazards = cm_hazards_total(results);
    cm_json_count(json, "hazards", hazards.all);
    cm_json_count(json, "escaping_hazards", hazards.escaping);
    cm_json_count(json, "ordinary_hazards", hazards.ordinary);
    cm_json_count(json, "calls", totals.calls);
    add_seconds(json, "seconds", results->seconds);
    add_seconds(json, "engine_seconds", totals.engine_seconds);
    cm_json_count(json, "program_branches", totals.program_branches);
    cm_json_object(json, "left_out", CM_JSON_INLINE);
    for (unsigned i = CM_OMISSION_NONE + 1; i < CM_OMISSION_COUNT; i++)
        cm_json_count(json, cm_omission_wordings[i].field, totals.left_out[i].branches);
    cm_json_close(json);
    cm_json_close(json);
}

void cm_json_summary(const struct cm_results *results, const struct cm_invocation *invocation,
                     struct cm_text *text)
{
    struct cm_json *json = &(struct cm_json){.text = text};
    const struct cm_program *program = results->program;
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_count(json, "format", CM_JSON_FORMAT);
    cm_json_string(json, "version", CM_VERSION);
    cm_json_string(json, "program", invocation->program);
    cm_json_string(json, "corpus", invocation->corpus);
    cm_json_count(json, "seed", invocation->seed);
    cm_json_string(json, "engine", invocation->engine);
    cm_json_bool(json, "interrupted", results->is_interrupted);
    cm_json_count(json, "members_left_out", program->harness->members_left_out);
    cm_json_stand_ins(json, program);
    cm_json_array(json, "functions", CM_JSON_LINES);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (results->rows[i].is_counted)
            add_row(json, results, i);
    cm_json_close(json);
    cm_json_array(json, "skipped", CM_JSON_LINES);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (results->rows[i].is_skipped)
            add_skipped(json, &program->functions[i]);
    cm_json_close(json);
    add_totals(json, results);
    cm_json_close(json);
    cm_text_put(text, "\n");
}

static void add_operand(struct cm_json *json, const char *name, const struct cm_site *site,
                        cm_bits bits, const char *recorded)
{
    struct cm_text value = {0};
    cm_operand_write(site, bits, &value);
    cm_json_string(json, name, recorded ? recorded : value.bytes);
    cm_text_release(&value);
}

/* JSON has no infinity, and some readers refuse a long number that has no exponent. */
static void add_distance(struct cm_json *json, double distance)
{
    double finite = distance < DBL_MAX ? distance : DBL_MAX;
    cm_float_write_decimal(64, cm_bits_load(&finite, 0, 64), cm_json_value(json, "distance"));
}

static void add_miss(struct cm_json *json, const struct cm_site *site, const struct cm_miss *miss)
{
    cm_json_string(json, "reason", cm_open_reason_names[miss->reason]);
    cm_json_string(json, "entry", miss->entry->key);
    cm_json_string(json, "input", miss->input);
    add_operand(json, "left", site, miss->left, miss->recorded_left);
    if (cm_operator_wording(site))
        cm_json_string(json, "operator", cm_operator_wording(site));
    if (!cm_site_has_cases(site))
        add_operand(json, "right", site, miss->right, miss->recorded_right);
    add_distance(json, miss->distance);
}

/* After --changed, the closest call to such a site may have gone with an entry's old code. */
static bool is_reached(const struct cm_results *results, const struct cm_site *site)
{
    return memchr(results->is_covered + site->first_side, true, site->side_count) != NULL;
}

static void add_open_side(struct cm_json *json, const struct cm_results *results,
                          const struct cm_function *function, uint32_t side)
{
    const struct cm_program *program = results->program;
    const struct cm_site *site = &program->sites[program->side_site[side]];
    struct cm_text missing = {0};
    cm_side_word(program, side, &missing);
    cm_json_object(json, NULL, CM_JSON_INLINE);
    add_location(json, cm_place_location(program, function, side));
    cm_json_count(json, "site", program->side_site[side] - function->first_site);
    cm_json_count(json, "side", side - site->first_side);
    cm_json_string(json, "missing", cm_text_string(&missing));
    if (results->misses[side])
        add_miss(json, site, results->misses[side]);
    else
        cm_json_string(json, "reason", is_reached(results, site) ? "missed" : "unreached");
    cm_json_close(json);
    cm_text_release(&missing);
}

void cm_json_record(const struct cm_results *results, uint32_t function, struct cm_text *text)
{
    struct cm_json *json = &(struct cm_json){.text = text};
    const struct cm_program *program = results->program;
    const struct cm_function *subject = &program->functions[function];
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_string(json, "name", subject->name);
    cm_json_string(json, "file", subject->file);
    cm_json_count(json, "line", subject->line);
    cm_json_string(json, "digest", cm_figure_digest(subject->digest).text);
    cm_json_count(json, "branches", subject->branch_count);
    cm_json_count(json, "covered", results->rows[function].covered);
    cm_json_array(json, "open", CM_JSON_INLINE);
    for (uint32_t i = 0; i < subject->side_count; i++) {
        uint32_t side = subject->first_side + i;
        bool is_branch = cm_side_is_branch(program, side);
        if (is_branch && !results->is_covered[side])
            add_open_side(json, results, subject, side);
    }
    cm_json_close(json);
    if (results->rows[function].search)
        cm_text_put(cm_json_value(json, "search"), results->rows[function].search);
    cm_json_close(json);
}
