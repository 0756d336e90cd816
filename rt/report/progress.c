#include "rt/report/progress.h"

#include "rt/common/terminal.h"
#include "rt/report/figures.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

/* Often enough to look alive, and seldom enough to read. */
#define LIVE_PERIOD 0.1
/* Plain lines come ever more seldom, so that a long run leaves a short log, but often enough for a
 * CI service that ends a silent job. */
#define FIRST_PLAIN_PERIOD 2.0
#define LAST_PLAIN_PERIOD 60.0

#define ERASE_TO_END "\033[K"

struct cm_search_meter cm_meter_new(bool is_quiet)
{
    bool is_live = cm_is_terminal(STDERR_FILENO);
    return (struct cm_search_meter){
        .is_quiet = is_quiet,
        .is_live = is_live,
        .due = is_live ? LIVE_PERIOD : FIRST_PLAIN_PERIOD,
    };
}

static void describe(const struct cm_results *results, uint64_t calls_under_way,
                     struct cm_text *line)
{
    struct cm_totals totals = cm_results_total(results);
    double rate = (double)(totals.calls + calls_under_way) / results->seconds;
    cm_text_printf(line, "%" PRIu64 "/%" PRIu64 " functions, %" PRIu64 "/%" PRIu64 " branches, ",
                   totals.finished, totals.entries, totals.covered, totals.branches);
    if (totals.findings)
        cm_text_printf(line, "%s, ", cm_figure_count(totals.findings, "finding").text);
    cm_text_printf(line, "%s calls/s, %u s", cm_figure_rounded(rate).text,
                   (unsigned)results->seconds);
}

/* A line that wraps cannot be written over. */
static void show_live(struct cm_search_meter *meter, struct cm_text *line)
{
    size_t width = cm_terminal_width(STDERR_FILENO);
    if (width > 0)
        cm_text_truncate(line, width - 1);
    fprintf(stderr, "\r%s" ERASE_TO_END, line->bytes);
    fflush(stderr);
    meter->is_showing = true;
}

void cm_meter_update(struct cm_search_meter *meter, const struct cm_results *results,
                     uint64_t calls_under_way)
{
    double now = results->seconds;
    if (meter->is_quiet || now < meter->due)
        return;
    struct cm_text line = {0};
    describe(results, calls_under_way, &line);
    if (meter->is_live) {
        show_live(meter, &line);
        meter->due = now + LIVE_PERIOD;
    } else {
        cm_note("%s", line.bytes);
        meter->due = now + (now < LAST_PLAIN_PERIOD ? now : LAST_PLAIN_PERIOD);
    }
    cm_text_release(&line);
}

void cm_meter_clear(struct cm_search_meter *meter)
{
    if (meter->is_showing) {
        fputs("\r" ERASE_TO_END, stderr);
        fflush(stderr);
    }
    meter->is_showing = false;
}
