/* Completes each function's digest with the variables that other units define, and with the
 * functions that it can reach through a variable, such as a table of methods. */
#ifndef CM_PROGRAM_DIGEST_H
#define CM_PROGRAM_DIGEST_H

#include "rt/common/map.h"
#include "rt/contract.h"

/* Start from {0}. */
struct cm_digest_index {
    struct cm_map variables, functions;
};

void cm_digest_index_add_unit(struct cm_digest_index *index, const struct cm_unit *unit);
void cm_digest_index_add_function(struct cm_digest_index *index, const struct cm_facts *facts);

uint64_t cm_digest_complete(const struct cm_digest_index *index, const struct cm_facts *facts);
/* Of the constructors and cm_setup, and all that they reach. */
uint64_t cm_digest_startup(const struct cm_digest_index *index);

#endif
