#include "rt/corpus/input.h"

#include "rt/common/hash.h"
#include "rt/common/memory.h"

#define COUNT_TYPE(label)                                                                          \
    {                                                                                              \
        .kind = CM_TYPE_UNSIGNED, .name = (label), .size = 4, .alignment = 4, .width = 32          \
    }

const struct cm_type cm_repeat_type = COUNT_TYPE("(repeat)"),
                     cm_failure_type = COUNT_TYPE("(failure)"),
                     cm_index_type = COUNT_TYPE("(index)");

struct cm_input cm_input_new(const struct cm_type *parameters)
{
    struct cm_input input = {0};
    cm_input_add(&input,
                 (struct cm_block){parameters, 1, .parent = CM_NONE, .role = CM_BLOCK_CALL});
    return input;
}

struct cm_input cm_input_copy(const struct cm_input *input)
{
    struct cm_input copy = {CM_NEW(struct cm_block, input->block_count), input->block_count};
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        copy.blocks[i] = *block;
        copy.blocks[i].bytes = cm_duplicate(block->bytes, cm_block_room(block));
    }
    return copy;
}

void cm_input_release(struct cm_input *input)
{
    for (uint32_t i = 0; i < input->block_count; i++)
        cm_release(input->blocks[i].bytes);
    cm_release(input->blocks);
    *input = (struct cm_input){0};
}

uint32_t cm_input_add(struct cm_input *input, struct cm_block block)
{
    block.bytes = cm_allocate(cm_block_room(&block), 1);
    CM_APPEND(input->blocks, input->block_count, block);
    return input->block_count - 1;
}

uint32_t cm_input_attach(struct cm_input *input, uint32_t parent, uint64_t offset,
                         const struct cm_type *element, uint64_t length)
{
    uint32_t step = parent == CM_NONE ? 0 : input->blocks[parent].step;
    return cm_input_add(input, (struct cm_block){element, length, NULL, parent, offset,
                                                 CM_BLOCK_BUFFER, .step = step});
}

uint32_t cm_input_add_step(struct cm_input *input, const struct cm_function *function)
{
    return cm_input_add(input,
                        (struct cm_block){function->signature->parameters, 1, .parent = CM_NONE,
                                          .role = CM_BLOCK_CALL, .step = cm_input_step_count(input),
                                          .function = function});
}

uint32_t cm_input_add_count(struct cm_input *input, uint32_t step, enum cm_block_role role,
                            uint32_t value)
{
    const struct cm_type *type = role == CM_BLOCK_REPEAT ? &cm_repeat_type : &cm_failure_type;
    uint32_t block = cm_input_add(
        input, (struct cm_block){type, 1, .parent = CM_NONE, .role = role, .step = step});
    memcpy(input->blocks[block].bytes, &value, sizeof value);
    return block;
}

uint32_t cm_input_count(const struct cm_input *input, uint32_t block, uint32_t usual)
{
    if (block != CM_NONE && input->blocks[block].length)
        memcpy(&usual, input->blocks[block].bytes, sizeof usual);
    return usual;
}

uint32_t cm_input_add_global(struct cm_input *input, uint32_t step, const struct cm_global *global)
{
    return cm_input_add(input,
                        (struct cm_block){global->type, 1, .parent = CM_NONE,
                                          .role = CM_BLOCK_GLOBAL, .step = step, .global = global});
}

const struct cm_field *cm_content_of(const struct cm_function *function)
{
    const struct cm_type *result = function->signature->result;
    uint32_t field =
        result && result->kind == CM_TYPE_POINTER ? cm_content_field(result->element) : CM_NONE;
    return field == CM_NONE ? NULL : &result->element->fields[field];
}

uint32_t cm_input_add_content(struct cm_input *input, uint32_t step,
                              const struct cm_function *function, uint64_t length)
{
    const struct cm_field *field = cm_content_of(function);
    if (!field)
        return CM_NONE;
    return cm_input_add(input, (struct cm_block){field->type->element, length, NULL, CM_NONE,
                                                 field->offset, CM_BLOCK_CONTENT, .step = step,
                                                 .function = function});
}

