#include "rt/search/space/space.h"

#include "rt/base/memory.h"
#include "rt/search/space/layout.h"

struct survey {
    struct cm_space *space;
    const struct cm_function *entry;
    const struct cm_search_options *options;
};

static void add_variable(void *context, const struct cm_scalar *scalar)
{
    struct survey *survey = context;
    struct cm_space *space = survey->space;
    struct cm_variable variable;
    if (!cm_variable_describe(scalar, survey->entry, survey->options, &variable))
        return;
    variable.offset += space->offsets[scalar->block];
    space->has_union |= scalar->in_union;
    space->has_string |= (scalar->type->flags & CM_TYPE_CHARACTER) != 0;
    if (!cm_variable_admits(&variable, 0))
        cm_set_ordinal(&variable, space->origin, 0);
    /* A huge buffer must not crowd out the parameters after it. */
    if (space->variable_count < CM_MOST_VARIABLES || scalar->block == 0)
        CM_APPEND(space->variables, space->variable_count, variable);
}

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

struct cm_space cm_space_new(const struct cm_input *layout, const struct cm_function *entry,
                             const struct cm_search_options *options)
{
    struct cm_space space = {.layout = layout};
    size_t size = cm_block_size(&layout->blocks[0]);
    for (uint32_t i = 1; i < layout->block_count; i++) {
        space.offsets[i] = (uint32_t)round_up(size, 8) + 8;
        size = space.offsets[i] + cm_block_size(&layout->blocks[i]);
    }
    space.point_size = round_up(size ? size : 1, 16);
    space.origin = cm_allocate(space.point_size, 1);
    for (uint32_t i = 1; i < layout->block_count; i++)
        cm_point_set_length(&space, space.origin, i, layout->blocks[i].length);
    cm_input_visit(layout, add_variable, &(struct survey){&space, entry, options});
    return space;
}

void cm_space_release(struct cm_space *space)
{
    cm_release(space->variables);
    cm_release(space->origin);
}

unsigned char *cm_point_new(const struct cm_space *space)
{
    return cm_duplicate(space->origin, space->point_size);
}

struct cm_input cm_point_to_input(const struct cm_space *space, const unsigned char *point)
{
    const struct cm_input *layout = space->layout;
    struct cm_input input = cm_input_new(layout->blocks[0].element);
    uint32_t blocks[CM_MOST_BUFFERS + 1] = {0};
    for (uint32_t i = 1; i < layout->block_count; i++) {
        const struct cm_block *block = &layout->blocks[i];
        uint32_t parent = blocks[block->parent];
        uint64_t length = cm_point_length(space, point, i);
        bool exists = parent != CM_NONE && length <= block->length &&
                      block->offset < cm_block_size(&input.blocks[parent]);
        blocks[i] = exists ? cm_input_attach(&input, parent, block->offset, block->element, length)
                           : CM_NONE;
    }
    for (uint32_t i = 0; i < layout->block_count; i++)
        if (blocks[i] != CM_NONE)
            memcpy(input.blocks[blocks[i]].bytes, point + space->offsets[i],
                   cm_block_size(&input.blocks[blocks[i]]));
    return input;
}

void cm_point_from_input(const struct cm_space *space, unsigned char *point,
                         const struct cm_input *input)
{
    const struct cm_input *layout = space->layout;
    uint32_t blocks[CM_MOST_BUFFERS + 1];
    cm_layout_match(layout, input, blocks);
    cm_point_copy(space, point, space->origin);
    for (uint32_t i = 0; i < layout->block_count; i++) {
        const struct cm_block *block = &layout->blocks[i];
        if (blocks[i] != CM_NONE) {
            uint64_t size = cm_block_size(&input->blocks[blocks[i]]), room = cm_block_size(block);
            memcpy(point + space->offsets[i], input->blocks[blocks[i]].bytes,
                   size < room ? size : room);
        } else if (blocks[block->parent] != CM_NONE &&
                   block->offset < cm_block_size(&input->blocks[blocks[block->parent]])) {
            cm_point_set_length(space, point, i, CM_NULL_LENGTH);
        }
    }
}
