#include "autopilot.h"

#include <math.h>

/* Gravity over the gas constant of air, in kelvins a metre. */
#define HYDROSTATIC 0.0341632
/* Total over static pressure at Mach 1. */
#define SONIC_RATIO 1.892929

static struct air climb(struct air from, double lapse, double height)
{
    double temperature = from.temperature + lapse * height;
    if (lapse == 0)
        return (struct air){temperature, from.pressure * exp(-HYDROSTATIC * height / temperature)};
    double ratio = pow(from.temperature / temperature, HYDROSTATIC / lapse);
    return (struct air){temperature, from.pressure * ratio};
}

bool standard_air(double altitude, struct air *air)
{
    if (!(altitude >= -600 && altitude <= 32000))
        return false;
    *air = climb((struct air){288.15, 101325}, -0.0065, fmin(altitude, 11000));
    if (altitude > 11000)
        *air = climb(*air, 0, fmin(altitude, 20000) - 11000);
    if (altitude > 20000)
        *air = climb(*air, 0.001, altitude - 20000);
    return true;
}

/* A shock stands before the tube, and Rayleigh's formula has to be solved by iteration. */
static double supersonic_mach(double ratio)
{
    double mach = 1, before;
    do {
        before = mach;
        mach = 0.881285 * sqrt(ratio * pow(1 - 1 / (7 * mach * mach), 2.5));
    } while (fabs(mach - before) > 1e-12 * mach);
    return mach;
}

double mach_number(double total_pressure, double static_pressure)
{
    double ratio = total_pressure / static_pressure;
    if (static_pressure <= 0 || !(ratio >= 1) || ratio > 50)
        return NAN;
    /* The two formulas meet here, so this keeps rounding from making the needle jump. */
    if (fabs(ratio - SONIC_RATIO) < 1e-6)
        return 1;
    if (ratio < SONIC_RATIO)
        return sqrt(5 * (pow(ratio, 2.0 / 7) - 1));
    return supersonic_mach(ratio);
}
