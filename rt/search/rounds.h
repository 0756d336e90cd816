/* The rounds that may follow the search for an entry's branches. Each has a session of its own, and
 * starts from the inputs and shapes that the first has left. */
#ifndef CM_SEARCH_ROUNDS_H
#define CM_SEARCH_ROUNDS_H

#include "rt/search/session.h"

struct cm_first_round {
    const struct cm_assignment *assignment;
    const struct cm_session *session;
    struct cm_job *const *jobs;
    size_t job_count;
};

/* Prepares a session with a budget of its own. It has the first round's seeds, within its domain.
 */
void cm_round_begin(const struct cm_first_round *first, enum cm_criterion criterion,
                    const struct cm_judge *judge, const struct cm_search_options *options,
                    struct cm_session *session);
/* Runs a job in each of the shapes that gave the most inputs. Returns the engines' seconds. */
double cm_round_run(const struct cm_first_round *first, struct cm_session *session, unsigned haste);

/* Makes calls run the watched copies, or no longer. */
void cm_round_watch(const struct cm_session *session, bool is_on);

/* Each returns the same. The second is for MC/DC and boundaries. */
double cm_search_hazards(const struct cm_first_round *first);

double cm_search_closest(const struct cm_first_round *first, enum cm_criterion criterion);

#endif
