/* The input files of a corpus, each with the function of the program that it is for. */
#ifndef CM_RUN_INPUTS_H
#define CM_RUN_INPUTS_H

#include "cm-run/target.h"

struct cm_input_file {
    const struct cm_function *function;
    const char *path;
    bool is_finding, is_hazard; /* it lies in findings/, or in hazards/ */
};

struct cm_input_files {
    struct cm_input_file *items; /* by function in the program's order, then by path */
    size_t count;
};

/* Sets the flag of the file's function, and of each other that its scenario names. */
void cm_input_file_mark(const struct cm_program *program, const struct cm_input_file *file,
                        bool *functions);

/* Lists the files of the functions whose entry in `wanted` is true, or of all if that is null. It
 * fails if `corpus` is not one, and warns of folders that fit no callable function. */
struct cm_input_files cm_input_files_list(const struct cm_target *target, const char *corpus,
                                          const bool *wanted);
/* Takes the hazards out of `files`, and returns them. They count for no coverage. */
struct cm_input_files cm_input_files_take_hazards(struct cm_input_files *files);
/* As cm_input_files_list, for all functions but those that a pattern of -x matches. */
struct cm_input_files cm_input_files_except(const struct cm_target *target, const char *corpus,
                                            const struct cm_words *unwanted);

#endif
