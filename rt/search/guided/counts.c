/* Most calls that never end only loop over a huge count. The engine learns once which number of the
 * input that is. One such call gets its trial, and later ones are cut at once (see runner.c). */
#include "rt/search/guided/guide.h"

enum {
    LEAST_COUNT = 1024, /* a smaller number is not what makes a call long */
    MOST_CANDIDATES = 16,
    /* From a count that is cut at the first limit on probes to one that passes every limit, even if
     * the work grows only with its square root. */
    HOPELESS_FACTOR = 4096,
};

static bool is_long_with(struct cm_guide *guide, const unsigned char *point,
                         const struct cm_variable *variable, double size)
{
    cm_point_copy(guide->space, guide->spare, point);
    cm_set_real(variable, guide->spare, cm_get_real(variable, point) < 0 ? -size : size);
    guide->runner->probe_limit = CM_FIRST_PROBE_LIMIT;
    return cm_try_quietly(guide, guide->spare) != CM_RETURNED;
}

/* The least power of two that makes the call long, or 0 if no small value makes it short. */
static double least_long_size(struct cm_guide *guide, const unsigned char *point,
                              const struct cm_variable *variable)
{
    int short_power = 1, long_power = (int)cm_rough_log2(cm_abs(cm_get_real(variable, point)));
    if (is_long_with(guide, point, variable, cm_power_of_two(short_power)))
        return 0;
    uint64_t few_probes = guide->runner->probes;
    bool grows = false;
    while (long_power - short_power > 1) {
        int middle = (short_power + long_power) / 2;
        bool is_long = is_long_with(guide, point, variable, cm_power_of_two(middle));
        grows |= !is_long && guide->runner->probes > 2 * few_probes;
        *(is_long ? &long_power : &short_power) = middle;
    }
    /* A call that is short up to some size and endless from there is no loop over a count. */
    return grows ? cm_power_of_two(long_power) : 0;
}

void cm_learn_loop_count(struct cm_guide *guide, const unsigned char *point)
{
    unsigned candidates = 0;
    for (uint32_t i = 0; i < guide->space->variable_count && candidates < MOST_CANDIDATES; i++) {
        const struct cm_variable *variable = &guide->space->variables[i];
        double size = cm_abs(cm_get_real(variable, point));
        if (!(size >= LEAST_COUNT && cm_is_finite(size)))
            continue;
        candidates++;
        double least = least_long_size(guide, point, variable);
        if (least > 0) {
            cm_runner_add_loop_count(guide->runner, variable,
                                     cm_min(size, least * HOPELESS_FACTOR));
            return;
        }
    }
}
