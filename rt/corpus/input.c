#include "rt/corpus/input.h"

#include "rt/base/hash.h"
#include "rt/base/memory.h"

struct cm_input cm_input_new(const struct cm_type *parameters)
{
    struct cm_input input = {0};
    cm_input_attach(&input, CM_NONE, 0, parameters, 1);
    return input;
}

struct cm_input cm_input_copy(const struct cm_input *input)
{
    struct cm_input copy = {CM_NEW(struct cm_block, input->block_count), input->block_count};
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        copy.blocks[i] = *block;
        copy.blocks[i].bytes = cm_duplicate(block->bytes, cm_block_size(block));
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

uint32_t cm_input_attach(struct cm_input *input, uint32_t parent, uint64_t offset,
                         const struct cm_type *element, uint64_t length)
{
    struct cm_block block = {element, length, cm_allocate(length, element->size), parent, offset};
    CM_APPEND(input->blocks, input->block_count, block);
    return input->block_count - 1;
}

uint32_t cm_input_child(const struct cm_input *input, uint32_t parent, uint64_t offset)
{
    for (uint32_t i = parent + 1; i < input->block_count; i++)
        if (input->blocks[i].parent == parent && input->blocks[i].offset == offset)
            return i;
    return CM_NONE;
}

/* Drops the blocks behind pointers past the end of `shortened`, and all behind those. */
static void drop_orphans(struct cm_input *input, uint32_t shortened)
{
    uint64_t size = cm_block_size(&input->blocks[shortened]);
    uint32_t *numbers = CM_NEW(uint32_t, input->block_count), kept = 1;
    for (uint32_t i = 1; i < input->block_count; i++) {
        struct cm_block block = input->blocks[i];
        bool is_cut = block.parent == shortened && block.offset >= size;
        block.parent = numbers[block.parent];
        if (is_cut || block.parent == CM_NONE) {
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

void cm_input_order(struct cm_input *input)
{
    struct cm_input ordered = {CM_NEW(struct cm_block, input->block_count), 0};
    add_in_order(input, 0, CM_NONE, &ordered);
    cm_release(input->blocks);
    *input = ordered;
}

/* Comes before each block's bytes. The check guards the address of the type, which unpacking has
 * to follow. */
struct packed_block {
    const struct cm_type *element;
    uint64_t length, offset;
    uint32_t parent, blocks_after;
    uint64_t check;
};

static uint64_t check_of(const struct packed_block *header)
{
    return cm_hash(header, offsetof(struct packed_block, check));
}

void cm_input_pack(const struct cm_input *input, struct cm_text *packed)
{
    for (uint32_t i = 0; i < input->block_count; i++) {
        const struct cm_block *block = &input->blocks[i];
        struct packed_block header = {.element = block->element,
                                      .length = block->length,
                                      .offset = block->offset,
                                      .parent = block->parent,
                                      .blocks_after = input->block_count - i - 1};
        header.check = check_of(&header);
        cm_text_add(packed, &header, sizeof header);
        cm_text_add(packed, block->bytes, cm_block_size(block));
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
        uint64_t size = header.length * header.element->size;
        bool has_parent =
            input->block_count ? header.parent < input->block_count : header.parent == CM_NONE;
        if (!has_parent || size > left - sizeof header)
            return false;
        uint32_t block =
            cm_input_attach(input, header.parent, header.offset, header.element, header.length);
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
