/* Parameters of every kind that a corpus can hold, for the tests and the fuzzer of its text. */
#ifndef CM_TEST_SAMPLE_TYPES_H
#define CM_TEST_SAMPLE_TYPES_H

#include "rt/corpus/input.h"

/* A function f of the parameters that `names` lists, with spaces between, or of all if it is null.
 * See the table in sample_types.c. It is valid until the next call. */
const struct cm_signature *sample_signature(const char *names);

/* Reads a file for that f, in a program that also has the variable `struct point home` and
 *     struct box *make(int n);
 *     void move(struct box *box, double *first, double *last); */
bool sample_read(const char *names, const char *path, const char *bytes, size_t size,
                 struct cm_input *input, struct cm_text *error);

/* Whether both have the same buffers and the same bits in every scalar. */
bool sample_inputs_equal(const struct cm_input *left, const struct cm_input *right);

#endif
