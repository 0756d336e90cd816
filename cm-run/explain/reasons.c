#include "cm-run/explain/reasons.h"

#include "cm-run/explain/diagnostics.h"
#include "cm-run/explain/source.h"
#include "cm-run/proofs.h"
#include "rt/common/terminal.h"
#include "rt/goal/goal.h"

static void describe_side(const struct cm_program *program, uint32_t side, const char *lead,
                          const char *verb, struct cm_text *text)
{
    const struct cm_site *site = cm_site_of(program, side);
    cm_diagnostic_begin(program->files[site->file], site->line, site->column, false, text);
    cm_text_printf(text, "%s this %s %s ", lead, cm_site_kind(site)->noun, verb);
    cm_side_word(program, side, text);
    cm_text_put(text, "\n");
    cm_source_quote(program->files[site->file], site->line, site->column, text);
}

static void describe(const struct cm_program *program, const struct cm_proof *proof,
                     struct cm_text *text)
{
    struct cm_arguments assumptions = {0};
    describe_side(program, proof->side, "proved:",
                  cm_site_has_cases(cm_site_of(program, proof->side)) ? "can never take"
                                                                      : "can never be",
                  text);
    cm_diagnostic_label("because:", text);
    cm_text_put(text, proof->because.count ? "it cannot hold together with what follows"
                                           : "no values of its operands allow it");
    cm_text_put(text, proof->needs_paths ? ", by any way there\n" : "\n");
    cm_proof_list_assumptions(program, proof, &assumptions);
    cm_diagnostic_label("assumes:", text);
    for (size_t i = 0; i < assumptions.count; i++) {
        cm_text_printable(text, assumptions.items[i]);
        cm_text_put(text, i + 1 < assumptions.count ? "; " : "\n");
    }
    for (size_t i = 0; i < proof->because.count; i++)
        describe_side(program, proof->because.items[i], "on the way there,", "is", text);
    cm_text_put(text, "\n");
    cm_arguments_release(&assumptions);
}

size_t cm_proofs_describe(const struct cm_program *program, const struct cm_proofs *proofs,
                          const bool *is_chosen, const bool *is_covered, struct cm_causes *causes,
                          struct cm_text *text)
{
    size_t count = 0, kept = 0;
    for (uint32_t side = 0; side < program->side_count; side++)
        if (proofs->by_side[side] && !is_covered[side] &&
            is_chosen[program->site_function[program->side_site[side]]]) {
            describe(program, proofs->by_side[side], text);
            count++;
        }
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].kind != CM_CAUSE_SIDE || !proofs->by_side[causes->items[i].side])
            causes->items[kept++] = causes->items[i];
    causes->count = kept;
    return count;
}
