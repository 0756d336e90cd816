/* Work on the types of many signatures at once. Types may point to each other in cycles. */
#ifndef CM_HARNESS_GRAPH_H
#define CM_HARNESS_GRAPH_H

#include "rt/contract.h"

#include <stddef.h>

/* Makes all that refer to equal types, as every unit has its own, refer to one of them. */
void cm_types_merge(struct cm_signature *signatures, size_t count);

/* Sets CM_SIGNATURE_FLOATING where the parameters lead to a floating-point type. */
void cm_types_find_floating(struct cm_signature *signatures, size_t count);

#endif
