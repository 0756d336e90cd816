/* One hazard of each kind, none of which is a branch. Each line that has one says which. */
#include <math.h>

static const double gains[8] = {1, 2, 3, 4, 5, 6, 7, 8};

double refraction(double incidence, double ratio)
{
    return asin(ratio * sin(incidence)); /* nan */
}

long double lens(long double focus, long double distance)
{
    return focus / (distance - 0.25L * focus - 3); /* zero-divisor */
}

float softplus(float x)
{
    return logf(1 + expf(x)); /* overflow */
}

short to_sample(double level)
{
    return (short)(level * 32768); /* conversion */
}

double gain_at(double phase)
{
    if (!(phase > -1 && phase < 1))
        return 0;
    return gains[(int)((phase - floor(phase)) * 8)]; /* index */
}