uint32_t cm_input_step_count(const struct cm_input *input)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < input->block_count; i++)
        count += input->blocks[i].role == CM_BLOCK_CALL;
    return count;
}

uint32_t cm_input_find(const struct cm_input *input, uint32_t step, enum cm_block_role role)
{
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].step == step && input->blocks[i].role == role)
            return i;
    return CM_NONE;
}

/* In a union, the member that points to the block's type is the one. */
static const struct cm_type *pointer_in(const struct cm_type *whole, uint64_t offset,
                                        const struct cm_block *block)
{
    if (whole->kind == CM_TYPE_ARRAY)
        return whole->element->size
                   ? pointer_in(whole->element, offset % whole->element->size, block)
                   : NULL;
    for (uint64_t i = 0; whole->fields && i < whole->count; i++) {
        const struct cm_field *field = &whole->fields[i];
        const struct cm_type *found = offset - field->offset < field->type->size
                                          ? pointer_in(field->type, offset - field->offset, block)
                                          : NULL;
        if (found)
            return found;
    }
    if (block->role == CM_BLOCK_LINK)
        return cm_holds_address(whole) ? whole : NULL;
    return whole->kind == CM_TYPE_POINTER && whole->element == block->element ? whole : NULL;
}

const struct cm_type *cm_input_pointer_type(const struct cm_input *input, uint32_t number)
{
    const struct cm_block *block = &input->blocks[number];
    const struct cm_type *holder = input->blocks[block->parent].element;
    return pointer_in(holder, block->offset % holder->size, block);
}

bool cm_input_has_room_for(const struct cm_input *input, const struct cm_type *pointer)
{
    uint32_t all = 0, alike = 0;
    for (uint32_t i = 0; pointer->flags & CM_TYPE_CALLBACK && i < input->block_count; i++) {
        if (input->blocks[i].role != CM_BLOCK_BUFFER || input->blocks[i].parent == CM_NONE)
            continue;
        const struct cm_type *other = cm_input_pointer_type(input, i);
        all += (other->flags & CM_TYPE_CALLBACK) != 0;
        alike += other->flags & CM_TYPE_CALLBACK && other->callback == pointer->callback;
    }
    return all < CM_MAX_TAPES && alike < CM_TRAMPOLINES;
}

bool cm_input_is_plain(const struct cm_input *input)
{
    for (uint32_t i = 1; i < input->block_count; i++)
        if (input->blocks[i].role != CM_BLOCK_BUFFER ||
            cm_is_indirect_pointer(cm_input_pointer_type(input, i)))
            return false;
    return !input->blocks[0].function;
}

uint32_t cm_input_child(const struct cm_input *input, uint32_t parent, uint64_t offset)
{
    for (uint32_t i = parent + 1; i < input->block_count; i++)
        if (input->blocks[i].parent == parent && input->blocks[i].offset == offset)
            return i;
    return CM_NONE;
}

void cm_input_drop(struct cm_input *input, const bool *is_dropped)
{
    uint32_t *numbers = CM_NEW(uint32_t, input->block_count), kept = 0;
    for (uint32_t i = 0; i < input->block_count; i++) {
        struct cm_block block = input->blocks[i];
        bool is_root = block.parent == CM_NONE;
        block.parent = is_root ? CM_NONE : numbers[block.parent];
        if (is_dropped[i] || (!is_root && block.parent == CM_NONE)) {
            numbers[i] = CM_NONE;
            cm_release(block.bytes);
        } else {
            numbers[i] = kept;
            input->blocks[kept++] = block;
        }
    }
    input->block_count = kept;
    cm_release(numbers);
}

/* Drops the blocks behind pointers past the end of `shortened`. */
static void drop_orphans(struct cm_input *input, uint32_t shortened)
{
    bool *is_cut = CM_NEW(bool, input->block_count);
    for (uint32_t i = 1; i < input->block_count; i++)
        is_cut[i] = input->blocks[i].parent == shortened &&
                    input->blocks[i].offset >= cm_block_size(&input->blocks[shortened]);
    cm_input_drop(input, is_cut);
    cm_release(is_cut);
}

