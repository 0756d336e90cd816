/* The member `search` of an entry's record in report.json: what its own search showed, in a form
 * that stays true while the code merely moves. A helper's record cannot serve, as it does not say
 * which of the callers took a branch. */
#ifndef CM_REPORT_RECORDED_H
#define CM_REPORT_RECORDED_H

#include "rt/common/map.h"
#include "rt/report/results.h"

/* One entry's search. */
struct cm_recorded_search {
    const uint32_t *goals; /* functions, the entry first */
    size_t goal_count;
    uint64_t digest; /* of all that the results depend on */
    const char *corpus;
};

/* Sets `search` in the entry's row. */
void cm_recorded_write(struct cm_results *results, const struct cm_recorded_search *recording);

/* If the entry's record is whole and has that digest, fills in its row as if it had been searched,
 * credits its branches and returns true. `functions` gives a struct cm_function for each key. */
bool cm_recorded_restore(struct cm_results *results, const struct cm_recorded_search *recording,
                         const char *record, const struct cm_map *functions);

/* Takes from a function's record the closest calls that were made by entries which are kept. */
void cm_recorded_restore_misses(struct cm_results *results, const struct cm_function *function,
                                const char *record, const struct cm_map *functions);

#endif
