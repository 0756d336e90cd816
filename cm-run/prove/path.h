/* What has held on the way to a point of the code. */
#ifndef CM_PROVE_PATH_H
#define CM_PROVE_PATH_H

#include "cm-run/prove/cells.h"

/* A list, from the latest condition back to null. Paths share their beginnings. */
struct cm_path {
    const struct cm_path *before;
    cm_term truth;
    uint32_t side; /* that the truth stands for; CM_NONE where ways join, or the source has none */
};

/* Adds what holds of a loop's counter at its head, as lemmas of `current`, the unknown that stands
 * for it there. `first` is its value on entry. Each way back to the head has the value that it then
 * has, and its path, which leads back to `head`. Terms from `head_term` on may vary in the loop. */
struct cm_way_back {
    cm_term value;
    const struct cm_path *path;
};

struct cm_counter {
    cm_term first, current, head_term;
    const struct cm_path *head;
    const struct cm_way_back *ways;
    size_t way_count;
};

void cm_counter_bound(const struct cm_counter *counter);

#endif
