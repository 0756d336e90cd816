/* Numbers for reports. None goes through printf's %f, which follows the program's locale. */
#ifndef CM_REPORT_FIGURES_H
#define CM_REPORT_FIGURES_H

#include "rt/common/text.h"

#include <stdint.h>

/* Short enough to pass by value, so that a call can stand among printf's arguments. */
struct cm_figure {
    char text[48];
};

/* For a value that is not negative, and at least one decimal. */
struct cm_figure cm_figure_fixed(double value, int decimals);
/* "4.2 ms", "1.25 s", "3 min 20 s". */
struct cm_figure cm_figure_duration(double seconds);
/* "950", "12.3 thousand", "4.0 million". */
struct cm_figure cm_figure_rounded(double count);
/* "96.87%"; like gcov, it says 0% or 100% only if that is exact. */
struct cm_figure cm_figure_percent(uint64_t part, uint64_t whole);
/* "1 input", "2 inputs", "3 branches". */
struct cm_figure cm_figure_count(uint64_t count, const char *noun);
/* Sixteen hexadecimal digits, as JSON has no number that holds them all. */
struct cm_figure cm_figure_digest(uint64_t digest);

#endif
