/* One call's arguments, as a tree of blocks of memory, and their text in corpus format 1. */
#ifndef CM_CORPUS_INPUT_H
#define CM_CORPUS_INPUT_H

#include "rt/base/bits.h"
#include "rt/base/text.h"
#include "rt/contract.h"

/* The limits of the format, which docs/corpus.md states. */
enum {
    CM_MAX_INPUT_FILE = 16 << 20, /* bytes of text */
    CM_MAX_LENGTH = 1 << 20,      /* elements in a buffer */
    CM_MAX_INPUT_SIZE = 16 << 20, /* bytes in all blocks together */
    CM_MAX_BLOCKS = 1024,
    CM_MAX_NESTING = 64, /* steps in a name such as a->b[2].c */
};

/* Block 0 is one struct of the parameters; each other is the buffer behind one pointer. Inside
 * `bytes`, a pointer holds 0: the block that it leads to names it by `parent` and `offset`, and a
 * pointer that no block names is NULL. A parent comes before its children. */
struct cm_block {
    const struct cm_type *element;
    uint64_t length; /* may be 0 */
    unsigned char *bytes;
    uint32_t parent; /* CM_NONE for block 0 */
    uint64_t offset;
};

struct cm_input {
    struct cm_block *blocks;
    uint32_t block_count;
};

static inline uint64_t cm_block_size(const struct cm_block *block)
{
    return block->length * block->element->size;
}

/* All zeros and null pointers. */
struct cm_input cm_input_new(const struct cm_type *parameters);
struct cm_input cm_input_copy(const struct cm_input *input);
void cm_input_release(struct cm_input *input);
/* Adds a zeroed buffer behind the pointer at `offset` in `parent`, and returns its number. */
uint32_t cm_input_attach(struct cm_input *input, uint32_t parent, uint64_t offset,
                         const struct cm_type *element, uint64_t length);
/* The block behind that pointer, or CM_NONE. */
uint32_t cm_input_child(const struct cm_input *input, uint32_t parent, uint64_t offset);
/* New elements are zero. Blocks behind elements that go are dropped, which renumbers later ones. */
void cm_input_resize(struct cm_input *input, uint32_t block, uint64_t length);
/* Numbers the blocks depth first, as cm_input_read does. Their addresses in a call depend on their
 * order, which so does not depend on how the input came about. */
void cm_input_order(struct cm_input *input);

/* A flat form for pipes and shared memory. Types go by address, so it holds only between forks of
 * one process. Unpacking checks sizes, and returns false on damage. */
void cm_input_pack(const struct cm_input *input, struct cm_text *packed);
bool cm_input_unpack(const void *packed, size_t size, struct cm_input *input);

/* A scalar, pointer or opaque value within an input. */
struct cm_scalar {
    const struct cm_type *type;
    const char *name; /* "box->min.x"; valid during the visit */
    uint32_t block;
    uint64_t offset;
    uint32_t shift, width; /* for cm_bits_load */
    bool in_union;
};

/* Visits every scalar in declaration order, zeros and all members of unions included. After a
 * pointer it visits the block behind it, which the visitor may just have attached. */
void cm_input_visit(const struct cm_input *input,
                    void (*visit)(void *context, const struct cm_scalar *scalar), void *context);

/* Adds the input's one canonical text. */
void cm_input_write(const struct cm_input *input, struct cm_text *text);

/* Reads a file's content, in any of the accepted forms. On failure it adds "PATH:LINE: cause" to
 * `error`, and leaves nothing to release. */
bool cm_input_read(const struct cm_signature *signature, const char *path, const char *bytes,
                   size_t size, struct cm_input *input, struct cm_text *error);

/* Reads one number as the value of a scalar of `type` and `width`, or adds the cause to `error`. */
bool cm_scalar_read(const struct cm_type *type, unsigned width, const char *word, cm_bits *bits,
                    struct cm_text *error);
/* Adds a scalar as a corpus file has it: exact, and hexadecimal if it is a float. */
void cm_scalar_write(const struct cm_type *type, unsigned width, cm_bits bits,
                     struct cm_text *text);
/* Adds the shortest decimal that reads back as the float of `width` bits. */
void cm_float_write_decimal(unsigned width, cm_bits bits, struct cm_text *text);

#endif
