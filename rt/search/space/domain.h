/* The values that --range and --finite leave to each scalar. */
#ifndef CM_SEARCH_SPACE_DOMAIN_H
#define CM_SEARCH_SPACE_DOMAIN_H

#include "rt/search/search.h"
#include "rt/search/space/variable.h"

/* Describes a scalar of one of `entry`'s inputs, with its offset within its block. Returns false
 * for a pointer or an opaque value. */
bool cm_variable_describe(const struct cm_scalar *scalar, const struct cm_function *entry,
                          const struct cm_search_options *options, struct cm_variable *variable);

bool cm_domain_admits(const struct cm_input *input, const struct cm_function *entry,
                      const struct cm_search_options *options);

#endif
