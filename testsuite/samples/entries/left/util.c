#include "../common.h"

double across(int n);

static double scale(double x)
{
    if (x == 11.5)
        return 1;
    return 2;
}

double left(double x, int n)
{
    return scale(x) + clamp(x) + across(n);
}
