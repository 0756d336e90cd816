/* The parts of cm-run merge. */
#ifndef CM_RUN_MERGE_H
#define CM_RUN_MERGE_H

#include "cm-run/target.h"
#include "rt/corpus/store.h"

struct cm_merge_file {
    const char *key;
    struct cm_stored stored;
    bool is_in_place; /* it lies in the destination already */
    bool is_dropped;
};

struct cm_merge_files {
    struct cm_merge_file *items;
    size_t count;
};

/* Marks as dropped the inputs that the others make needless. Only inputs that `target` runs to a
 * return are dropped, and none that is in place. */
void cm_merge_minimize(const struct cm_target *target, struct cm_merge_files *files,
                       bool no_sandbox);

/* Joins the records of the corpora's reports into that of `destination`. */
void cm_merge_reports(const char *destination, const struct cm_words *corpora);

/* A set of numbers below some bound. */
struct cm_subset {
    uint32_t *elements; /* each once */
    size_t count;
    bool is_chosen;
};

/* Chooses as few further subsets as it can, so that the chosen hold every element that any does.
 * Among equals it prefers the earlier. */
void cm_choose_fewest(struct cm_subset *subsets, size_t count, uint32_t bound);

#endif