void cm_input_resize(struct cm_input *input, uint32_t block, uint64_t length)
{
    struct cm_block *resized = &input->blocks[block];
    bool shrinks = length < resized->length;
    resized->bytes = cm_resize(resized->bytes, length, resized->element->size);
    resized->length = length;
    if (shrinks)
        drop_orphans(input, block);
}

static void add_in_order(const struct cm_input *from, uint32_t number, uint32_t parent,
                         struct cm_input *to)
{
    uint32_t new_number = to->block_count++;
    to->blocks[new_number] = from->blocks[number];
    to->blocks[new_number].parent = parent;
    for (uint64_t start = 0;;) {
        uint32_t next = CM_NONE;
        for (uint32_t i = number + 1; i < from->block_count; i++)
            if (from->blocks[i].parent == number && from->blocks[i].offset >= start &&
                (next == CM_NONE || from->blocks[i].offset < from->blocks[next].offset))
                next = i;
        if (next == CM_NONE)
            return;
        add_in_order(from, next, new_number, to);
        start = from->blocks[next].offset + 1;
    }
}

static bool comes_before(const struct cm_block *a, const struct cm_block *b)
{
    static const int ranks[] = {[CM_BLOCK_REPEAT] = 1,
                                [CM_BLOCK_FAILURE] = 2,
                                [CM_BLOCK_GLOBAL] = 3,
                                [CM_BLOCK_CONTENT] = 4};
    if (a->step != b->step)
        return a->step < b->step;
    return a->role != b->role ? ranks[a->role] < ranks[b->role] : a->global < b->global;
}

void cm_input_order(struct cm_input *input)
{
    struct cm_input ordered = {CM_NEW(struct cm_block, input->block_count), 0};
    for (const struct cm_block *last = NULL, *next;; last = next) {
        next = NULL;
        for (const struct cm_block *root = input->blocks; root < input->blocks + input->block_count;
             root++)
            if (root->parent == CM_NONE && (!last || comes_before(last, root)) &&
                (!next || comes_before(root, next)))
                next = root;
        if (!next)
            break;
        add_in_order(input, (uint32_t)(next - input->blocks), CM_NONE, &ordered);
    }
    cm_release(input->blocks);
    *input = ordered;
}

/* Comes before each block's bytes. The check guards the addresses, which unpacking has to follow.
 */
struct packed_block {
    struct cm_block block;
    uint64_t blocks_after, check;
};

static uint64_t check_of(const struct packed_block *header)
{
    return cm_hash(header, offsetof(struct packed_block, check));
}

void cm_input_pack(const struct cm_input *input, struct cm_text *packed)
{
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        struct packed_block header = {*block, input->block_count - i - 1, 0};
        header.check = check_of(&header);
        cm_text_add(packed, &header, sizeof header);
        cm_text_add(packed, block->bytes, cm_block_room(block));
    }
}

static bool unpack_blocks(const char *next, size_t left, struct cm_input *input)
{
    struct packed_block header;
    do {
        if (left < sizeof header)
            return false;
        memcpy(&header, next, sizeof header);
        if (header.check != check_of(&header))
            return false;
        uint64_t size = cm_block_room(&header.block);
        bool has_parent =
            header.block.parent < input->block_count || header.block.parent == CM_NONE;
        if (!has_parent || size > left - sizeof header)
            return false;
        uint32_t block = cm_input_add(input, header.block);
        memcpy(input->blocks[block].bytes, next + sizeof header, size);
        next += sizeof header + size;
        left -= sizeof header + size;
    } while (header.blocks_after);
    return left == 0;
}

bool cm_input_unpack(const void *packed, size_t size, struct cm_input *input)
{
    *input = (struct cm_input){0};
    if (unpack_blocks(packed, size, input))
        return true;
    cm_input_release(input);
    return false;
}
