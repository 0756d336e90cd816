/* A layout is an input whose buffers are as long as the search may use, and whose values are where
 * it starts. A type does not tell the length of a buffer, so a layout starts small and grows when
 * calls run off its ends. Growth never renumbers a block. */
#ifndef CM_SEARCH_SPACE_LAYOUT_H
#define CM_SEARCH_SPACE_LAYOUT_H

#include "rt/corpus/input.h"

enum cm_block_use {
    CM_HOLDS_VALUES,
    CM_HOLDS_TAPE,
    CM_HOLDS_STREAM,
    CM_HOLDS_CYCLE, /* values that repeat: a tape's, or content */
    CM_HOLDS_FILE,  /* the bytes of a stream */
};

enum cm_block_use cm_block_use_of(const struct cm_input *layout, uint32_t number);

/* Gives a buffer to each pointer that has none, but for those in globals and a `void *` parameter.
 * In a plain layout, callbacks, streams and every `void *` stay null. */
void cm_layout_complete(struct cm_input *layout, bool is_plain);
/* The same for one pointer, whatever it is. */
void cm_layout_attach(struct cm_input *layout, uint32_t block, uint64_t offset,
                      const struct cm_type *pointer);

/* The longest that the limits let this block become. */
uint64_t cm_layout_longest(const struct cm_input *layout, uint32_t block);
/* Makes the block at least `length` long, or as long as it may be. */
void cm_layout_grow(struct cm_input *layout, uint32_t block, uint64_t length);
/* Grows the layout's buffers to the lengths that `input` has. */
void cm_layout_fit(struct cm_input *layout, const struct cm_input *input);

/* For each block of the layout, the block of `input` in the same place, or CM_NONE. The input may
 * be of another shape: steps are paired by their parameters, from the last. */
void cm_layout_match(const struct cm_input *layout, const struct cm_input *input, uint32_t *blocks);

#endif
