/* An input, and its text in the corpus. */
#ifndef CM_CORPUS_INPUT_H
#define CM_CORPUS_INPUT_H

#include "rt/common/bits.h"
#include "rt/common/text.h"
#include "rt/program/program.h"
#include "rt/program/types.h"

/* The limits of the format, which docs/corpus.md states. */
enum {
    CM_MAX_INPUT_FILE = 16 << 20, /* bytes of text */
    CM_MAX_LENGTH = 1 << 20,      /* elements in a buffer */
    CM_MAX_INPUT_SIZE = 16 << 20, /* bytes in all blocks together */
    CM_MAX_BLOCKS = 1024,
    CM_MAX_STEPS = 64,
    CM_MAX_REPEAT = 1000000,
    CM_MAX_TAPES = 32,   /* of which CM_TRAMPOLINES may have one type */
    CM_MAX_NESTING = 64, /* steps in a name such as a->b[2].c */
};

enum cm_block_role {
    CM_BLOCK_CALL,   /* a step's arguments: one struct of the parameters */
    CM_BLOCK_BUFFER, /* what lies behind a pointer: also a callback's tape, or a FILE's stream */
    CM_BLOCK_LINK,   /* the pointer leads to something that is no buffer of its own */
    /* These belong to a step, and have one element. */
    CM_BLOCK_GLOBAL,  /* values that `global` gets just before the step's first call */
    CM_BLOCK_REPEAT,  /* how many times the step is made, if not once */
    CM_BLOCK_FAILURE, /* which of the step's allocations fails, from 1 */
    /* This has any length. Once the step has returned an object, it is copied over and over into
     * the object's content (see cm_content_field), until that is full. */
    CM_BLOCK_CONTENT,
};

enum cm_link_kind {
    CM_LINK_RESULT,   /* $2: what an earlier step returned */
    CM_LINK_ARGUMENT, /* $2.out: a pointer that an earlier step, or this one, is given */
    CM_LINK_OUTPUT,   /* *$2.out: the pointer that an earlier step has stored there */
    CM_LINK_FUNCTION, /* &name: the block's `function` */
    CM_LINK_VALUE,    /* ::name: the pointer in the block's `global` */
    CM_LINK_ADDRESS,  /* &::name: its address */
};

/* A link's block is of cm_index_type and of length 0, but that of a CM_LINK_ARGUMENT may be 1 long:
 * the link is then so many elements further on, as in `$1.first + 3`. */
struct cm_link {
    enum cm_link_kind kind;
    uint32_t step, parameter; /* both from 0 */
};

/* An input is a scenario: steps, each a call, as a forest of blocks of memory. Block 0 is the first
 * step's call, and the other calls follow in the order of their steps. Inside `bytes`, a pointer
 * holds 0: the block that it leads to names it by `parent` and `offset`, and a pointer that no
 * block names is NULL. A parent comes before its children. */
struct cm_block {
    const struct cm_type *element;
    uint64_t length; /* may be 0 */
    unsigned char *bytes;
    uint32_t parent; /* CM_NONE but for a buffer or link */
    uint64_t offset;
    enum cm_block_role role;
    uint32_t step; /* from 0 */
    /* For a call it is null if the input is that one call of its entry, with no repeat or $ link.
     */
    const struct cm_function *function;
    const struct cm_global *global;
    struct cm_link link;
    /* For a layout: the search leaves its bytes as they are, and gives its pointers no buffers. */
    bool is_fixed;
};

/* The elements of those roles: 32 bits, unsigned. */
extern const struct cm_type cm_repeat_type, cm_failure_type, cm_index_type;

struct cm_input {
    struct cm_block *blocks;
    uint32_t block_count;
};

static inline uint64_t cm_block_size(const struct cm_block *block)
{
    return block->length * block->element->size;
}

/* A global's `bytes` are followed by as many more, whose bits say which of its bits are set. The
 * others keep their value. A pointer is set if its bits say so, or if a block names it. */
static inline unsigned char *cm_block_mask(const struct cm_block *block)
{
    return block->bytes + cm_block_size(block);
}

static inline uint64_t cm_block_room(const struct cm_block *block)
{
    return cm_block_size(block) << (block->role == CM_BLOCK_GLOBAL);
}

static inline const struct cm_function *cm_called_by(const struct cm_block *call,
                                                     const struct cm_function *entry)
{
    return call->function ? call->function : entry;
}

