/* One call in an encoding, as its two files share it. */
#ifndef CM_PROVE_FRAME_H
#define CM_PROVE_FRAME_H

#include "cm-run/prove/encoding.h"
#include "rt/common/map.h"

struct cm_encoder {
    struct cm_routines *routines;
    struct cm_encoding *encoding;
    struct cm_map globals; /* their addresses, by symbol */
    size_t node_count;     /* that it has run */
    bool has_failed;
};

/* A point of the code. Its path has all that has held since the root was called. */
struct cm_state {
    const struct cm_path *path;
    struct cm_cells cells;
};

struct cm_frame {
    struct cm_encoder *encoder;
    const struct cm_routine *routine;
    const struct cm_frame *caller;
    cm_term *values; /* by node */
};

/* The value of a node that has been run, or of a constant. */
cm_term cm_value_of(struct cm_frame *frame, uint64_t number);
/* Runs a node that is no phi and no terminator. A call that may be followed is only prepared: then
 * it returns the callee, whose values begin with the arguments. Otherwise that has no routine. */
struct cm_frame cm_node_run(struct cm_frame *frame, uint32_t number, struct cm_state *state);

#endif
