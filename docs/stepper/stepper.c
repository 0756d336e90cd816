/* The tutorial's library. It has two bugs and one dead branch, which the tutorial finds. */
#include "stepper.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TRIES = 200 };

struct stepper {
    stepper_slope *slope;
    void *user;
    double t, y, step, tolerance;
    int accepted, rejected;
};

struct stepper *stepper_new(stepper_slope *slope, void *user, double y)
{
    if (!slope)
        return NULL;
    struct stepper *stepper = malloc(sizeof *stepper);
    if (stepper)
        *stepper = (struct stepper){slope, user, .y = y, .step = 0.125, .tolerance = 1e-3};
    return stepper;
}

enum stepper_status stepper_set_tolerance(struct stepper *stepper, double tolerance)
{
    if (!(tolerance >= 1e-12 && tolerance <= 1))
        return STEPPER_BAD_ARGUMENT;
    stepper->tolerance = tolerance;
    return STEPPER_DONE;
}

static double growth(double error, double tolerance)
{
    if (error < 0)
        return 1;
    return error * 16 < tolerance ? 4 : 0.9 * sqrt(tolerance / error);
}

enum stepper_status stepper_advance(struct stepper *stepper, double until)
{
    for (int tries = 0; stepper->t < until; tries++) {
        double step = fmin(stepper->step, until - stepper->t), first, second;
        if (tries == MOST_TRIES)
            return STEPPER_TOO_STIFF;
        if (stepper->slope(stepper->t, stepper->y, &first, stepper->user) != 0 ||
            stepper->slope(stepper->t + step, stepper->y + step * first, &second, stepper->user))
            return STEPPER_STOPPED;
        double error = fabs(step * (second - first) / 2);
        if (error <= stepper->tolerance) {
            stepper->t += step;
            stepper->y += step * (first + second) / 2;
            stepper->accepted++;
        } else {
            stepper->rejected++;
        }
        stepper->step = step * growth(error, stepper->tolerance);
    }
    return STEPPER_DONE;
}

double stepper_value(const struct stepper *stepper)
{
    return stepper->y;
}

double stepper_mean_step(const struct stepper *stepper)
{
    return stepper->t / stepper->accepted;
}

int stepper_rejected_percent(const struct stepper *stepper)
{
    return 100 * stepper->rejected / (stepper->accepted + stepper->rejected);
}

void stepper_free(struct stepper *stepper)
{
    free(stepper);
}
