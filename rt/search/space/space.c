#include "rt/search/space/space.h"

#include "rt/common/memory.h"

struct survey {
    struct cm_space *space;
    const struct cm_function *entry;
    const struct cm_domain *domain;
};

/* A step that the layout makes is always made. */
static void bound_count(const struct cm_input *layout, struct cm_variable *variable)
{
    enum cm_block_role role = layout->blocks[variable->block].role;
    if (role != CM_BLOCK_REPEAT && role != CM_BLOCK_FAILURE && role != CM_BLOCK_LINK)
        return;
    variable->is_bounded = true;
    variable->low = role == CM_BLOCK_REPEAT && cm_input_count(layout, variable->block, 0) > 0;
    variable->high = role == CM_BLOCK_REPEAT    ? CM_MOST_REPEATS
                     : role == CM_BLOCK_FAILURE ? CM_LAST_FAILURE
                                                : CM_STALL_GROWTH;
}

static void add_variable(void *context, const struct cm_scalar *scalar)
{
    struct survey *survey = context;
    struct cm_space *space = survey->space;
    struct cm_variable variable;
    const struct cm_block *block = &space->layout->blocks[scalar->block];
    if (block->is_fixed ||
        !cm_variable_describe(space->layout, scalar, survey->entry, survey->domain, &variable))
        return;
    bound_count(space->layout, &variable);
    variable.offset += space->offsets[scalar->block];
    space->has_union |= scalar->in_union;
    space->has_string |= (scalar->type->flags & CM_TYPE_CHARACTER) != 0;
    if (variable.is_bounded)
        cm_set_ordinal(&variable, space->origin, cm_get_ordinal(&variable, space->origin));
    /* A huge buffer must not crowd out the parameters after it. */
    if (space->variable_count < CM_MOST_VARIABLES || block->role != CM_BLOCK_BUFFER)
        CM_APPEND(space->variables, space->variable_count, variable);
}

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

struct cm_space cm_space_new(const struct cm_input *layout, const struct cm_function *entry,
                             const struct cm_domain *domain)
{
    struct cm_space space = {.layout = layout};
    size_t size = cm_block_size(&layout->blocks[0]);
    for (uint32_t i = 1; i < layout->block_count; i++) {
        space.offsets[i] = (uint32_t)round_up(size, 8) + 8;
        size = space.offsets[i] + cm_block_room(&layout->blocks[i]);
    }
    space.point_size = round_up(size ? size : 1, 16);
    space.origin = cm_allocate(space.point_size, 1);
    for (uint32_t i = 0; i < layout->block_count; i++) {
        const struct cm_block *block = &layout->blocks[i];
        space.uses[i] = cm_block_use_of(layout, i);
        memcpy(space.origin + space.offsets[i], block->bytes, cm_block_room(block));
        if (i > 0)
            cm_point_set_length(&space, space.origin, i, block->length);
    }
    cm_input_visit(layout, add_variable, &(struct survey){&space, entry, domain});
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

/* The code under test may have overwritten the point, so only its buffers' lengths are believed. */
struct cm_input cm_point_to_input(const struct cm_space *space, const unsigned char *point)
{
    const struct cm_input *layout = space->layout;
    struct cm_input input = {0};
    uint32_t blocks[CM_MOST_BUFFERS + 1];
    for (uint32_t i = 0; i < layout->block_count; i++) {
        struct cm_block block = layout->blocks[i];
        bool is_root = block.parent == CM_NONE;
        uint64_t length = is_root && block.role != CM_BLOCK_CONTENT
                              ? block.length
                              : cm_point_length(space, point, i);
        block.parent = is_root ? CM_NONE : blocks[block.parent];
        bool has_parent = input.blocks && block.parent != CM_NONE;
        blocks[i] = CM_NONE;
        if (length > block.length ||
            (!is_root &&
             (!has_parent || block.offset >= cm_block_size(&input.blocks[block.parent]))))
            continue;
        block.length = length;
        blocks[i] = cm_input_add(&input, block);
        memcpy(input.blocks[blocks[i]].bytes, point + space->offsets[i], cm_block_room(&block));
    }
    return input;
}

static void take_block(const struct cm_space *space, unsigned char *point, uint32_t number,
                       const struct cm_block *from)
{
    const struct cm_block *block = &space->layout->blocks[number];
    unsigned char *bytes = point + space->offsets[number];
    uint64_t room = cm_block_size(block), size = cm_block_size(from);
    size = size < room ? size : room;
    if (block->role == CM_BLOCK_GLOBAL) {
        for (uint64_t i = 0; i < size; i++)
            bytes[i] ^= (bytes[i] ^ from->bytes[i]) & cm_block_mask(from)[i];
        return;
    }
    if (size)
        memcpy(bytes, from->bytes, size);
    for (uint64_t i = size; space->uses[number] == CM_HOLDS_CYCLE && size && i < room; i++)
        bytes[i] = bytes[i - size];
    if (space->uses[number] >= CM_HOLDS_CYCLE && size < room)
        cm_point_set_length(space, point, number, from->length);
}

/* Whether the input says that a block which it lacks is not there, rather than nothing of it. */
static bool leaves_out(const struct cm_input *layout, uint32_t number, const struct cm_input *input,
                       const uint32_t *blocks)
{
    const struct cm_block *block = &layout->blocks[number];
    if (block->parent == CM_NONE)
        return block->role == CM_BLOCK_CONTENT &&
               blocks[cm_input_find(layout, block->step, CM_BLOCK_CALL)] != CM_NONE;
    uint32_t parent = blocks[block->parent];
    return parent != CM_NONE && block->offset < cm_block_size(&input->blocks[parent]) &&
           cm_input_child(input, parent, block->offset) == CM_NONE &&
           !(cm_is_indirect_pointer(cm_input_pointer_type(layout, number)) &&
             cm_input_is_plain(input));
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
        if (block->is_fixed)
            continue;
        if (blocks[i] != CM_NONE)
            take_block(space, point, i, &input->blocks[blocks[i]]);
        else if (leaves_out(layout, i, input, blocks))
            cm_point_set_length(space, point, i, CM_NULL_LENGTH);
        else if (block->role == CM_BLOCK_REPEAT &&
                 blocks[cm_input_find(layout, block->step, CM_BLOCK_CALL)] != CM_NONE)
            cm_bits_store(point + space->offsets[i], 0, 32, 1);
    }
}
