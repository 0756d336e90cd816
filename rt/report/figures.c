#include "rt/report/figures.h"

#include <inttypes.h>
#include <stdio.h>

static struct cm_figure with_unit(double value, int decimals, const char *unit)
{
    struct cm_figure figure;
    uint64_t scale = 1;
    for (int i = 0; i < decimals; i++)
        scale *= 10;
    uint64_t scaled = ((uint64_t)(2 * value * (double)scale) + 1) / 2;
    snprintf(figure.text, sizeof figure.text, "%" PRIu64 ".%0*" PRIu64 "%s", scaled / scale,
             decimals, scaled % scale, unit);
    return figure;
}

struct cm_figure cm_figure_fixed(double value, int decimals)
{
    return with_unit(value, decimals, "");
}

struct cm_figure cm_figure_duration(double seconds)
{
    if (seconds < 1)
        return with_unit(seconds * 1e3, 1, " ms");
    if (seconds < 100)
        return with_unit(seconds, 2, " s");
    struct cm_figure figure;
    unsigned whole = (unsigned)seconds;
    snprintf(figure.text, sizeof figure.text, "%u min %u s", whole / 60, whole % 60);
    return figure;
}

struct cm_figure cm_figure_rounded(double count)
{
    if (count >= 1e9)
        return with_unit(count / 1e9, 1, " billion");
    if (count >= 1e6)
        return with_unit(count / 1e6, 1, " million");
    if (count >= 1e3)
        return with_unit(count / 1e3, 1, " thousand");
    struct cm_figure figure;
    snprintf(figure.text, sizeof figure.text, "%u", (unsigned)count);
    return figure;
}

struct cm_figure cm_figure_percent(uint64_t part, uint64_t whole)
{
    double percent = part == whole ? 100 : 100 * (double)part / (double)whole;
    if (part > 0 && percent < 0.01)
        percent = 0.01;
    if (part < whole && percent > 99.99)
        percent = 99.99;
    return with_unit(percent, 2, "%");
}

struct cm_figure cm_figure_count(uint64_t count, const char *noun)
{
    struct cm_figure figure;
    const char *plural = cm_ends_with(noun, "ch") ? "es" : "s";
    snprintf(figure.text, sizeof figure.text, "%" PRIu64 " %s%s", count, noun,
             count == 1 ? "" : plural);
    return figure;
}

struct cm_figure cm_figure_digest(uint64_t digest)
{
    struct cm_figure figure;
    snprintf(figure.text, sizeof figure.text, "%016" PRIx64, digest);
    return figure;
}
