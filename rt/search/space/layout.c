#include "rt/search/space/layout.h"

#include "rt/search/tuning.h"

static uint64_t total_size(const struct cm_input *layout)
{
    uint64_t size = 0;
    for (uint32_t i = 0; i < layout->block_count; i++)
        size += cm_block_size(&layout->blocks[i]);
    return size;
}

static uint64_t first_length(const struct cm_type *element)
{
    if (element->flags & CM_TYPE_CHARACTER)
        return CM_FIRST_STRING_LENGTH;
    bool is_record = element->kind == CM_TYPE_STRUCT || element->kind == CM_TYPE_UNION;
    bool is_large = element->size > 256 || element->kind == CM_TYPE_POINTER;
    return (is_record && !(element->flags & CM_TYPE_COMPLEX)) || is_large ? 1 : CM_FIRST_LENGTH;
}

static bool holds_pointer(const struct cm_type *type)
{
    if (type->kind == CM_TYPE_ARRAY)
        return holds_pointer(type->element);
    for (uint64_t i = 0; type->kind == CM_TYPE_STRUCT && i < type->count; i++)
        if (holds_pointer(type->fields[i].type))
            return true;
    return type->kind == CM_TYPE_POINTER;
}

static void attach_buffers(struct cm_input *layout, uint32_t block, uint64_t offset,
                           const struct cm_type *type);

static void attach_to_elements(struct cm_input *layout, uint32_t block, uint64_t offset,
                               const struct cm_type *element, uint64_t count)
{
    if (!holds_pointer(element))
        return;
    for (uint64_t i = 0; i < count && layout->block_count <= CM_MOST_BUFFERS; i++)
        attach_buffers(layout, block, offset + i * element->size, element);
}

/* A pointer in a union stays null: the other members share its bytes. */
static void attach_buffers(struct cm_input *layout, uint32_t block, uint64_t offset,
                           const struct cm_type *type)
{
    if (type->kind == CM_TYPE_ARRAY)
        attach_to_elements(layout, block, offset, type->element, type->count);
    for (uint64_t i = 0; type->kind == CM_TYPE_STRUCT && i < type->count; i++)
        attach_buffers(layout, block, offset + type->fields[i].offset, type->fields[i].type);
    if (type->kind != CM_TYPE_POINTER || layout->block_count > CM_MOST_BUFFERS ||
        cm_input_child(layout, block, offset) != CM_NONE)
        return;
    uint64_t length = first_length(type->element);
    if (total_size(layout) + length * type->element->size <= CM_MAX_INPUT_SIZE)
        cm_input_attach(layout, block, offset, type->element, length);
}

static unsigned depth_of(const struct cm_input *layout, uint32_t block)
{
    return block == 0 ? 0 : 1 + depth_of(layout, layout->blocks[block].parent);
}

/* Breadth first, so that the limit on buffers cuts the deepest. */
static void complete(struct cm_input *layout)
{
    for (uint32_t i = 0; i < layout->block_count; i++)
        if (depth_of(layout, i) < CM_POINTER_DEPTH)
            attach_to_elements(layout, i, 0, layout->blocks[i].element, layout->blocks[i].length);
}

struct cm_input cm_layout_new(const struct cm_type *parameters)
{
    struct cm_input layout = cm_input_new(parameters);
    complete(&layout);
    return layout;
}

uint64_t cm_layout_longest(const struct cm_input *layout, uint32_t block)
{
    const struct cm_block *buffer = &layout->blocks[block];
    uint64_t size = total_size(layout);
    if (block == 0 || buffer->element->size == 0 || size >= CM_LARGEST_POINT)
        return buffer->length;
    uint64_t longest = buffer->length + (CM_LARGEST_POINT - size) / buffer->element->size;
    return longest < CM_LONGEST_BUFFER ? longest : CM_LONGEST_BUFFER;
}

void cm_layout_grow(struct cm_input *layout, uint32_t block, uint64_t length)
{
    uint64_t longest = cm_layout_longest(layout, block);
    length = length < longest ? length : longest;
    if (length > layout->blocks[block].length) {
        cm_input_resize(layout, block, length);
        complete(layout);
    }
}

static uint32_t counterpart(const struct cm_input *layout, uint32_t block,
                            const struct cm_input *input, const uint32_t *blocks)
{
    if (block == 0)
        return 0;
    uint32_t parent = blocks[layout->blocks[block].parent];
    return parent == CM_NONE ? CM_NONE
                             : cm_input_child(input, parent, layout->blocks[block].offset);
}

void cm_layout_match(const struct cm_input *layout, const struct cm_input *input, uint32_t *blocks)
{
    for (uint32_t i = 0; i < layout->block_count; i++)
        blocks[i] = counterpart(layout, i, input, blocks);
}

void cm_layout_fit(struct cm_input *layout, const struct cm_input *input)
{
    uint32_t blocks[CM_MOST_BUFFERS + 1];
    for (uint32_t i = 0; i < layout->block_count; i++) {
        blocks[i] = counterpart(layout, i, input, blocks);
        if (blocks[i] != CM_NONE)
            cm_layout_grow(layout, i, input->blocks[blocks[i]].length);
    }
}
