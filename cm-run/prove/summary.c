#include "cm-run/prove/summary.h"

#include "cm-run/proofs.h"
#include "rt/common/memory.h"
#include "rt/common/table.h"
#include "rt/report/figures.h"
#include "rt/report/json.h"

#include <stdio.h>
#include <unistd.h>

enum { ROWS_SHOWN = 30 };

struct tally {
    size_t branches, covered, proved;
};

static const struct cm_proof *proof_of(const struct cm_prover *prover, uint32_t side)
{
    return prover->is_covered[side] ? NULL : prover->proofs->by_side[side];
}

static struct tally count(const struct cm_prover *prover, const struct cm_function *function,
                          struct tally *total)
{
    struct tally tally = {
        function->branch_count,
        cm_branches_covered(prover->target->program, function, prover->is_covered), 0};
    for (uint32_t i = 0; i < function->side_count; i++)
        tally.proved += proof_of(prover, function->first_side + i) != NULL;
    *total = (struct tally){total->branches + tally.branches, total->covered + tally.covered,
                            total->proved + tally.proved};
    return tally;
}

static size_t open_in(struct tally tally)
{
    return tally.branches - tally.covered - tally.proved;
}

static struct tally add_table(const struct cm_prover *prover, const bool *is_chosen,
                              struct cm_text *text)
{
    static const struct cm_column columns[] = {{.heading = "function"},
                                               {"covered", 2, 9, CM_ALIGN_RATIO},
                                               {"proved", 2, 6, CM_ALIGN_RIGHT},
                                               {"open", 2, 4, CM_ALIGN_RIGHT},
                                               {"source", 2, 0, CM_ALIGN_LEFT}};
    const struct cm_program *program = prover->target->program;
    const struct cm_palette *palette = cm_palette_for(STDOUT_FILENO);
    struct cm_table table = {.columns = columns, .column_count = CM_COUNT(columns)};
    struct tally total = {0};
    size_t rows = 0;
    for (uint32_t i = 0; i < program->function_count; i++) {
        const struct cm_function *function = &program->functions[i];
        struct tally tally = is_chosen[i] ? count(prover, function, &total) : (struct tally){0};
        if (!tally.proved || rows++ >= ROWS_SHOWN)
            continue;
        cm_table_cell(&table, NULL, "%s", function->name);
        cm_table_cell(&table, NULL, "%zu/%zu", tally.covered, tally.branches);
        cm_table_cell(&table, NULL, "%zu", tally.proved);
        cm_table_cell(&table, open_in(tally) ? palette->yellow : NULL, "%zu", open_in(tally));
        cm_table_cell(&table, palette->faint, "%s:%u", cm_short_path(function->file),
                      function->line);
    }
    if (rows)
        cm_table_write(&table, palette, cm_terminal_width(STDOUT_FILENO), text);
    if (rows > ROWS_SHOWN)
        cm_text_printf(text, "and %zu more with proofs (--json lists them)\n", rows - ROWS_SHOWN);
    cm_text_put(text, rows ? "\n" : "");
    return total;
}

void cm_prove_print(const struct cm_prover *prover, const bool *is_chosen, double seconds)
{
    struct cm_text text = {0};
    struct tally total = add_table(prover, is_chosen, &text);
    cm_text_printf(&text, "Of %s, %zu are covered, %zu proved unreachable and %zu open, after %s\n",
                   cm_figure_count(total.branches, "branch").text, total.covered, total.proved,
                   open_in(total), cm_figure_duration(seconds).text);
    if (prover->input_count)
        cm_text_printf(&text, "Added %s from the solver's solutions\n",
                       cm_figure_count(prover->input_count, "input").text);
    if (prover->late_count)
        cm_text_printf(&text,
                       "A solver ran out of time or memory at %zu of the open ones; --time and "
                       "--memory give it more\n",
                       prover->late_count);
    for (int i = !total.proved; i < 2; i++) {
        cm_text_put(&text, i ? "Next: cm-run cover " : "For the reasons: cm-run explain ");
        cm_text_shell(&text, prover->target->name);
        if (strcmp(prover->corpus, "corpus") != 0) {
            cm_text_put(&text, " ");
            cm_text_shell(&text, prover->corpus);
        }
        cm_text_put(&text, "\n");
    }
    fputs(text.bytes, stdout);
    cm_text_release(&text);
}

