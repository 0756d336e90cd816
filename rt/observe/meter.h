/* Shows how far a long piece of work has come. Short work shows nothing. */
#ifndef CM_OBSERVE_METER_H
#define CM_OBSERVE_METER_H

#include <stdbool.h>
#include <stddef.h>

struct cm_meter {
    int descriptor; /* below 0 to show nothing */
    const char *label;
    size_t total;
    bool is_terminal, is_drawn;
    double next_time;
};

struct cm_meter cm_meter_start(int descriptor, const char *label, size_t total);
/* Redraws a line on a terminal, which goes when all is done, and elsewhere adds one now and then.
 */
void cm_meter_show(struct cm_meter *meter, size_t done);

#endif
