/* Integrates y' = slope(t, y) with Heun's method and an adaptive step. */
#ifndef STEPPER_H
#define STEPPER_H

/* Stores y' in *result. A status other than 0 stops the integration. */
typedef int stepper_slope(double t, double y, double *result, void *user);

enum stepper_status { STEPPER_DONE, STEPPER_BAD_ARGUMENT, STEPPER_STOPPED, STEPPER_TOO_STIFF };

/* Returns null if there is no slope, or no memory. */
struct stepper *stepper_new(stepper_slope *slope, void *user, double y);
enum stepper_status stepper_set_tolerance(struct stepper *stepper, double tolerance);
enum stepper_status stepper_advance(struct stepper *stepper, double until);
double stepper_value(const struct stepper *stepper);
double stepper_mean_step(const struct stepper *stepper);
int stepper_rejected_percent(const struct stepper *stepper);
void stepper_free(struct stepper *stepper);

#endif