/* ---- JSON ---- */

static void add_side(const struct cm_program *program, uint32_t side, const char *name,
                     struct cm_json *json)
{
    const struct cm_site *site = cm_site_of(program, side);
    struct cm_text word = {0};
    cm_side_word(program, side, &word);
    cm_json_string(json, "file", program->files[site->file]);
    cm_json_count(json, "line", site->line);
    cm_json_count(json, "column", site->column);
    cm_json_string(json, name, word.bytes);
    cm_text_release(&word);
}

static void add_proof(const struct cm_program *program, const struct cm_proof *proof,
                      struct cm_json *json)
{
    struct cm_arguments assumptions = {0};
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_count(json, "site",
                  program->side_site[proof->side] -
                      cm_function_of_side(program, proof->side)->first_site);
    cm_json_count(json, "side", proof->side - cm_site_of(program, proof->side)->first_side);
    add_side(program, proof->side, "missing", json);
    cm_proof_list_assumptions(program, proof, &assumptions);
    cm_json_array(json, "assumes", CM_JSON_INLINE);
    for (size_t i = 0; i < assumptions.count; i++)
        cm_json_string(json, NULL, assumptions.items[i]);
    cm_json_close(json);
    cm_json_array(json, "because", CM_JSON_INLINE);
    for (size_t i = 0; i < proof->because.count; i++) {
        cm_json_object(json, NULL, CM_JSON_INLINE);
        add_side(program, proof->because.items[i], "taken", json);
        cm_json_close(json);
    }
    cm_json_close(json);
    cm_json_close(json);
    cm_arguments_release(&assumptions);
}

static void add_tally(struct tally tally, struct cm_json *json)
{
    cm_json_count(json, "branches", tally.branches);
    cm_json_count(json, "covered", tally.covered);
    cm_json_count(json, "proved", tally.proved);
    cm_json_count(json, "open", open_in(tally));
}

static void add_function(const struct cm_prover *prover, const struct cm_function *function,
                         struct tally *total, struct cm_json *json)
{
    cm_json_object(json, NULL, CM_JSON_INLINE);
    cm_json_identity(json, function);
    add_tally(count(prover, function, total), json);
    cm_json_array(json, "proofs", CM_JSON_INLINE);
    for (uint32_t side = function->first_side; side < function->first_side + function->side_count;
         side++)
        if (proof_of(prover, side))
            add_proof(prover->target->program, proof_of(prover, side), json);
    cm_json_close(json);
    cm_json_close(json);
}

void cm_prove_print_json(const struct cm_prover *prover, const bool *is_chosen, double seconds)
{
    const struct cm_program *program = prover->target->program;
    struct cm_text text = {0};
    struct cm_json json = {.text = &text};
    struct tally total = {0};
    cm_json_object(&json, NULL, CM_JSON_LINES);
    cm_json_count(&json, "format", CM_JSON_FORMAT);
    cm_json_string(&json, "program", prover->target->name);
    cm_json_string(&json, "corpus", prover->corpus);
    cm_json_stand_ins(&json, program);
    cm_json_array(&json, "functions", CM_JSON_LINES);
    for (uint32_t i = 0; i < program->function_count; i++)
        if (is_chosen[i])
            add_function(prover, &program->functions[i], &total, &json);
    cm_json_close(&json);
    cm_json_object(&json, "totals", CM_JSON_INLINE);
    add_tally(total, &json);
    cm_json_count(&json, "new_inputs", prover->input_count);
    cm_json_count(&json, "timed_out", prover->late_count);
    cm_text_put(cm_json_value(&json, "seconds"), cm_figure_fixed(seconds, 3).text);
    cm_json_close(&json);
    cm_json_close(&json);
    puts(text.bytes);
    cm_text_release(&text);
}
