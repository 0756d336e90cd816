#include "rt/search/space/layout.h"

#include "rt/search/space/limits.h"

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

enum cm_block_use cm_block_use_of(const struct cm_input *layout, uint32_t number)
{
    const struct cm_block *block = &layout->blocks[number];
    if (block->role != CM_BLOCK_BUFFER)
        return block->role == CM_BLOCK_CONTENT ? CM_HOLDS_CYCLE : CM_HOLDS_VALUES;
    uint32_t flags = cm_input_pointer_type(layout, number)->flags;
    if (flags & (CM_TYPE_CALLBACK | CM_TYPE_STREAM))
        return flags & CM_TYPE_CALLBACK ? CM_HOLDS_TAPE : CM_HOLDS_STREAM;
    enum cm_block_use holder = cm_block_use_of(layout, block->parent);
    return holder == CM_HOLDS_TAPE     ? CM_HOLDS_CYCLE
           : holder == CM_HOLDS_STREAM ? CM_HOLDS_FILE
                                       : CM_HOLDS_VALUES;
}

void cm_layout_attach(struct cm_input *layout, uint32_t block, uint64_t offset,
                      const struct cm_type *pointer)
{
    const struct cm_type *element = pointer->element;
    if (layout->block_count > CM_MOST_BUFFERS || cm_input_child(layout, block, offset) != CM_NONE ||
        !cm_input_has_room_for(layout, pointer))
        return;
    enum cm_block_use holder = cm_block_use_of(layout, block);
    uint64_t length = cm_is_untyped_pointer(pointer) ? CM_UNTYPED_LENGTH : first_length(element);
    if (holder == CM_HOLDS_TAPE)
        length = element->kind < CM_TYPE_FLOAT ? CM_STATUS_CYCLE_LENGTH : CM_CYCLE_LENGTH;
    else if (holder == CM_HOLDS_STREAM)
        length = CM_STREAM_LENGTH;
    if (total_size(layout) + length * element->size <= CM_MAX_INPUT_SIZE)
        cm_input_attach(layout, block, offset, element, length);
}

/* Beside a callback, a `void *` is only handed on to that. */
static bool wants_buffer(const struct cm_type *holder, const struct cm_type *field)
{
    for (uint64_t i = 0; cm_is_untyped_pointer(field) && i < holder->count; i++)
        if (holder->fields[i].type->callback)
            return false;
    return true;
}

struct completion {
    struct cm_input *layout;
    uint32_t block;
    bool is_plain;
};

static void attach_buffers(const struct completion *task, uint64_t offset,
                           const struct cm_type *type);

static void attach_to_elements(const struct completion *task, uint64_t offset,
                               const struct cm_type *element, uint64_t count)
{
    if (!cm_type_has_pointer(element))
        return;
    for (uint64_t i = 0; i < count && task->layout->block_count <= CM_MOST_BUFFERS; i++)
        attach_buffers(task, offset + i * element->size, element);
}

/* A pointer in a union stays null: the other members share its bytes. */
static void attach_buffers(const struct completion *task, uint64_t offset,
                           const struct cm_type *type)
{
    bool is_call = task->layout->blocks[task->block].role == CM_BLOCK_CALL;
    if (type->kind == CM_TYPE_ARRAY)
        attach_to_elements(task, offset, type->element, type->count);
    for (uint64_t i = 0; type->kind == CM_TYPE_STRUCT && i < type->count; i++)
        if (wants_buffer(type, type->fields[i].type))
            attach_buffers(task, offset + type->fields[i].offset, type->fields[i].type);
    if (type->kind == CM_TYPE_POINTER && !(task->is_plain && cm_is_indirect_pointer(type)) &&
        !(is_call && cm_is_untyped_pointer(type)))
        cm_layout_attach(task->layout, task->block, offset, type);
}

static unsigned depth_of(const struct cm_input *layout, uint32_t block)
{
    uint32_t parent = layout->blocks[block].parent;
    return parent == CM_NONE ? 0 : 1 + depth_of(layout, parent);
}

/* Breadth first, so that the limit on buffers cuts the deepest. */
void cm_layout_complete(struct cm_input *layout, bool is_plain)
{
    for (uint32_t i = 0; i < layout->block_count; i++) {
        const struct cm_block block = layout->blocks[i];
        if (depth_of(layout, i) < CM_POINTER_DEPTH && !block.is_fixed &&
            block.role != CM_BLOCK_GLOBAL)
            attach_to_elements(&(struct completion){layout, i, is_plain}, 0, block.element,
                               block.length);
    }
}

uint64_t cm_layout_longest(const struct cm_input *layout, uint32_t block)
{
    const struct cm_block *buffer = &layout->blocks[block];
    uint64_t size = total_size(layout);
    if (buffer->role != CM_BLOCK_BUFFER || buffer->element->size == 0 || size >= CM_LARGEST_POINT)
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
        cm_layout_complete(layout, cm_input_is_plain(layout));
    }
}

/* For each step of the layout, the input's call, or CM_NONE. */
static void match_steps(const struct cm_input *layout, const struct cm_input *input,
                        uint32_t calls[CM_MAX_STEPS])
{
    uint32_t end = cm_input_step_count(input);
    for (uint32_t step = cm_input_step_count(layout); step-- > 0;) {
        const struct cm_block *own = &layout->blocks[cm_input_find(layout, step, CM_BLOCK_CALL)];
        calls[step] = CM_NONE;
        for (uint32_t other = end; other-- > 0 && calls[step] == CM_NONE;) {
            uint32_t call = cm_input_find(input, other, CM_BLOCK_CALL);
            const struct cm_block *theirs = &input->blocks[call];
            if (own->element == theirs->element &&
                (!own->function || !theirs->function || own->function == theirs->function)) {
                calls[step] = call;
                end = other;
            }
        }
    }
}

static uint32_t counterpart(const struct cm_block *block, const struct cm_input *input,
                            const uint32_t *calls, const uint32_t *blocks)
{
    uint32_t holder = block->parent == CM_NONE ? calls[block->step] : blocks[block->parent];
    for (uint32_t i = holder; i < input->block_count; i++) {
        const struct cm_block *other = &input->blocks[i];
        if (other->role == block->role && other->element == block->element &&
            other->step == input->blocks[holder].step && other->offset == block->offset &&
            (block->parent == CM_NONE ? other->global == block->global : other->parent == holder))
            return i;
    }
    return CM_NONE;
}

void cm_layout_match(const struct cm_input *layout, const struct cm_input *input, uint32_t *blocks)
{
    uint32_t calls[CM_MAX_STEPS];
    match_steps(layout, input, calls);
    for (uint32_t i = 0; i < layout->block_count; i++)
        blocks[i] = counterpart(&layout->blocks[i], input, calls, blocks);
}

void cm_layout_fit(struct cm_input *layout, const struct cm_input *input)
{
    uint32_t calls[CM_MAX_STEPS], blocks[CM_MOST_BUFFERS + 1];
    match_steps(layout, input, calls);
    for (uint32_t i = 0; i < layout->block_count; i++) {
        blocks[i] = counterpart(&layout->blocks[i], input, calls, blocks);
        if (blocks[i] != CM_NONE)
            cm_layout_grow(layout, i, input->blocks[blocks[i]].length);
    }
}
