/* An input, and what calls with it have left behind. */
#ifndef CM_EXPORT_SAMPLE_H
#define CM_EXPORT_SAMPLE_H

#include "cm-run/observe.h"
#include "rt/corpus/place.h"
#include "rt/observe/snapshot.h"

/* `memory` has the input's blocks, each as its own step left it, followed by one for each step's
 * result. Unlike in an input, the pointers in them hold addresses. */
struct cm_recording {
    struct cm_input memory;
    struct cm_snapshot snapshot;
};

enum cm_omission {
    CM_EXPORTED,
    CM_OMIT_FINDING,
    CM_OMIT_UNDEFINED, /* a hazard after which C promises nothing */
    CM_OMIT_MISFIT,    /* the file does not fit the signature */
    CM_OMIT_NO_VALUE,  /* the call was rejected, or ran off a buffer */
    CM_OMIT_NO_MEMORY, /* an allocation failed, and may succeed in a test */
    CM_OMIT_UNREPEATABLE,
    CM_OMIT_DIFFERENT,   /* between Clang and GCC */
    CM_OMIT_UNCALLABLE,  /* in GCC's build */
    CM_OMIT_UNSPELLABLE, /* a tape of unions */
    CM_OMIT_COUNT,
};

struct cm_sample {
    const struct cm_input_file *file;
    enum cm_omission omission;
    enum cm_outcome outcome; /* of its first call */
    const char *hazard;      /* what goes wrong in it, or null */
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
/* The string that a step's result points to, if it is the same in all the recordings; otherwise
 * null. */
const char *cm_sample_string(const struct cm_sample *sample, uint32_t step);

static inline const struct cm_function *cm_sample_function(const struct cm_sample *sample,
                                                           uint32_t step)
{
    const struct cm_input *input = &sample->input;
    return cm_called_by(&input->blocks[cm_input_find(input, step, CM_BLOCK_CALL)],
                        sample->file->function);
}

static inline struct cm_place cm_sample_result(const struct cm_sample *sample, uint32_t step)
{
    return cm_place_in_block(&sample->recordings[0].memory, sample->input.block_count + step, 0);
}

/* A region of the first recording, as cm_snapshot_find has it. */
static inline const struct cm_region *cm_sample_region(const struct cm_sample *sample,
                                                       enum cm_region_kind kind, uint32_t step,
                                                       uint32_t number)
{
    return cm_snapshot_find(&sample->recordings[0].snapshot, kind, step, number);
}

/* The step that the input is there for: the last call of its entry, or else the last that is not a
 * destructor's by the look of it. */
uint32_t cm_sample_main_step(const struct cm_sample *sample);

bool cm_is_nan(const struct cm_place *place, cm_bits bits);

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
