/* A scene is an input in memory, ready to be performed: the one way in which the search and every
 * replay make its calls.
 *
 * Steps run in order, within one cm_call. A step is skipped if its repeat is 0, or if it needs an
 * object whose constructor has failed or was skipped. A constructor has failed if it gave NULL; one
 * that fills its argument, if it returned a negative integer, or an error and left only zeros.
 *
 * Unless the input is plain, the code's allocations come zeroed from the heap of heap.h. */
#ifndef CM_EXEC_SCENE_H
#define CM_EXEC_SCENE_H

#include "rt/exec/call.h"

/* The length of a block that is not there: its pointer is NULL. An engine keeps such blocks, so
 * that every point has the same ones. */
#define CM_NULL_LENGTH UINT64_MAX

struct cm_step {
    const struct cm_function *function;
    uint32_t block;                    /* its call */
    uint32_t repeat, failure, content; /* those blocks, or CM_NONE */
    uint32_t allocations;              /* that its calls have asked for */
    uint32_t calls;                    /* that have returned; 0 if it was skipped */
    void *result;                      /* of the last of them */
};

struct cm_scene {
    const struct cm_input *input;
    const struct cm_function *entry;
    unsigned char **addresses; /* for each block; null if it is not there */
    bool is_plain;
    /* For experiments: no guarded heap, and something else than null from a failing allocation. */
    bool uses_system_heap;
    void *failed_block;
    /* If not null, is called after each step that was made, once its last call has returned. */
    void (*after_step)(const struct cm_scene *scene, uint32_t step);
    /* The same before its first call, once its arguments are set. */
    void (*before_step)(const struct cm_scene *scene, uint32_t step);

    /* Set by cm_scene_prepare, and by each performance. */
    struct cm_step steps[CM_MAX_STEPS];
    uint32_t step_count;
    uint32_t current;             /* the step being made, or that did not return */
    bool is_freed[CM_MAX_BLOCKS]; /* the code has freed or reallocated the buffer */
    const struct cm_type *pointers[CM_MAX_BLOCKS]; /* that lead to each block */
};

/* The content of the object that a step has returned, or an empty span. */
struct cm_span cm_scene_content(const struct cm_scene *scene, uint32_t step);

/* Room for the results of an input's steps. */
size_t cm_scene_room(const struct cm_input *input, const struct cm_function *entry);
/* Completes a scene whose members up to `before_step` are set. `room` is as large as that says. */
void cm_scene_prepare(struct cm_scene *scene, void *room);
/* Copies the blocks to their addresses, and makes the calls, as cm_call does. */
enum cm_outcome cm_scene_perform(struct cm_scene *scene, struct cm_call *call);

#endif
