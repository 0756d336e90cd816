/* The C of one test, a function that makes the calls of an input and states what must come out:
 *
 *     double x = 0x1.6p+4; // 22
 *     int *exponent = cm_buffer(1, sizeof *exponent);
 *     double result = CM_CALL(tested_frexp)(x, exponent);
 *     CM_EXPECT_FLOAT(result, 0x1.6p-1); // 0.6875
 *     CM_EXPECT_SIGNED(exponent[0], 5);
 *
 * Every buffer has a variable of its own, since the call may change the pointer that led to it. */
#ifndef CM_EXPORT_TEST_H
#define CM_EXPORT_TEST_H

#include "cm-run/export/literal.h"
#include "cm-run/export/sample.h"

/* What the tests of one C file share. */
struct cm_test_file {
    const struct cm_program *program;
    struct cm_declarations types;
    struct cm_map declared; /* the functions and globals in `declarations` */
    struct cm_text declarations, code;
};

struct cm_test_draft {
    struct cm_test_file *file;
    const struct cm_sample *sample;
    const char *name;
    struct cm_declarations *types;
    struct cm_text *code;        /* its body */
    struct cm_arguments names;   /* of its variables */
    char **buffers;              /* the variable of each block, or an expression for a link */
    char *results[CM_MAX_STEPS]; /* the variable of each step's */
    struct cm_input unset;       /* the bits of the input that no statement has set yet */
    struct cm_text pointers; /* assignments that wait until those of a union's numbers are done */
    int depth;               /* of loops */
};

/* ---- names.c: each gives a new string ---- */

char *cm_test_variable(struct cm_test_draft *test, const char *wish);
/* `whole` ends in "->" if it is a pointer. */
char *cm_field_expression(const char *whole, const struct cm_type *type,
                          const struct cm_field *field);
/* These declare it in the file, if that has not been done. */
char *cm_test_function(struct cm_test_file *file, const struct cm_function *function);
char *cm_test_global(struct cm_test_file *file, const struct cm_global *global);
/* A string of letters, digits and underscores. Different names give different ones. */
char *cm_identifier(const char *name);
/* The symbol by which the tests call the function. */
char *cm_tested_symbol(const struct cm_function *function);

static inline bool cm_test_takes_arrow(const struct cm_block *block)
{
    return cm_takes_arrow(block) && !(block->element->flags & CM_TYPE_COMPLEX);
}

/* ---- set.c ---- */

/* Adds what comes before a step's call, and gives the expression of each argument. */
void cm_test_set_step(struct cm_test_draft *test, uint32_t step, struct cm_arguments *arguments);

/* ---- callback.c ---- */

/* Adds to the file a function that answers from the tape in that block, and returns its name. */
char *cm_test_callback(struct cm_test_draft *test, uint32_t block, const char *wish);
/* Adds "CM_NEXT(type, ...)" with the elements of a block. */
void cm_test_cycle(struct cm_test_draft *test, uint32_t block, struct cm_text *code);
/* Whether that can spell every tape of the input. */
bool cm_can_spell_tapes(const struct cm_input *input);

/* ---- expect.c ---- */

/* Adds the checks that follow a step's call. */
void cm_test_expect_step(struct cm_test_draft *test, uint32_t step);

#endif
