#include "autopilot.h"

#include <math.h>

double time_to_ground(double height, double climb_rate, double acceleration)
{
    if (height <= 0)
        return 0;
    if (climb_rate >= 0 && acceleration >= 0)
        return INFINITY;
    if (acceleration == 0)
        return height / -climb_rate;
    double discriminant = climb_rate * climb_rate - 2 * acceleration * height;
    if (discriminant < 0)
        return INFINITY;
    /* The path just touches the ground. */
    if (discriminant == 0)
        return -climb_rate / acceleration;
    return 2 * height / (sqrt(discriminant) - climb_rate);
}

double control(struct controller *controller, double error, double step)
{
    if (!controller->engaged || !(step > 0 && step <= 0.1)) {
        controller->integral = 0;
        return 0;
    }
    double integral = controller->integral + error * step;
    double output = controller->gain * error + controller->integral_gain * integral;
    if (fabs(output) > controller->limit) {
        /* At the limit the integral may only unwind. */
        if (error * output < 0)
            controller->integral = integral;
        return copysign(controller->limit, output);
    }
    controller->integral = integral;
    return output;
}
