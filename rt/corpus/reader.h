/* The state of cm_input_read, which read.c (names and values) and steps.c (the rest of a scenario)
 * share. A function that returns false has added the cause to the error. */
#ifndef CM_CORPUS_READER_H
#define CM_CORPUS_READER_H

#include "rt/corpus/place.h"

/* What the lines so far have said about a block. */
struct cm_block_notes {
    unsigned char *claimed; /* a mask of the bits that they set */
    unsigned length_line;   /* 0 while its length is open */
    unsigned widest_line;   /* the line that needs the most elements */
    uint64_t needed;        /* how many; a string's closing zero is optional */
};

struct cm_reader {
    const struct cm_program *program;
    const struct cm_function *entry;
    const char *path;
    struct cm_text *error;
    struct cm_input *input;
    struct cm_block_notes *buffers; /* one for each block */
    uint64_t total_size;

    /* Of the current step. */
    const struct cm_function *function;
    uint32_t call;  /* its block */
    bool *is_given; /* for each parameter */

    struct cm_sighting *sightings;
    size_t sighting_count, slot_count;
    unsigned line;
    struct cm_text name;    /* as written, as far as it has been followed */
    uint64_t name_hash;     /* the same for p->x and p[0].x */
    struct cm_text scratch; /* a quoted word, or the cause of a bad value */
};

bool cm_reader_refuse(struct cm_reader *reader, const char *format, ...) CM_PRINTF(2);
/* Valid until the next. */
const char *cm_reader_quote(struct cm_reader *reader, const char *word);
/* Takes note of the block that was added last, and checks the limits. */
bool cm_reader_admit(struct cm_reader *reader);

/* ---- steps.c ---- */

/* Starts a step from a line such as "[f x 3]", or for a null line the entry's one call. */
bool cm_reader_begin_step(struct cm_reader *reader, const char *line);
/* Checks that the current step has all its parameters. */
bool cm_reader_end_step(struct cm_reader *reader);
bool cm_reader_set_failure(struct cm_reader *reader, const char *value);
/* The block of the current step's global or content that a name begins with, moving past that. */
bool cm_reader_find_global(struct cm_reader *reader, const char **name, uint32_t *block);
bool cm_reader_find_content(struct cm_reader *reader, const char **name, uint32_t *block);

static inline bool cm_is_link(const char *value)
{
    return *value && strchr("$*&:", *value);
}

/* Adds the link's block. */
bool cm_reader_link(struct cm_reader *reader, const struct cm_place *pointer, const char *value);

#endif
