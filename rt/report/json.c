#include "rt/report/json.h"

#include "rt/report/figures.h"
#include "rt/report/wording.h"

#include <float.h>
#include <inttypes.h>

static bool is_just_opened(const struct cm_text *json)
{
    char last = json->bytes[json->size - 1];
    return last == '{' || last == '[';
}

static void begin_member(struct cm_text *json, const char *name)
{
    cm_text_printf(json, "%s\"%s\": ", is_just_opened(json) ? "" : ", ", name);
}

static void add_member(struct cm_text *json, const char *name, const char *value)
{
    begin_member(json, name);
    cm_text_put(json, value);
}

void cm_json_string(struct cm_text *json, const char *name, const char *string)
{
    begin_member(json, name);
    if (string)
        cm_text_json(json, string);
    else
        cm_text_put(json, "null");
}

void cm_json_count(struct cm_text *json, const char *name, uint64_t count)
{
    begin_member(json, name);
    cm_text_printf(json, "%" PRIu64, count);
}

void cm_json_array(struct cm_text *json, const char *name)
{
    add_member(json, name, "[");
}

void cm_json_item(struct cm_text *json, const char *space)
{
    cm_text_printf(json, "%s%s{", is_just_opened(json) ? "" : ",", space);
}

void cm_json_identity(struct cm_text *json, const struct cm_function *function)
{
    cm_json_string(json, "name", function->name);
    cm_json_string(json, "key", function->key);
    cm_json_string(json, "file", function->file);
    cm_json_count(json, "line", function->line);
}

static void add_truth(struct cm_text *json, const char *name, bool truth)
{
    add_member(json, name, truth ? "true" : "false");
}

static void add_seconds(struct cm_text *json, const char *name, double seconds)
{
    add_member(json, name, cm_figure_fixed(seconds, 6).text);
}

static void add_location(struct cm_text *json, struct cm_location location)
{
    cm_json_string(json, "file", location.file);
    cm_json_count(json, "line", location.line);
    cm_json_count(json, "column", location.column);
}

static void add_findings(struct cm_text *json, const struct cm_results *results, uint32_t index)
{
    const struct cm_row *row = &results->rows[index];
    const struct cm_function *entry = &results->program->functions[index];
    cm_json_array(json, "findings");
    for (size_t i = 0; i < row->finding_count; i++) {
        const struct cm_finding *finding = &row->findings[i];
        cm_json_item(json, "");
        cm_json_string(json, "kind", cm_outcome_name(finding->kind));
        cm_json_string(json, "detail", finding->detail);
        add_location(json, cm_place_location(results->program, entry, finding->place));
        cm_json_string(json, "input", finding->path);
        add_truth(json, "new", finding->is_new);
        cm_text_put(json, "}");
    }
    cm_text_put(json, "]");
}

static void add_row(struct cm_text *json, const struct cm_results *results, uint32_t index)
{
    const struct cm_row *row = &results->rows[index];
    const struct cm_function *function = &results->program->functions[index];
    cm_json_item(json, "\n  ");
    cm_json_identity(json, function);
    add_truth(json, "entry", row->is_entry);
    add_truth(json, "finished", row->is_entry ? row->stage == CM_STAGE_FINISHED : row->is_settled);
    cm_json_count(json, "branches", function->branch_count);
    cm_json_count(json, "covered", row->covered);
    cm_json_count(json, "inputs", row->inputs);
    cm_json_count(json, "new_inputs", row->new_inputs);
    cm_json_count(json, "calls", row->cost.calls);
    add_seconds(json, "seconds", row->cost.seconds);
    add_seconds(json, "engine_seconds", row->cost.engine_seconds);
    cm_json_string(json, "error", row->error);
    add_findings(json, results, index);
    cm_text_put(json, "}");
}

static void add_skipped(struct cm_text *json, const struct cm_function *function)
{
    cm_json_item(json, "\n  ");
    cm_json_identity(json, function);
    cm_json_string(json, "reason", function->obstacle);
    cm_text_put(json, "}");
}

static void add_totals(struct cm_text *json, const struct cm_results *results)
{
    struct cm_totals totals = cm_results_total(results);
    add_member(json, "totals", "{");
    cm_json_count(json, "functions", totals.functions);
    cm_json_count(json, "entries", totals.entries);
    cm_json_count(json, "branches", totals.branches);
    cm_json_count(json, "covered", totals.covered);
    cm_json_count(json, "inputs", totals.inputs);
    cm_json_count(json, "new_inputs", totals.new_inputs);
    cm_json_count(json, "findings", totals.findings);
    cm_json_count(json, "calls", totals.calls);
    add_seconds(json, "seconds", results->seconds);
    add_seconds(json, "engine_seconds", totals.engine_seconds);
    cm_text_put(json, "}");
}

