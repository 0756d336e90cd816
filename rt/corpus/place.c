#include "rt/corpus/place.h"

#include "rt/corpus/scalar.h"

uint32_t cm_place_target(const struct cm_input *input, const struct cm_place *pointer)
{
    uint32_t block = cm_input_child(input, pointer->block, pointer->offset);
    if (block == CM_NONE || !pointer->in_union || input->blocks[block].role == CM_BLOCK_LINK)
        return block;
    return input->blocks[block].element == pointer->type->element ? block : CM_NONE;
}

void cm_name_field(struct cm_text *name, const struct cm_field *field)
{
    if (*field->name && name->size && name->bytes[name->size - 1] != '>')
        cm_text_put(name, ".");
    cm_text_put(name, field->name);
}

void cm_name_index(struct cm_text *name, uint64_t index)
{
    cm_text_put(name, "[");
    cm_natural_write(index, name);
    cm_text_put(name, "]");
}

void cm_name_in_block(struct cm_text *name, const struct cm_block *block, uint64_t index)
{
    if (cm_takes_arrow(block))
        cm_text_put(name, "->");
    else
        cm_name_index(name, index);
}

/* A visitor may attach blocks, which moves the array of them: no pointer into it is kept. */
struct walk {
    const struct cm_input *input;
    void (*visit)(void *context, const struct cm_scalar *scalar);
    void *context;
    struct cm_text name;
};

static void walk_value(struct walk *walk, const struct cm_place *place);

static void walk_block(struct walk *walk, uint32_t block)
{
    size_t name_size = walk->name.size;
    for (uint64_t i = 0; i < walk->input->blocks[block].length; i++) {
        struct cm_place element = cm_place_in_block(walk->input, block, i);
        cm_name_in_block(&walk->name, &walk->input->blocks[block], i);
        walk_value(walk, &element);
        cm_text_truncate(&walk->name, name_size);
    }
}

/* A root, or the index of a link. */
static void walk_whole(struct walk *walk, uint32_t number)
{
    const struct cm_block *block = &walk->input->blocks[number];
    struct cm_place whole = cm_place_in_block(walk->input, number, 0);
    size_t name_size = walk->name.size;
    if (block->role == CM_BLOCK_CONTENT)
        cm_text_printf(&walk->name, CM_CONTENT_LEAD "%s", cm_content_of(block->function)->name);
    else if (block->role != CM_BLOCK_CALL)
        cm_text_put(&walk->name,
                    block->role == CM_BLOCK_GLOBAL ? block->global->name : block->element->name);
    if (block->role == CM_BLOCK_CONTENT)
        walk_block(walk, number);
    else if (block->length)
        walk_value(walk, &whole);
    cm_text_truncate(&walk->name, name_size);
}

static void walk_scalar(struct walk *walk, const struct cm_place *place)
{
    struct cm_scalar scalar = {.type = place->type,
                               .name = cm_text_string(&walk->name),
                               .block = place->block,
                               .offset = place->offset,
                               .shift = place->shift,
                               .width = place->width,
                               .in_union = place->in_union};
    walk->visit(walk->context, &scalar);
    if (!cm_holds_address(place->type))
        return;
    uint32_t block = cm_place_target(walk->input, place);
    if (block != CM_NONE && walk->input->blocks[block].role == CM_BLOCK_LINK)
        walk_whole(walk, block);
    else if (block != CM_NONE)
        walk_block(walk, block);
}

static void walk_value(struct walk *walk, const struct cm_place *place)
{
    const struct cm_type *type = place->type;
    if (!cm_has_parts(type)) {
        walk_scalar(walk, place);
        return;
    }
    size_t name_size = walk->name.size;
    for (uint64_t i = 0; i < type->count; i++) {
        struct cm_place part = cm_place_of_part(place, i);
        if (cm_has_fields(type))
            cm_name_field(&walk->name, &type->fields[i]);
        else
            cm_name_index(&walk->name, i);
        walk_value(walk, &part);
        cm_text_truncate(&walk->name, name_size);
    }
}

void cm_input_visit(const struct cm_input *input,
                    void (*visit)(void *context, const struct cm_scalar *scalar), void *context)
{
    struct walk walk = {input, visit, context, {0}};
    for (uint32_t i = 0; i < input->block_count; i++)
        if (input->blocks[i].parent == CM_NONE)
            walk_whole(&walk, i);
    cm_text_release(&walk.name);
}
