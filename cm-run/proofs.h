/* Stored proofs as the commands use them: checked against the corpus, and put in words. */
#ifndef CM_RUN_PROOFS_H
#define CM_RUN_PROOFS_H

#include "cm-run/observe.h"
#include "rt/corpus/proofs.h"

/* Reads the proofs that still hold. One that an input contradicts is reported, and removed from the
 * corpus too. One whose branch is covered beyond its assumptions stays, and counts for nothing. */
struct cm_proofs cm_proofs_load(const struct cm_program *program, const char *corpus,
                                const struct cm_input_files *files,
                                const struct cm_observation *observations);

/* For each side, an input that takes it within the assumptions of its proof, or null. */
const struct cm_input_file **cm_proofs_contradictions(const struct cm_program *program,
                                                      const struct cm_proofs *proofs,
                                                      const struct cm_input_files *files,
                                                      const struct cm_observation *observations);
void cm_proof_report_false(const struct cm_program *program, uint32_t side, const char *input);

/* Adds a few words for each thing that it assumes. */
void cm_proof_list_assumptions(const struct cm_program *program, const struct cm_proof *proof,
                               struct cm_arguments *words);
/* Adds a sentence with its reason and its assumptions. */
void cm_proof_write(const struct cm_program *program, const struct cm_proof *proof,
                    struct cm_text *text);

#endif
