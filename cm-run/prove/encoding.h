/* What is known wherever a function's sites are passed. */
#ifndef CM_PROVE_ENCODING_H
#define CM_PROVE_ENCODING_H

#include "cm-run/prove/path.h"
#include "cm-run/prove/routine.h"

/* One place, in the callers too, at which a site is passed. */
struct cm_passage {
    uint32_t site;
    cm_term value; /* its truth, or a switch's value */
    const struct cm_path *path;
    size_t root;
};

/* A function that is run on unknown arguments. */
struct cm_root {
    uint32_t function;
    cm_term *parameters;
    uint32_t parameter_count;
    struct cm_cells loaded; /* what it has read through them, as far as that is new */
};

struct cm_encoding {
    uint32_t function;          /* whose sites are noted */
    struct cm_numbers enclosed; /* every call of these is followed, and they are no roots */
    struct cm_numbers reads;
    struct cm_root *roots;
    struct cm_passage *passages;
    size_t root_count, passage_count;
};

#endif
