#include "rt/observe/run.h"

#include "rt/exec/watch.h"
#include "rt/observe/bitmap.h"
#include "rt/observe/block_limit.h"
#include "rt/observe/counters.h"
#include "rt/observe/rows.h"
#include "rt/observe/visits.h"

/* A few milliseconds: enough for an endless loop to have shown its branches. */
enum { BLOCKS_IF_CUT_SHORT = 2000000 };

static struct cm_run_request current;

static void before_call(void)
{
    if (!current.wants_counts)
        return;
    cm_counters_clear();
    cm_block_limit_set(current.is_cut_short ? BLOCKS_IF_CUT_SHORT : 0);
}

static void after_call(enum cm_outcome outcome, const struct cm_scene *scene)
{
    if (current.wants_counts)
        cm_counters_hand_over();
    if (current.wants_values && outcome == CM_RETURNED)
        cm_snapshot_hand_over(scene);
    if (current.wants_visits)
        cm_visits_hand_over();
    if (current.wants_rows)
        cm_rows_hand_over();
    if (current.wants_bitmap)
        cm_bitmap_hand_over();
}

const struct cm_snapshot *cm_input_run(const struct cm_program *program,
                                       const struct cm_function *function,
                                       const struct cm_input *input, struct cm_run_request request,
                                       struct cm_trial *trial)
{
    const struct cm_witness witness = {
        .before = before_call,
        .see = request.wants_visits ? cm_visits_see
               : request.wants_rows ? cm_rows_see
                                    : NULL,
        .before_step = request.wants_values ? cm_snapshot_before : NULL,
        .after_step = request.wants_values ? cm_snapshot_after : NULL,
        .after = after_call,
        .expects_hang = request.is_cut_short,
        .is_in_place = request.is_in_place};
    current = request;
    if (request.is_watched || cm_watching.is_on)
        cm_watch_entry(program, request.is_watched ? function : NULL, true);
    if (request.wants_values)
        cm_snapshot_prepare(program, function, input);
    if (request.wants_visits)
        cm_visits_prepare();
    if (request.wants_counts)
        cm_counters_prepare();
    if (request.wants_rows)
        cm_rows_prepare();
    if (request.wants_bitmap)
        cm_bitmap_prepare();
    cm_trial_witness(program, function, input, &witness, trial);
    if (!request.wants_values || trial->outcome != CM_RETURNED)
        return NULL;
    const struct cm_snapshot *snapshot = cm_snapshot_take();
    if (!snapshot) {
        static const char detail[] = "a wild write has destroyed its results";
        trial->outcome = CM_CRASH;
        memcpy(trial->detail, detail, sizeof detail);
    }
    return snapshot;
}
