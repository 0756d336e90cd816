#include <cm.h>

static double limit;

void cm_setup(void)
{
    limit = 1234.5;
}

int at_limit(double x)
{
    if (x == limit && limit > 0)
        return 1;
    return 0;
}

int ordered(int low, int high, double x)
{
    cm_assume(low > 1000 && low < high);
    if (x == 0.5)
        return 1;
    return 0;
}

int sized(int n, double x)
{
    if (x != x)
        return -1;
    if (n > 15)
        return 1;
    if (n < 10)
        return 2;
    return 0;
}
