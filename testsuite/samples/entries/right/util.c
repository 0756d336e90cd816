#include "../common.h"

static double scale(double x)
{
    if (x == 22.5)
        return 1;
    return 2;
}

double across(int n)
{
    switch (n) {
    case 70001:
        return 1;
    case -90001:
        return 2;
    default:
        if ((n & 0xff00ff) == 0x120034)
            return 3;
        return 4;
    }
}

double right(double x)
{
    return scale(x) + clamp(x);
}
