/* Literals and users' words in the text of an input. */
#ifndef CM_CORPUS_SCALAR_H
#define CM_CORPUS_SCALAR_H

#include "rt/corpus/digits.h"

/* Adds the bytes of a C string or character literal, which is all of `literal`, to `bytes`. */
bool cm_literal_read(const char *literal, struct cm_text *bytes, struct cm_text *error);

/* Adds what the user wrote in quotes, shortened and fit for a terminal. */
void cm_quote(struct cm_text *text, const char *word);

#endif
