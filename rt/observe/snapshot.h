/* What each step of a trial leaves: its result, and the memory that it may have written. */
#ifndef CM_OBSERVE_SNAPSHOT_H
#define CM_OBSERVE_SNAPSHOT_H

#include "rt/exec/scene.h"

enum { CM_LONGEST_RESULT_STRING = 1000 };

enum cm_region_kind {
    CM_REGION_RESULT, /* there is one, perhaps empty, for each step that was made */
    CM_REGION_STRING, /* that a result points to */
    CM_REGION_BUFFER, /* the step's own block `number` */
    /* Of these there are two in a row, from before the step and after it, if it has changed them.
     */
    CM_REGION_LINKED,  /* what the link in block `number` leads to */
    CM_REGION_CONTENT, /* that object's content */
    CM_REGION_GLOBAL,  /* the harness's global `number` */
    /* These have no bytes. */
    CM_REGION_FILLED,    /* the step's content has filled `number` bytes */
    CM_REGION_ALLOCATED, /* the step has asked for `number` blocks */
    CM_REGION_FREED,     /* the code has freed the buffer in block `number` */
    CM_REGION_LEFT,      /* the step's result is a block that is still allocated in the end */
};

struct cm_region {
    uint32_t kind, step;
    uint64_t number, address, size;
    const unsigned char *bytes;
};

struct cm_snapshot {
    bool lacked_memory;        /* an allocation failed, perhaps only because calls have a limit */
    struct cm_region *regions; /* in the order of the steps */
    size_t count;
};

/* In the worker, before a trial. */
void cm_snapshot_prepare(const struct cm_program *program, const struct cm_function *entry,
                         const struct cm_input *input);
/* In the trial: around each step, and once the last has returned. */
void cm_snapshot_before(const struct cm_scene *scene, uint32_t step);
void cm_snapshot_after(const struct cm_scene *scene, uint32_t number);
void cm_snapshot_hand_over(const struct cm_scene *scene);
/* In the worker: the snapshot, valid until the next trial, or null if none has arrived whole. */
const struct cm_snapshot *cm_snapshot_take(void);

/* The first region of that kind and step, with that number unless it is CM_NONE; or null. */
const struct cm_region *cm_snapshot_find(const struct cm_snapshot *snapshot,
                                         enum cm_region_kind kind, uint32_t step, uint32_t number);
/* The type of the elements in a region that comes in pairs. */
const struct cm_type *cm_region_element(const struct cm_program *program,
                                        const struct cm_input *input,
                                        const struct cm_region *region);

#endif
