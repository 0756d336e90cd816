#include "cm-run/proofs.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"
#include "rt/goal/goal.h"

/* A range may bind a function that the input only passes through, so such a proof is not checked.
 */
static bool is_within(const struct cm_program *program, const struct cm_proof *proof,
                      const struct cm_input_file *file)
{
    bool *is_called = CM_NEW(bool, program->function_count), is_outside = *proof->domain;
    cm_input_file_mark(program, file, is_called);
    for (size_t i = 0; i < proof->enclosed.count; i++)
        is_outside |= is_called[proof->enclosed.items[i]];
    cm_release(is_called);
    return !is_outside;
}

const struct cm_input_file **cm_proofs_contradictions(const struct cm_program *program,
                                                      const struct cm_proofs *proofs,
                                                      const struct cm_input_files *files,
                                                      const struct cm_observation *observations)
{
    const struct cm_input_file **found = CM_NEW(const struct cm_input_file *, program->side_count);
    for (size_t i = 0; proofs->count && i < files->count; i++)
        for (size_t j = 0;
             cm_observation_counts(&observations[i]) && j < observations[i].side_count; j++) {
            uint32_t side = observations[i].sides[j];
            if (proofs->by_side[side] && !found[side] &&
                is_within(program, proofs->by_side[side], &files->items[i]))
                found[side] = &files->items[i];
        }
    return found;
}

void cm_proof_report_false(const struct cm_program *program, uint32_t side, const char *input)
{
    const struct cm_site *site = cm_site_of(program, side);
    cm_note("FALSE PROOF: %s:%u:%u has a branch that was proved unreachable, and %s takes it. "
            "Unless that call has a memory "
            "error or other undefined behaviour, this is a bug in cm-clang: please report it. The "
            "proof is dropped.",
            cm_short_path(program->files[site->file]), site->line, site->column, input);
}

struct cm_proofs cm_proofs_load(const struct cm_program *program, const char *corpus,
                                const struct cm_input_files *files,
                                const struct cm_observation *observations)
{
    struct cm_proofs proofs = cm_proofs_read(corpus, program);
    const struct cm_input_file **contradictions =
        cm_proofs_contradictions(program, &proofs, files, observations);
    struct cm_text error = {0};
    size_t count = proofs.count;
    for (uint32_t side = 0; side < program->side_count; side++)
        if (contradictions[side]) {
            cm_proof_report_false(program, side, contradictions[side]->path);
            proofs.by_side[side] = NULL;
            proofs.count--;
        }
    if (proofs.count < count && !cm_proofs_write(corpus, program, &proofs, &error))
        cm_warn("%s", error.bytes);
    cm_release(contradictions);
    return proofs;
}

void cm_proof_list_assumptions(const struct cm_program *program, const struct cm_proof *proof,
                               struct cm_arguments *words)
{
    cm_arguments_add(words, "no memory error");
    if (proof->assumes_rounding && !cm_float_modes_of(program))
        cm_arguments_add(words, "round-to-nearest");
    for (size_t i = 0; i < proof->enclosed.count; i++)
        cm_arguments_printf(words, "the callers of %s",
                            program->functions[proof->enclosed.items[i]].name);
    if (*proof->domain)
        cm_arguments_add(words, proof->domain);
}

void cm_proof_write(const struct cm_program *program, const struct cm_proof *proof,
                    struct cm_text *text)
{
    const struct cm_site *own = cm_site_of(program, proof->side);
    struct cm_arguments assumptions = {0};
    cm_text_printf(text, "column %u is never ", own->column);
    cm_side_word(program, proof->side, text);
    for (size_t i = 0; i < proof->because.count; i++) {
        const struct cm_site *site = cm_site_of(program, proof->because.items[i]);
        cm_text_printf(text, "%s %s:%u:%u is ", i ? ", and" : " once",
                       cm_base_name(program->files[site->file]), site->line, site->column);
        cm_side_word(program, proof->because.items[i], text);
    }
    cm_text_put(text, proof->needs_paths ? ", by any way there" : "");
    cm_proof_list_assumptions(program, proof, &assumptions);
    for (size_t i = 0; i < assumptions.count; i++)
        cm_text_printf(text, "%s%s", i ? ", " : "; assumes ", assumptions.items[i]);
    cm_arguments_release(&assumptions);
}
