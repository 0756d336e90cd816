/* The question whether a branch can be taken, as SMT-LIB text.
 *
 * A query is a slice: it has only the terms that its conditions lead to, and of the operations that
 * are slow to reason about, only the nearest to the branch. The others are unknowns. So a slice has
 * every solution that the whole has, and one without any is a proof. */
#ifndef CM_PROVE_QUERY_H
#define CM_PROVE_QUERY_H

#include "cm-run/prove/encode.h"

/* These stand where a side does, for what is not one. */
enum { CM_OF_PATHS = CM_NONE, CM_OF_DOMAIN = CM_NONE - 1 };

struct cm_question {
    const struct cm_program *program;
    const struct cm_encoding *encoding;
    uint32_t side;
    const cm_term *domains; /* for each root, what is assumed of its arguments; may be null */
    unsigned budget;        /* of slow operations */
    bool is_of_dominators;  /* it leaves out where ways join */
};

struct cm_query {
    struct cm_text text;
    struct cm_numbers sides;    /* whose conditions it has, in the order of their names c0, c1... */
    struct cm_numbers unknowns; /* the terms whose values it asks for */
    bool is_whole;              /* no operation was left out */
    bool has_floats;
};

enum cm_query_form {
    CM_ASK_VALUES, /* and if there is a solution, for the roots' arguments */
    CM_ASK_CORE,   /* and if there is none, for conditions that are enough for that */
    CM_ASK_ONLY,
};

/* Returns false if the encoding never notes the side's site, though it runs that function. */
bool cm_query_write(const struct cm_question *question, enum cm_query_form form,
                    struct cm_query *query);
void cm_query_release(struct cm_query *query);

#endif
