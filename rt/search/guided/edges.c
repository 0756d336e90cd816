/* Code that reports its own overflow usually tests its main result, with a limit that is about
 * right. What it misses lies in a narrow band between the calls that are sound and those that it
 * refuses, where no distance leads: beyond the band the operation goes wrong just the same. */
#include "rt/search/guided/guide.h"

enum {
    HALVINGS = 24,         /* past the exponent of a double, and half way into a float's digits */
    ODDS_OF_NEW_START = 8, /* otherwise the last sound point is the next start */
    ODDS_OF_MORE_VARIABLES = 3,
};

enum verdict { SOUND, UNSOUND, UNKNOWN };

static enum verdict judge(struct cm_guide *guide, const unsigned char *point)
{
    if (cm_try_quietly(guide, point) == CM_RETURNED)
        return cm_regime_of(guide->job)->is_sound() ? SOUND : UNSOUND;
    return guide->runner->is_too_long || guide->runner->is_halted ? UNKNOWN : UNSOUND;
}

static void close_in(struct cm_guide *guide, unsigned char *sound, unsigned char *unsound)
{
    const struct cm_space *space = guide->space;
    unsigned char *middle = guide->scratch;
    for (int i = 0; i < HALVINGS; i++) {
        bool has_room = false;
        cm_point_copy(space, middle, sound);
        for (uint32_t j = 0; j < space->variable_count; j++)
            has_room |= cm_set_halfway(&space->variables[j], sound, unsound, middle);
        guide->runner->work += space->variable_count / 8;
        enum verdict verdict = has_room ? judge(guide, middle) : UNKNOWN;
        if (verdict == UNKNOWN)
            return;
        cm_point_copy(space, verdict == SOUND ? sound : unsound, middle);
    }
}

void cm_explore_edges(struct cm_guide *guide, uint64_t work)
{
    const struct cm_space *space = guide->space;
    struct cm_runner *runner = guide->runner;
    unsigned char *start = guide->point, *far = guide->spare;
    bool has_start = false;
    if (!cm_regime_of(guide->job)->is_sound || space->variable_count == 0)
        return;
    for (uint64_t last_work = runner->work + work;
         runner->work < last_work && !runner->is_halted;) {
        if (!has_start || cm_one_in(guide->random, ODDS_OF_NEW_START)) {
            cm_randomize(guide, start);
            has_start = judge(guide, start) == SOUND;
            continue;
        }
        cm_point_copy(space, far, start);
        do
            cm_set_any(guide,
                       &space->variables[cm_random_below(guide->random, space->variable_count)],
                       far);
        while (cm_one_in(guide->random, ODDS_OF_MORE_VARIABLES));
        enum verdict verdict = judge(guide, far);
        if (verdict == UNSOUND)
            close_in(guide, start, far);
        else if (verdict == SOUND)
            cm_point_copy(space, start, far);
    }
}
