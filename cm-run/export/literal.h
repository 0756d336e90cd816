/* Numbers as C expressions, in terms of check.h. Each string is new. */
#ifndef CM_EXPORT_LITERAL_H
#define CM_EXPORT_LITERAL_H

#include "cm-clang/harness/declare.h"
#include "rt/corpus/place.h"

/* `name` with its type, as cm_declare has it. */
char *cm_declaration(struct cm_declarations *types, const struct cm_type *type, const char *name);
/* An expression whose value, in the type of `place`, has exactly these bits. */
char *cm_literal(struct cm_declarations *types, const struct cm_place *place, cm_bits bits);
/* The same, but a float is a decimal. */
char *cm_short_literal(struct cm_declarations *types, const struct cm_place *place, cm_bits bits);
/* A comment for the end of its line, with the decimal or the enumerator; or "". */
char *cm_literal_comment(const struct cm_place *place, cm_bits bits);

#endif
