/* Runs the corpus on GCC's build for the counts, and on Clang's for the claims. */
#ifndef CM_COVER_REPLAYS_H
#define CM_COVER_REPLAYS_H

#include "cm-run/cover/rebuild.h"
#include "cm-run/observe.h"

/* An input whose counts the figures lack, in whole or in part, though it is not a known finding. */
struct cm_lost_input {
    const char *path, *reason;
};

struct cm_replays {
    size_t input_count;     /* that GCC's build ran */
    size_t cut_short_count; /* of those, the findings that did not finish */
    struct cm_lost_input *lost;
    size_t lost_count;
    struct cm_observation *clang; /* for each file */
    bool *is_claimed;             /* for each side, whether it is covered in Clang's build */
};

/* Leaves gcov's counts beside the rebuilt objects, and warns of the inputs that are lost. */
struct cm_replays cm_replays_run(const struct cm_rebuild *rebuild,
                                 const struct cm_input_files *files,
                                 const struct cm_work_options *options);

#endif
