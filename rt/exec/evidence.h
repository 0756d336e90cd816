/* What an attempt at an input is to do, and what it shows. */
#ifndef CM_EXEC_EVIDENCE_H
#define CM_EXEC_EVIDENCE_H

#include "rt/corpus/input.h"
#include "rt/exec/event.h"
#include "rt/exec/mishap.h"
#include "rt/exec/outcome.h"
#include "rt/exec/scene.h"
#include "rt/program/program.h"

/* Enough for the conditions of an error handler, and those of its caller before them. */
enum { CM_TAIL_SIZE = 64 };

/* Looks on from inside the trial's process, so what it learns must go to shared memory. Any of the
 * functions may be null. */
struct cm_witness {
    void (*before)(void);
    void (*see)(const struct cm_event *events, size_t count);
    void (*before_step)(const struct cm_scene *scene, uint32_t step);
    void (*after_step)(const struct cm_scene *scene, uint32_t step);
    /* Is not called if the process dies. */
    void (*after)(enum cm_outcome outcome, const struct cm_scene *scene);
    struct cm_repair repair;
    bool expects_hang; /* so a build without probes need not wait long for it */
    bool is_in_place;  /* no process is made; only once, and after cm_begin_in_place */
};

/* Enough for a sanitizer's whole report. */
enum { CM_ERROR_OUTPUT_SIZE = 16384 };

enum cm_placement {
    CM_PLACE_GUARDED,
    CM_PLACE_MOVED,     /* guarded, at other addresses */
    CM_PLACE_ALLOCATED, /* by malloc, and with no guarded heap */
    CM_PLACE_POISONED,  /* guarded, and a failing allocation gives the last poison */
};

struct cm_attempt {
    const struct cm_program *program;
    const struct cm_function *function;
    const struct cm_input *input;
    const struct cm_witness *witness;
    enum cm_placement placement;
    struct cm_repair repair;
    bool has_poison;              /* see cm_poison */
    bool can_spare_error_output;  /* so it is kept only where that is free */
    struct cm_text *error_output; /* if not null, gets the end of its standard error */
};

struct cm_evidence {
    struct cm_ending ending;
    struct cm_overrun overrun;
    bool has_error_output;
    uint64_t probes;
    uint64_t path;           /* a digest of the sides passed, in order */
    uint64_t tested_poisons; /* bit i is set if the code compared poison i with null */
    uint32_t place;
    uint32_t callers_place;         /* the last side that the calling thread passed */
    uint32_t step;                  /* that did not return */
    uint64_t made_steps;            /* a bit for each that was not skipped */
    const struct cm_watch_log *log; /* null unless it was watched; valid as long as `sides` */
    uint32_t side_count;
    const uint32_t *sides;       /* valid until the next attempt */
    uint32_t tail[CM_TAIL_SIZE]; /* the side of probe number i is at i % CM_TAIL_SIZE */
};

#endif
