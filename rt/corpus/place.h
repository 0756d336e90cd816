/* The place of a value within an input, and its name. All that walks an input takes these steps. */
#ifndef CM_CORPUS_PLACE_H
#define CM_CORPUS_PLACE_H

#include "rt/corpus/input.h"

/* How the names of a step's content and of its failing allocation begin in a file. */
#define CM_CONTENT_LEAD "return->"
#define CM_FAILURE_NAME "@failing_allocation"

struct cm_place {
    const struct cm_type *type;
    uint32_t block;
    uint64_t offset;
    uint32_t shift, width; /* of a scalar */
    bool in_union;
};

static inline bool cm_has_fields(const struct cm_type *type)
{
    return type->kind == CM_TYPE_STRUCT || type->kind == CM_TYPE_UNION;
}

static inline bool cm_has_parts(const struct cm_type *type)
{
    return cm_has_fields(type) || type->kind == CM_TYPE_ARRAY;
}

static inline bool cm_is_number(const struct cm_type *type)
{
    return type->kind <= CM_TYPE_FLOAT;
}

/* Element `index` of a block. That of block 0 is the struct of the parameters. */
static inline struct cm_place cm_place_in_block(const struct cm_input *input, uint32_t block,
                                                uint64_t index)
{
    const struct cm_type *type = input->blocks[block].element;
    return (struct cm_place){type, block, index * type->size, 0, type->width, false};
}

static inline struct cm_place cm_place_in_array(const struct cm_place *array, uint64_t index)
{
    const struct cm_type *type = array->type->element;
    uint64_t offset = array->offset + index * type->size;
    return (struct cm_place){type, array->block, offset, 0, type->width, array->in_union};
}

static inline struct cm_place cm_place_of_field(const struct cm_place *parent,
                                                const struct cm_field *field)
{
    return (struct cm_place){field->type,
                             parent->block,
                             parent->offset + field->offset,
                             field->bit_offset,
                             field->bit_count ? field->bit_count : field->type->width,
                             parent->in_union || parent->type->kind == CM_TYPE_UNION};
}

/* A field or an element, of the `count` that its type has. */
static inline struct cm_place cm_place_of_part(const struct cm_place *whole, uint64_t index)
{
    return cm_has_fields(whole->type) ? cm_place_of_field(whole, &whole->type->fields[index])
                                      : cm_place_in_array(whole, index);
}

static inline unsigned char *cm_place_bytes(const struct cm_input *input,
                                            const struct cm_place *place)
{
    return input->blocks[place->block].bytes + place->offset;
}

static inline cm_bits cm_place_load(const struct cm_input *input, const struct cm_place *place)
{
    return cm_bits_load(cm_place_bytes(input, place), place->shift, place->width);
}

/* The block behind a pointer, or CM_NONE. In a union, the block belongs only to the members that
 * point to its type. */
uint32_t cm_place_target(const struct cm_input *input, const struct cm_place *pointer);

/* Whether a block is one struct or union, whose members are named with "->". */
static inline bool cm_takes_arrow(const struct cm_block *block)
{
    return block->length == 1 && cm_has_fields(block->element);
}

/* Each adds one step to a name. */
void cm_name_field(struct cm_text *name, const struct cm_field *field);
void cm_name_index(struct cm_text *name, uint64_t index);
void cm_name_in_block(struct cm_text *name, const struct cm_block *block, uint64_t index);

#endif
