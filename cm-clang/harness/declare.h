/* C declarations, from struct cm_type alone, that GCC and Clang lay out and pass as they do the
 * originals. Typedefs and enums become the types behind them, and an opaque pointer `void *`. */
#ifndef CM_HARNESS_DECLARE_H
#define CM_HARNESS_DECLARE_H

#include "rt/common/map.h"
#include "rt/common/text.h"
#include "rt/contract.h"

/* For one C file. Start from {0}. */
struct cm_declarations {
    /* Gains each struct, union and vector type when it is first needed. It belongs before the text
     * that uses them, and may be emptied between calls. */
    struct cm_text definitions;
    bool hides_pointees; /* every pointer is `void *` */
    /* Private. */
    struct cm_map tags, names;
    const struct cm_type **tagged;
    size_t tagged_count, defined_count, announced_count;
};

/* Adds `declarator` with its type: "double (*m)[4]" for "m", or the type alone for "". A null type
 * is void. A pointer's target is never const. */
void cm_declare(struct cm_declarations *declarations, const struct cm_type *type,
                const char *declarator, struct cm_text *text);

/* The same for a function, which has no obstacle: "double erf(double)" for "erf". It is a
 * prototype even for a K&R definition, whose parameters it promotes. */
void cm_declare_function(struct cm_declarations *declarations, const struct cm_signature *signature,
                         const char *declarator, struct cm_text *text);

/* The head of a definition of that type, whose parameters have their fields' names. */
void cm_declare_callback(struct cm_declarations *declarations, const struct cm_callback *callback,
                         const char *name, struct cm_text *text);

/* What a field is called in these declarations, for cm_release: its own name, unless that is no
 * plain identifier, or may be a keyword or a macro of the compiler or of <stdint.h>. */
char *cm_c_name(const char *name);

/* A new name that is like `name`, and that no earlier call has given, for cm_release. */
char *cm_unique_c_name(struct cm_declarations *declarations, const char *name);

void cm_declarations_release(struct cm_declarations *declarations);

#endif