void cm_json_summary(const struct cm_results *results, const struct cm_invocation *invocation,
                     struct cm_text *json)
{
    const struct cm_program *program = results->program;
    cm_text_put(json, "{");
    cm_json_count(json, "format", CM_JSON_FORMAT);
    cm_json_string(json, "version", CM_VERSION);
    cm_json_string(json, "program", invocation->program);
    cm_json_string(json, "corpus", invocation->corpus);
    cm_json_count(json, "seed", invocation->seed);
    cm_json_string(json, "engine", invocation->engine);
    add_truth(json, "interrupted", results->is_interrupted);
    cm_json_count(json, "members_left_out", program->harness->members_left_out);
    cm_json_array(json, "functions");
    for (uint32_t i = 0; i < program->function_count; i++)
        if (results->rows[i].is_counted)
            add_row(json, results, i);
    cm_text_put(json, "\n]");
    cm_json_array(json, "skipped");
    for (uint32_t i = 0; i < program->function_count; i++)
        if (results->rows[i].is_skipped)
            add_skipped(json, &program->functions[i]);
    cm_text_put(json, "\n]");
    add_totals(json, results);
    cm_text_put(json, "}\n");
}

static void add_operand(struct cm_text *json, const char *name, const struct cm_site *site,
                        cm_bits bits)
{
    struct cm_text value = {0};
    cm_operand_write(site, bits, &value);
    cm_json_string(json, name, value.bytes);
    cm_text_release(&value);
}

/* JSON has no infinity, and some readers refuse a long number that has no exponent. */
static void add_distance(struct cm_text *json, double distance)
{
    double finite = distance < DBL_MAX ? distance : DBL_MAX;
    begin_member(json, "distance");
    cm_float_write_decimal(64, cm_bits_load(&finite, 0, 64), json);
}

static void add_miss(struct cm_text *json, const struct cm_site *site, const struct cm_miss *miss)
{
    static const char *const reasons[] = {
        [CM_OPEN_MISSED] = "missed", [CM_OPEN_FAULTS] = "faults", [CM_OPEN_STATEFUL] = "stateful"};
    cm_json_string(json, "reason", reasons[miss->reason]);
    cm_json_string(json, "entry", miss->entry->key);
    cm_json_string(json, "input", miss->input);
    add_operand(json, "left", site, miss->left);
    if (cm_operator_wording(site))
        cm_json_string(json, "operator", cm_operator_wording(site));
    if (site->kind != CM_SITE_SWITCH)
        add_operand(json, "right", site, miss->right);
    add_distance(json, miss->distance);
}

static void add_open_side(struct cm_text *json, const struct cm_results *results,
                          const struct cm_function *function, uint32_t side)
{
    const struct cm_program *program = results->program;
    const struct cm_site *site = &program->sites[program->side_site[side]];
    struct cm_text missing = {0};
    cm_side_wording(site, program->cases, side - site->first_side, &missing);
    cm_json_item(json, "");
    add_location(json, cm_place_location(program, function, side));
    cm_json_count(json, "site", program->side_site[side] - function->first_site);
    cm_json_count(json, "side", side - site->first_side);
    cm_json_string(json, "missing", cm_text_string(&missing));
    if (results->misses[side])
        add_miss(json, site, results->misses[side]);
    else
        cm_json_string(json, "reason", "unreached");
    cm_text_put(json, "}");
    cm_text_release(&missing);
}

void cm_json_record(const struct cm_results *results, uint32_t function, struct cm_text *json)
{
    const struct cm_program *program = results->program;
    const struct cm_function *subject = &program->functions[function];
    cm_text_put(json, "{");
    cm_json_string(json, "name", subject->name);
    cm_json_string(json, "file", subject->file);
    cm_json_count(json, "line", subject->line);
    cm_json_count(json, "branches", subject->branch_count);
    cm_json_count(json, "covered", results->rows[function].covered);
    cm_json_array(json, "open");
    for (uint32_t i = 0; i < subject->side_count; i++) {
        uint32_t side = subject->first_side + i;
        bool is_branch = program->sites[program->side_site[side]].flags & CM_SITE_COUNTED;
        if (is_branch && !results->is_covered[side])
            add_open_side(json, results, subject, side);
    }
    cm_text_put(json, "]}");
}
