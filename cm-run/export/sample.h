/* An input, and what calls with it have left behind. */
#ifndef CM_EXPORT_SAMPLE_H
#define CM_EXPORT_SAMPLE_H

#include "cm-run/observe.h"
#include "rt/corpus/place.h"

/* The input's blocks after a call that returned, followed by one for the result unless that is
 * void. Unlike in an input, the pointers in them hold addresses. */
struct cm_recording {
    struct cm_input memory;
    uint64_t *addresses; /* of the input's blocks */
    char *string;        /* what a result of type `char *` points to, or null */
};

enum cm_omission {
    CM_EXPORTED,
    CM_OMIT_FINDING,
    CM_OMIT_MISFIT,    /* the file does not fit the signature */
    CM_OMIT_NO_VALUE,  /* the call was rejected, or ran off a buffer */
    CM_OMIT_NO_MEMORY, /* an allocation failed, and may succeed in a test */
    CM_OMIT_UNREPEATABLE,
    CM_OMIT_DIFFERENT,  /* between Clang and GCC */
    CM_OMIT_UNCALLABLE, /* in GCC's build */
    CM_OMISSION_COUNT,
};

struct cm_sample {
    const struct cm_input_file *file;
    enum cm_omission omission;
    enum cm_outcome outcome; /* of its first call */
    struct cm_input input;
    struct cm_recording *recordings;
    size_t recording_count;
};

struct cm_samples {
    struct cm_sample *items; /* those of one function are adjacent */
    size_t count;
};

/* Adds the values of an observation that was made with --values, and returned. */
void cm_sample_record(struct cm_sample *sample, const struct cm_observation *observation);

/* Whether a test looks at this block of the recordings: the result's, or one that may be written.
 */
bool cm_sample_is_output(const struct cm_sample *sample, uint32_t block);
/* Whether all the recordings have the same outputs, as far as a test can tell. */
bool cm_sample_is_consistent(const struct cm_sample *sample);
/* The member of a union in a consistent sample that is most worth checking, or null if it has none.
 */
const struct cm_field *cm_sample_member(const struct cm_sample *sample,
                                        const struct cm_place *place);
/* The string that the result points to, if it is the same in all the recordings; otherwise null. */
const char *cm_sample_string(const struct cm_sample *sample);

bool cm_is_nan(const struct cm_place *place, cm_bits bits);

static inline bool cm_holds_address(const struct cm_type *type)
{
    return type->kind == CM_TYPE_POINTER ||
           (type->kind == CM_TYPE_OPAQUE && type->size == sizeof(void *));
}

/* Where a recorded pointer leads. */
struct cm_destination {
    bool is_null;
    uint32_t block; /* CM_NONE unless it is one of the input's buffers */
    uint64_t offset;
};

struct cm_destination cm_sample_destination(const struct cm_sample *sample, size_t recording,
                                            const struct cm_place *pointer);

/* Fails unless some sample is exported. Returns how many are. */
size_t cm_samples_require(const struct cm_samples *samples);
/* Prints a line for each reason that samples are left out for. */
void cm_samples_print_omissions(const struct cm_samples *samples, FILE *stream);

#endif
