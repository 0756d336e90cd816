/* A layout is an input of zeros whose buffers are as long as the search may use. A type does not
 * tell the length of a buffer, so a layout starts small and grows when calls run off its ends.
 * Growth never renumbers a block. */
#ifndef CM_SEARCH_SPACE_LAYOUT_H
#define CM_SEARCH_SPACE_LAYOUT_H

#include "rt/corpus/input.h"

struct cm_input cm_layout_new(const struct cm_type *parameters);

/* The longest that the limits let this block become. */
uint64_t cm_layout_longest(const struct cm_input *layout, uint32_t block);
/* Makes the block at least `length` long, or as long as it may be. */
void cm_layout_grow(struct cm_input *layout, uint32_t block, uint64_t length);
/* Grows the layout's buffers to the lengths that `input` has. */
void cm_layout_fit(struct cm_input *layout, const struct cm_input *input);

/* For each block of the layout, the block of `input` in the same place, or CM_NONE. */
void cm_layout_match(const struct cm_input *layout, const struct cm_input *input, uint32_t *blocks);

#endif