/* One call of the entry, with all zeros and null pointers. */
struct cm_input cm_input_new(const struct cm_type *parameters);
struct cm_input cm_input_copy(const struct cm_input *input);
void cm_input_release(struct cm_input *input);
/* Adds a zeroed buffer behind the pointer at `offset` in `parent`, and returns its number. */
uint32_t cm_input_attach(struct cm_input *input, uint32_t parent, uint64_t offset,
                         const struct cm_type *element, uint64_t length);
/* Adds a block like `block`, with zeroed bytes of its own, and returns its number. */
uint32_t cm_input_add(struct cm_input *input, struct cm_block block);
/* Adds a call with all zeros and null pointers, and returns its block. Start from {0}. */
uint32_t cm_input_add_step(struct cm_input *input, const struct cm_function *function);
uint32_t cm_input_step_count(const struct cm_input *input);
/* Adds a block of one of the roles that belong to a step, and returns it. */
uint32_t cm_input_add_count(struct cm_input *input, uint32_t step, enum cm_block_role role,
                            uint32_t value);
uint32_t cm_input_add_global(struct cm_input *input, uint32_t step, const struct cm_global *global);
/* Returns CM_NONE if the step's result has no content. */
uint32_t cm_input_add_content(struct cm_input *input, uint32_t step,
                              const struct cm_function *function, uint64_t length);
/* The field of the function's result that leads to its content, or null. */
const struct cm_field *cm_content_of(const struct cm_function *function);
/* The number in a repeat, a failure or a link's index; `usual` for CM_NONE. */
uint32_t cm_input_count(const struct cm_input *input, uint32_t block, uint32_t usual);
/* Drops the blocks that are marked, and all behind them. Steps keep their numbers. */
void cm_input_drop(struct cm_input *input, const bool *is_dropped);
/* A step's call, repeat, failure or content, or CM_NONE. */
uint32_t cm_input_find(const struct cm_input *input, uint32_t step, enum cm_block_role role);
/* The type of the pointer that leads to a buffer or link. */
const struct cm_type *cm_input_pointer_type(const struct cm_input *input, uint32_t number);
/* False for a callback that would be one too many. */
bool cm_input_has_room_for(const struct cm_input *input, const struct cm_type *pointer);
/* Whether it is one call of its entry with numbers and buffers alone, as in format 1. */
bool cm_input_is_plain(const struct cm_input *input);
/* The block behind that pointer, or CM_NONE. */
uint32_t cm_input_child(const struct cm_input *input, uint32_t parent, uint64_t offset);
/* New elements are zero. Blocks behind elements that go are dropped, which renumbers later ones. */
void cm_input_resize(struct cm_input *input, uint32_t block, uint64_t length);
/* Numbers the blocks step by step (call, repeat, failure, globals by name) and depth first, as
 * cm_input_read does. Their addresses in a call depend on their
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

/* Visits every scalar in declaration order, zeros and all members of unions included, root by root.
 * After a pointer it visits the block behind it, which the visitor may just have attached. A
 * global's names begin with its own; those of repeats, failures and indices are in brackets. */
void cm_input_visit(const struct cm_input *input,
                    void (*visit)(void *context, const struct cm_scalar *scalar), void *context);

/* Adds the input's one canonical text. */
void cm_input_write(const struct cm_input *input, struct cm_text *text);

/* Reads the content of a file for `entry`, in any of the accepted forms. On failure it adds
 * "PATH:LINE: cause" to `error`, and leaves nothing to release. */
bool cm_input_read(const struct cm_program *program, const struct cm_function *entry,
                   const char *path, const char *bytes, size_t size, struct cm_input *input,
                   struct cm_text *error);

/* Reads one number as the value of a scalar of `type` and `width`, or adds the cause to `error`. */
bool cm_scalar_read(const struct cm_type *type, unsigned width, const char *word, cm_bits *bits,
                    struct cm_text *error);
/* Adds a scalar as a corpus file has it: exact, and hexadecimal if it is a float. */
void cm_scalar_write(const struct cm_type *type, unsigned width, cm_bits bits,
                     struct cm_text *text);
/* Adds the shortest decimal that reads back as the float of `width` bits. */
void cm_float_write_decimal(unsigned width, cm_bits bits, struct cm_text *text);

#endif
