/* Z3 and cvc5, run as programs. */
#ifndef CM_PROVE_SOLVER_H
#define CM_PROVE_SOLVER_H

#include "cm-run/prove/query.h"
#include "cm-run/work.h"

enum cm_solver { CM_Z3, CM_CVC5, CM_SOLVER_COUNT };

enum cm_answer { CM_NO_ANSWER, CM_SATISFIABLE, CM_UNSATISFIABLE };

struct cm_solver_options {
    uint64_t seconds, megabytes; /* for each query */
    struct cm_work_options work;
};

struct cm_solver_job {
    enum cm_solver solver;
    const struct cm_query *query;
    /* Set by cm_solve. */
    enum cm_answer answer;
    char *reply; /* what follows the answer; for cm_release */
};

bool cm_solvers_are_there(void);
/* Fails unless they are, and says what to install. */
void cm_solvers_require(void);
/* Whatever is not a plain answer within the limits, such as a complaint before it, is none. */
void cm_solve(struct cm_solver_job *jobs, size_t count, const struct cm_solver_options *options);

/* The value that a reply gives to the bits of a term, or 0. */
cm_bits cm_reply_value(const char *reply, cm_term term);
/* Whether a core has the query's condition of that number. */
bool cm_reply_has_condition(const char *reply, size_t number);

#endif
