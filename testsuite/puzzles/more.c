/* A second puzzle of each kind in puzzles.c, in the same order and in another form, so that an
   engine cannot pass by fitting one. The corpus in witnesses/ takes every branch here. */
#include <math.h>

/* Two exact equalities that tie two arguments together: resistors in parallel and in series. */
int resistor_pair(double first, double second)
{
    double series = first + second;
    if (first * second / series != 32.5)
        return 0;
    if (series != 162.0)
        return 0;
    if (first > second)
        return 0;
    return 1;
}

/* An equality that must keep holding while later conditions are met: an orbit of zero energy. */
int escape_orbit(double gravity, double radius, double speed)
{
    if (!(radius > 60.0 && gravity > 300.0))
        return -1;
    if (0.5 * speed * speed != gravity / radius)
        return 0;
    double momentum = radius * speed;
    if (momentum > 417.2 && momentum < 417.3 && gravity < 900.0)
        return 1;
    return 0;
}

/* Three coupled conditions, each within a tolerance: a position from three ranges. */
int position_fix(double x, double y, double z)
{
    static const double beacons[3][4] = {
        {12.0, -3.5, 0.8, 31.77}, {-20.4, 9.1, 2.2, 28.09}, {4.6, 27.3, -1.9, 24.63}};
    for (int i = 0; i < 3; i++) {
        double dx = x - beacons[i][0], dy = y - beacons[i][1], dz = z - beacons[i][2];
        double error = sqrt(dx * dx + dy * dy + dz * dz) - beacons[i][3];
        if (!(error > -1e-9 && error < 1e-9))
            return 0;
    }
    return 1;
}

/* A curved, narrow valley, along a hyperbola. */
int gas_state(double pressure, double volume)
{
    double isotherm = pressure * volume - 57.3, load = volume - 0.2 * pressure - 8.45;
    if (250.0 * isotherm * isotherm + load * load < 1e-14)
        return 1;
    return 0;
}

/* Many local minima in a funnel that flattens out: Ackley's function, moved and sheared. */
int crater_field(double x, double y, double z)
{
    double u = 1.3 * (x + 12.7) - 0.4 * y, v = 0.7 * (y - 8.3), w = z - 21.9 + 0.3 * x;
    double funnel = 20.0 * exp(-0.2 * sqrt((u * u + v * v + w * w) / 3.0));
    double craters = exp((cos(5.1 * u) + cos(5.1 * v) + cos(5.1 * w)) / 3.0);
    if (funnel + craters > 22.71828)
        return 1;
    return 0;
}

/* The comparisons are in helpers, and the branch sees only a status word. */
enum { TUNED = 1, DAMPED = 4 };

static unsigned agrees(double value, double wanted)
{
    return fabs(value / wanted - 1.0) <= 1e-12;
}

static unsigned circuit_status(double inductance, double capacitance)
{
    return agrees(inductance * capacitance, 0.0731) * TUNED |
           agrees(inductance / capacitance + 3.0 * inductance, 46.9) * DAMPED;
}

int tuned_circuit(double inductance, double capacitance)
{
    switch (circuit_status(inductance, capacitance)) {
    case TUNED | DAMPED:
        return 1;
    default:
        return 0;
    }
}

/* The branch sees only a count of conditions: the gates that a quartic misses. */
int slalom(double a, double b, double c, double d, double e)
{
    static const double gates[5][2] = {
        {-2.0, 7.7}, {-0.8, -3.1}, {0.3, 12.4}, {1.1, 5.9}, {2.5, -8.6}};
    int missed = 5;
    for (int i = 0; i < 5; i++) {
        double t = gates[i][0];
        missed -= fabs((((a * t + b) * t + c) * t + d) * t + e - gates[i][1]) < 5e-4;
    }
    if (!missed)
        return 1;
    return 0;
}

/* The branch depends on how often a loop ran: the steps until a pendulum goes over the top. */
int pendulum_flip(double start, double speed)
{
    double angle = start;
    int steps;
    for (steps = 0; steps < 900; steps++) {
        speed -= 0.02 * (sin(angle) + 0.05 * speed);
        angle += 0.02 * speed;
        if (!(fabs(angle) < 3.141592653589793))
            break;
    }
    if (steps == 431 && fabs(start) < 0.5)
        return 1;
    return 0;
}

/* The condition is on the result of an iteration: Colebrook's equation for flow in a pipe. */
int pipe_friction(double reynolds, double roughness)
{
    if (!(reynolds > 4e3 && reynolds < 1e8 && roughness > 1e-6 && roughness < 0.05))
        return -1;
    double x = 7.0, before;
    do {
        before = x;
        x = -2.0 * log10(roughness / 3.7 + 2.51 * x / reynolds);
    } while (fabs(x - before) > 1e-13);
    double friction = 1.0 / (x * x), wall = reynolds * roughness * sqrt(friction / 8.0);
    if (fabs(friction - 0.02137) < 1e-12 && fabs(wall - 11.62) < 1e-9)
        return 1;
    return 0;
}

/* Library calls that the pass cannot see into, far from the origin: two beats in phase. */
int far_beat(double t, double offset)
{
    if (!(t < -2e5 && t > -8e5 && offset > 3e3 && offset < 9e4))
        return -1;
    double first = erf(fmod(t, 7.3) + 2.9), second = tanh(remainder(t + 3.0 * offset, 11.9) - 1.7);
    if (hypot(first, second) < 1e-6)
        return 1;
    return 0;
}

/* An exact degenerate case in geometry, away from the easy answers: circles that just touch. */
int circles_touch(double ax, double ay, double ar, double bx, double by, double br)
{
    double dx = bx - ax, dy = by - ay, reach = ar + br;
    if (ax < -3.0 && ay > 2.0 && ar > 1.25 && br > 2.0 * ar && br < 40.0 && dx > 4.5 && dy < -6.5 &&
        dx * dx + dy * dy == reach * reach)
        return 1;
    return 0;
}

/* Eight arguments, a chain of ratios, a product and a sum of reciprocals. */
int gearbox(double a, double b, double c, double d, double e, double f, double g, double h)
{
    if (!(a < 6.0 && a > 1.1 * b && b > 1.1 * c && c > 1.1 * d && d > 1.1 * e && e > 1.1 * f &&
          f > 1.1 * g && g > 1.1 * h && h > 0.4))
        return -1;
    if (fabs(a * b * c * d * e * f * g * h - 37.5) < 1e-9 &&
        fabs(1 / a + 1 / b + 1 / c + 1 / d + 1 / e + 1 / f + 1 / g + 1 / h - 6.2) < 1e-11)
        return 1;
    return 0;
}
