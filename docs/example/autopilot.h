/* Air data and altitude control for a small autopilot. All units are SI. */
#ifndef AUTOPILOT_H
#define AUTOPILOT_H

#include <stdbool.h>

struct air {
    double temperature, pressure;
};

struct controller {
    double gain, integral_gain, limit;
    double integral;
    bool engaged;
};

/* False outside the model's range, from 600 m below the sea to 32 km above it. */
bool standard_air(double altitude, struct air *air);

/* From a pitot tube's two pressures; NaN if no flight gives them. */
double mach_number(double total_pressure, double static_pressure);

/* The first time from now at which `height` is gone, or infinity. */
double time_to_ground(double height, double climb_rate, double acceleration);

/* One step of a PI controller whose output is limited. */
double control(struct controller *controller, double error, double step);

#endif
