/* The space that an engine moves in. A point is one run of bytes, cheap to copy: the blocks of a
 * layout end to end, each buffer after a word that holds its length, or CM_NULL_LENGTH. */
#ifndef CM_SEARCH_SPACE_SPACE_H
#define CM_SEARCH_SPACE_SPACE_H

#include "rt/exec/scene.h"
#include "rt/search/space/domain.h"
#include "rt/search/space/layout.h"
#include "rt/search/space/limits.h"

struct cm_space {
    const struct cm_input *layout;
    uint32_t offsets[CM_MOST_BUFFERS + 1]; /* of each block's content */
    uint8_t uses[CM_MOST_BUFFERS + 1];     /* enum cm_block_use */
    struct cm_variable *variables;
    uint32_t variable_count;
    size_t point_size;     /* a multiple of 16 */
    unsigned char *origin; /* the point of the domain that is nearest to the layout's values */
    bool has_union, has_string;
};

struct cm_space cm_space_new(const struct cm_input *layout, const struct cm_function *entry,
                             const struct cm_domain *domain);
void cm_space_release(struct cm_space *space);

/* A copy of the origin, for cm_release. */
unsigned char *cm_point_new(const struct cm_space *space);

static inline void cm_point_copy(const struct cm_space *space, unsigned char *to,
                                 const unsigned char *from)
{
    if (space->point_size != 16) {
        memcpy(to, from, space->point_size);
        return;
    }
    /* One word has usually just been stored, and a wider load would have to wait for that. */
    const volatile uint64_t *words = (const volatile uint64_t *)from;
    ((volatile uint64_t *)to)[0] = words[0];
    ((volatile uint64_t *)to)[1] = words[1];
}

static inline uint64_t cm_point_length(const struct cm_space *space, const unsigned char *point,
                                       uint32_t block)
{
    return block == 0 ? 1 : (uint64_t)cm_bits_load(point + space->offsets[block] - 8, 0, 64);
}

static inline void cm_point_set_length(const struct cm_space *space, unsigned char *point,
                                       uint32_t block, uint64_t length)
{
    cm_bits_store(point + space->offsets[block] - 8, 0, 64, length);
}

struct cm_input cm_point_to_input(const struct cm_space *space, const unsigned char *point);
/* Buffers get the layout's lengths: what is missing comes from the origin, and the rest is cut.
 * Only cycles and files keep theirs, on which their meaning depends. */
void cm_point_from_input(const struct cm_space *space, unsigned char *point,
                         const struct cm_input *input);

#endif
