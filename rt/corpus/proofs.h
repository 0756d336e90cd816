/* The proofs that are stored with a corpus, and whether they still hold. docs/proofs.md has the
 * format of the file. */
#ifndef CM_CORPUS_PROOFS_H
#define CM_CORPUS_PROOFS_H

#include "rt/common/text.h"
#include "rt/program/program.h"

struct cm_numbers {
    uint32_t *items;
    size_t count;
};

struct cm_proof {
    uint32_t side;
    struct cm_numbers reads;    /* the functions whose code it has read */
    struct cm_numbers enclosed; /* those of them of which it has read every call */
    struct cm_numbers because;  /* the sides that cannot all come before it */
    bool needs_paths;           /* and with them, what holds on each way there */
    bool assumes_rounding;
    /* What it assumes of arguments: "--finite", and "--range" with each value, between spaces. */
    const char *domain;
};

struct cm_proofs {
    struct cm_proof **by_side; /* mostly null */
    char *others;              /* the lines for functions that the program lacks, or null */
    size_t count, outdated;
};

/* Reads those that hold for the program as it is now, and warns of a line that is damaged. */
struct cm_proofs cm_proofs_read(const char *corpus, const struct cm_program *program);
bool cm_proofs_write(const char *corpus, const struct cm_program *program,
                     const struct cm_proofs *proofs, struct cm_text *error);
/* Adds the proofs of one corpus to those of another, unchecked. */
bool cm_proofs_merge(const char *from, const char *corpus, struct cm_text *error);

/* A set of enum cm_float_mode: those that the program may leave other than they start. */
uint32_t cm_float_modes_of(const struct cm_program *program);
/* The functions that call this one, each once. */
struct cm_numbers cm_callers_of(const struct cm_program *program, uint32_t function);

static inline bool cm_numbers_have(const struct cm_numbers *numbers, uint32_t number)
{
    for (size_t i = 0; i < numbers->count; i++)
        if (numbers->items[i] == number)
            return true;
    return false;
}

/* Adds the number unless it is there, and returns whether it has. */
bool cm_numbers_add(struct cm_numbers *numbers, uint32_t number);

#endif
