#include "rt/observe/meter.h"

#include "rt/common/clock.h"
#include "rt/common/file.h"
#include "rt/common/terminal.h"

/* Seconds between two updates: on a terminal, and in a log, which keeps them all. */
#define REDRAW_SECONDS 0.5
#define LOG_SECONDS 5.0

static void schedule(struct cm_meter *meter)
{
    meter->next_time = cm_now() + (meter->is_terminal ? REDRAW_SECONDS : LOG_SECONDS);
}

struct cm_meter cm_meter_start(int descriptor, const char *label, size_t total)
{
    struct cm_meter meter = {.descriptor = descriptor,
                             .label = label,
                             .total = total,
                             .is_terminal = cm_is_terminal(descriptor)};
    schedule(&meter);
    return meter;
}

void cm_meter_show(struct cm_meter *meter, size_t done)
{
    bool is_over = done == meter->total;
    if (meter->descriptor < 0 || (is_over ? !meter->is_drawn : cm_now() < meter->next_time))
        return;
    struct cm_text line = {0};
    cm_text_put(&line, meter->is_terminal ? "\r\033[K" : "");
    if (!is_over)
        cm_text_printf(&line, "cm-run: %s: %zu of %zu%s", meter->label, done, meter->total,
                       meter->is_terminal ? "" : "\n");
    cm_write_all(meter->descriptor, line.bytes, line.size);
    cm_text_release(&line);
    meter->is_drawn = meter->is_terminal && !is_over;
    schedule(meter);
}
