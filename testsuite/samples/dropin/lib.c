#include "lib.h"

double used(double x)
{
    if (x * x == 6.25)
        return 1;
    return x;
}

/* Nothing calls this one. */
double spare(double x)
{
    if (x + 1 == 43)
        return 0;
    return x;
}
