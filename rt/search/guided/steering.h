/* Steered calls.
 *
 * In `if (a == 0 && b == 0)` the code computes b only where a is exactly 0, so no ordinary call can
 * tell how b varies. In a steered call the probes give chosen comparisons the
 * outcome that leads to the aim, whatever their operands, and record how far each is from deserving
 * it. The path's conditions then become a system of residuals that is defined everywhere.
 *
 * A steered call proves nothing: it covers no branch and yields no finding. It ends at the aim. */
#ifndef CM_SEARCH_GUIDED_STEERING_H
#define CM_SEARCH_GUIDED_STEERING_H

#include "rt/search/guided/guide.h"

enum { CM_MOST_RULES = 128, CM_MOST_ROWS = 64, CM_MOST_VISITS = 64 };

/* How one site is steered. Bit i of a mask is for its visit number i in a call. */
struct cm_rule {
    uint64_t forced, values;
    uint64_t outcomes; /* that the last call went on with */
    uint32_t site, visits;
    uint32_t pinned;              /* 1 more than the visit that led to the aim's, or 0 */
    bool is_essential;            /* no other outcome can lead to the aim */
    uint8_t rows[CM_MOST_VISITS]; /* plus 1 */
};

/* One condition of the system: `value` is to lie from `low` to `high`. */
struct cm_residual {
    double value, low, high;
    double noise; /* the rounding error of the value */
    bool is_present;
};

struct cm_steering {
    struct cm_guide *guide;
    uint8_t *rule_numbers; /* by site, plus 1 */
    struct cm_rule rules[CM_MOST_RULES];
    unsigned rule_count;
    uint32_t aim_visit;     /* the visit of the aim's site that is to take it */
    bool zeroes_magnitudes; /* try `fabs(a) + fabs(b) < c` as a = 0 and b = 0 */

    /* Of the last call. Row 0 is the aim's. */
    struct cm_residual rows[CM_MOST_ROWS];
    unsigned row_count;
    double steps;   /* to the aim; infinite if its site was not reached */
    unsigned wrong; /* outcomes that were forced against their operands */

    bool is_survey;
    uint32_t aim_visits, events;
    struct cm_magnitude {
        double value;
        uint8_t *row;
    } magnitudes[8];
    unsigned magnitude_count;
};

/* Plans to steer towards the aim along the path of `point`. Returns null if its site cannot be
 * reached so. */
struct cm_steering *cm_steering_plan(struct cm_guide *guide, const unsigned char *point);
/* A call that looks for the closest visit of the aim's site. Returns its distance in steps. */
double cm_survey(struct cm_steering *steering, const unsigned char *point);
/* A call that fills in the rows. Returns whether it reached the aim's site. If every condition
 * holds, it also makes an ordinary call. */
bool cm_steer(struct cm_steering *steering, const unsigned char *point);

/* flags.c: looks for outcomes of the comparisons that are not on the way to the aim, but feed it,
 * and forces those that bring it nearer. Returns whether there are any. */
bool cm_choose_flags(struct cm_steering *steering, const unsigned char *point);

/* newton.c: the rows as linear functions of a step in `dimension` coordinates. */
struct cm_linear_system {
    struct cm_residual rows[CM_MOST_ROWS];
    double gradients[CM_MOST_ROWS][CM_MAX_DIMENSION];
    double norms[CM_MOST_ROWS];
    size_t row_count, dimension;
    double accuracy; /* of the gradients, relative */
};

static inline double cm_violation(const struct cm_residual *row)
{
    if (!row->is_present)
        return 0;
    return row->value > row->high   ? row->value - row->high
           : row->value >= row->low ? 0
                                    : row->low - row->value;
}

/* A short step after which the linear rows hold, if there is one. An inequality is overshot by up
 * to `margin` times its violation. */
void cm_newton_step(const struct cm_linear_system *system, double margin, double *step);

#endif
